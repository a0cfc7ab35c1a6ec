"""B is of second order in the amplitude, so it keeps its sign when the phases are inverted, with either method."""

import functools
import unittest

import numpy as np
from formats import read_field, rms
from harness import SMALL, Case, lapse, overrides

N = 32
LARGEST_BOX = 50 * N  # in which the elliptic B draws no warning
SETTINGS = {"boxsize": 4000, "Ngrid": N, "tiling factor": N // 4, "time step limit": 0.04, "k-domain": "sphere"}
SETTINGS |= {"correct displacement": "yes", "vector method": "elliptic", "Pk redshifts": "", "Pk outputs": ""}
SETTINGS |= {"snapshot redshifts": 10, "snapshot outputs": "B"}


def power_by_shell(field):
    """Up to half the Nyquist wavenumber."""
    waves = np.fft.fftfreq(N, 1 / N)
    length = np.sqrt(waves[:, None, None] ** 2 + waves[:, None] ** 2 + waves**2)
    power = np.sum(abs(np.fft.fftn(field, axes=(0, 1, 2))) ** 2, axis=-1)
    return np.histogram(length, [0.5, 2.5, 4.5, 8.5], weights=power)[0]


class VectorModes(Case):
    @classmethod
    @functools.cache
    def b_field(cls, order, weights, method, inverted="no", scheme="accurate", box=4000):
        choices = {"gradient order": order, "mass assignment": weights, "vector method": method, "scheme": scheme}
        folder = cls.simulate(SETTINGS | choices | {"inverted phases": inverted, "boxsize": box})
        return read_field(folder / "snap000_B.h5").astype(float)

    def odd_over_even(self, *choices, scheme="accurate"):
        plus, minus = self.b_field(*choices, "no", scheme), self.b_field(*choices, "yes", scheme)
        ratio = rms(plus - minus) / rms(plus + minus)
        print(f"{scheme}, {choices}: the odd part is {ratio:.2g} of the even one")
        return ratio

    def test_the_odd_part_is_small(self):
        for order, weights in (1, "CIC"), (2, "CIC"), (4, "CIC"), (2, "TSC"), (4, "TSC"):
            self.assertLess(self.odd_over_even(order, weights, "elliptic"), 0.1)
        self.assertLess(self.odd_over_even(2, "CIC", "parabolic"), 0.1)

    def test_the_measure_sees_the_fault_of_gevolution(self):
        self.assertGreater(self.odd_over_even(4, "CIC", "elliptic", scheme="gevolution"), 1)

    def test_both_methods_give_the_same_power_on_large_scales(self):
        for order, weights in (2, "CIC"), (2, "TSC"), (4, "TSC"):
            fields = (self.b_field(order, weights, m, box=LARGEST_BOX) for m in ("elliptic", "parabolic"))
            elliptic, parabolic = map(power_by_shell, fields)
            print(f"{weights}, order {order}: elliptic over parabolic {elliptic / parabolic}")
            np.testing.assert_allclose(elliptic, parabolic, rtol=0.1)


class Messages(Case):
    def check(self, settings):
        return lapse("check", SMALL, *overrides(SETTINGS | settings), folder=self.new_folder())

    def test_a_wrong_b_draws_a_warning_with_its_size_and_remedy(self):
        lpt = {"gravity theory": "Newton", "LPT order": 2}
        for settings, *phrases in (
            ({"scheme": "gevolution", "gradient order": 1}, "up to 400 times", "scheme = accurate"),
            ({"scheme": "gevolution"}, "0.6 to 1.1 times", "scheme = accurate"),
            ({"gradient order": 1}, "1.9 times", "gradient order 2 or 4"),
            ({"Ngrid": 3 * N, "vector method": "parabolic"}, "10000 times", "one particle a cell"),
            ({"mass assignment": "TSC"}, "up to 15 %", "cells of 50 Mpc/h"),
            (lpt, "15 times", "LPT order = 1"),
        ):
            self.assert_ended(self.check(settings), 0, *phrases)

    def test_a_right_or_unwritten_b_draws_none(self):
        for settings in {}, {"mass assignment": "TSC"}, {"gradient order": 1, "snapshot outputs": "phi"}:
            done = self.check(settings | {"boxsize": LARGEST_BOX})
            self.assert_ended(done, 0)
            self.assertNotIn(" B", done.stderr)

    def test_tsc_refuses_gradient_order_1(self):
        done = self.check({"mass assignment": "TSC", "gradient order": 1})
        self.assertNotEqual(done.returncode, 0)
        self.assertIn("TSC needs 'gradient order' 2 or 4", done.stderr)


class Growth(Case):
    def test_with_tsc_phi_of_the_longest_waves_stays_constant_in_matter_domination(self):
        """Even for particles on the nodes of a mesh twice as fine. The limit allows for that mesh's window."""
        table = self.new_folder() / "power.dat"
        k = np.linspace(0.001, 1, 1000)
        np.savetxt(table, np.c_[k, 1e3 * np.exp(-((k / 0.01) ** 2)) + 1e-30])
        settings = SETTINGS | {"Omega_cdm": 1, "Omega_b": 0, "T_cmb": 0, "N_ur": 0, "mPk file": table, "boxsize": 1600}
        settings |= {"mass assignment": "TSC", "vector method": "parabolic", "correct displacement": "no"}
        settings |= {"snapshot redshifts": "100, 10", "snapshot outputs": "phi"}
        for tiling in N // 4, N // 8:
            folder = self.simulate(settings | {"tiling factor": tiling})
            first, last = (np.fft.fftn(read_field(folder / f"snap00{i}_phi.h5")) for i in (0, 1))
            ratios = [(last[n] / first[n]).real for n in ((1, 0, 0), (0, 1, 0), (0, 0, 1))]
            print(f"tiling factor {tiling}: phi changes by the factors {np.round(ratios, 4)}")
            np.testing.assert_allclose(ratios, 1, atol=0.05)


if __name__ == "__main__":
    unittest.main()
