"""The accurate scheme's error at the stock step, and its order, for spectra up to a quarter of the Nyquist wavenumber.

The value at zero step is extrapolated from the two shortest. `lapse validate` ties that value to theory.
"""

import unittest

import numpy as np
from harness import DOUBLE, SOURCE, Case

N = 32
SPECTRA = ("phi", "delta", "chi", "B", "hij")
STOCK_STEP = 0.04
STEPS = (0.08, STOCK_STEP, 0.02, 0.01)
LIMIT, LEAST_ORDER = 3e-3, 1.8
# Below this error the differences between runs are no longer those of the step.
NOISE = 2e-4

COLD = {"Ngrid": N, "tiling factor": N // 4, "Courant factor": 1e6, "correct displacement": "yes"}
COLD |= {"k-domain": "sphere", "snapshot redshifts": "", "snapshot outputs": ""}
COLD |= {"Pk redshifts": "10, 1, 0", "Pk outputs": "phi, delta, chi, B, hij", "Pk bins": 28}
LINEAR = {"Tk file": "", "radiation treatment": "CLASS"}
NEUTRINOS = {"Tk file": SOURCE / "tests/app/gevolution/neutrinos/transfer.dat", "m_ncdm": 0.2, "N_ur": 2.0328}
NEUTRINOS |= {"tiling factor": f"{N // 4}, {N // 2}"}


class Convergence(Case):
    def spectra(self, settings, quantities):
        folder = self.simulate(COLD | settings, *DOUBLE)
        largest_k = np.pi * N / settings["boxsize"] / 4
        tables = {name: [np.loadtxt(path) for path in sorted(folder.glob(f"pk*_{name}.dat"))] for name in quantities}
        return {name: np.concatenate([t[t[:, 0] <= largest_k, 1] for t in found]) for name, found in tables.items()}

    def assert_second_order(self, label, settings, quantities=SPECTRA, phases=("no",), limit=LIMIT):
        runs = [
            [self.spectra(settings | {"time step limit": step, "inverted phases": sign}, quantities) for sign in phases]
            for step in STEPS
        ]
        for name in quantities:
            coarse, stock, fine, finest = (sum(run[name] for run in pair) for pair in runs)
            exact = finest + (finest - fine) / 3
            errors = [power / exact - 1 for power in (coarse, stock, fine)]
            worst = np.abs(errors[1]).max()
            order = np.log2(np.linalg.norm(errors[0]) / np.linalg.norm(errors[2])) / 2
            print(f"{label}, {settings['boxsize']} Mpc/h, {name}: {100 * worst:.3f} %, order {order:.2f}", flush=True)
            with self.subTest(label=label, box=settings["boxsize"], name=name):
                self.assertLess(worst, limit)
                self.assertTrue(order >= LEAST_ORDER or worst < NOISE, order)


class Quick(Convergence):
    def test_cold_matter(self):
        self.assert_second_order("cold matter", {"boxsize": 4000})

    def test_steps_that_differ_a_hundredfold(self):
        # Each pair is a hundredth of a stock step apart in ln a.
        pairs = [z for first in (50, 20, 10, 3, 1) for z in (first, (1 + first) * np.exp(-STOCK_STEP / 100) - 1)]
        redshifts = ", ".join(map(str, [*pairs, 0]))
        stock = {"boxsize": 16000, "time step limit": STOCK_STEP}
        names = ("phi", "delta", "chi", "B", "hij")
        close = self.spectra(stock | {"snapshot redshifts": redshifts, "snapshot outputs": "phi"}, names)
        for name, power in self.spectra(stock | {"time step limit": 0.01}, names).items():
            worst = np.abs(close[name] / power - 1).max()
            print(f"close outputs, {name}: {100 * worst:.3f} %")
            self.assertLess(worst, LIMIT, name)

    def test_the_metric_interval_hardly_changes_phi_and_delta(self):
        names = ("phi", "delta", "chi", "hij")
        stock = {"time step limit": STOCK_STEP, "Pk outputs": ", ".join(names)}
        for settings in {"boxsize": 320}, {"boxsize": 16000}, LINEAR | {"boxsize": 500}, LINEAR | {"boxsize": 4000}:
            auto, each = (self.spectra(stock | settings | {"metric interval": n}, names) for n in ("auto", 1))
            for name in names:
                change = np.abs(auto[name] / each[name] - 1).max()
                print(f"metric interval, {settings}, {name}: {change:.1e}")
                self.assertLess(change, 1e-5 if name in ("phi", "delta") else LIMIT / 10, name)
                self.assertGreater(change, 0)


class Long(Convergence):
    def test_boxes(self):
        for box in 320, 1000, 16000:
            self.assert_second_order("cold matter", {"boxsize": box})

    def test_elliptic_b(self):
        for box in 320, 16000:
            self.assert_second_order("elliptic", {"boxsize": box, "vector method": "elliptic"}, ["B"])

    def test_linear_species(self):
        for box in 1000, 16000:
            self.assert_second_order("linear species", LINEAR | {"boxsize": box})

    def test_neutrino_particles(self):
        """Shot noise is not smooth in time. In a pair of runs its product with the signal cancels."""
        self.assert_second_order("neutrinos", NEUTRINOS | {"boxsize": 16000}, phases=("no", "yes"))

    def test_tensor_evolution(self):
        self.assert_second_order("tensor evolution", {"boxsize": 16000, "tensor evolution": "yes"}, ["hij_dyn"])


if __name__ == "__main__":
    unittest.main()
