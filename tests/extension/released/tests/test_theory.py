"""Holds the scalar field to equations that are integrated here, in other variables. LAPSE names the program.

Units: 8 pi G = 1 and H0 = 1.
"""

import os
import subprocess
import tempfile
import unittest
from pathlib import Path

import h5py
import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

SETTINGS = Path(__file__).resolve().parents[1] / "quintessence.ini"
MATTER, BOX, START = 0.3, 16000 / 2997.92458, 1 / 51


def new_folder(case):
    folder = tempfile.TemporaryDirectory(prefix="lapse-")
    case.addCleanup(folder.cleanup)
    return Path(folder.name)


def simulate(case, settings):
    folder = new_folder(case)
    lines = [word for key, value in settings.items() for word in ("--set", f"{key} = {value}")]
    subprocess.run([os.environ["LAPSE"], "run", SETTINGS, *lines], cwd=folder, check=True, stdout=subprocess.PIPE)
    return folder


def mesh(n):
    return {"Ngrid": n, "tiling factor": n // 4}


def spectrum(case, k, power, redshift):
    path = new_folder(case) / "power.dat"
    np.savetxt(path, np.transpose([k, power]), header=f"at redshift z={redshift}")
    return {"mPk file": path}


def values(folder, number, name):
    with h5py.File(folder / f"snap{number:03}_{name}.h5") as file:
        return file["data"][...].astype(float)


def growth(folder, number, name, waves, initial_name="phi"):
    """The coefficient of one mode, over its initial one."""
    now, initial = (np.fft.fftn(values(folder, *which))[waves] for which in ((number, name), (0, initial_name)))
    return (now / initial).real


def report(name, error, limit):
    print(f"{name}: {error:.2g} (limit {limit:g})")
    return error, limit


class Theory:
    """Matter, Lambda and the field, with ln a as the time."""

    def __init__(self, mass, coupling, value):
        self.potential = np.polynomial.Polynomial([0, 0, mass**2 / 2, 0, coupling / 4])
        self.slope, self.curvature = self.potential.deriv(), self.potential.deriv(2)
        self.value = value
        self.vacuum = brentq(lambda vacuum: self.hubble(1, *self.solve(vacuum)(0), vacuum) - 1, 0, 1, xtol=1e-13)
        self.mean = self.solve(self.vacuum)

    def hubble(self, a, s, speed, vacuum):
        """The conformal rate. `speed` is ds/dt."""
        return a * np.sqrt(MATTER / a**3 + vacuum + (speed**2 / 2 + self.potential(s)) / 3)

    def solve(self, vacuum):
        def rates(log_a, y):
            rate = self.hubble(np.exp(log_a), *y, vacuum) / np.exp(log_a)
            return y[1] / rate, -3 * y[1] - self.slope(y[0]) / rate

        return solve_ivp(rates, (-10, 0), (self.value, 0), "DOP853", dense_output=True, rtol=1e-11, atol=1e-13).sol

    def linear(self, k, clusters=True):
        """phi and ds today, from a constant phi = 1. Matter has no pressure, so Einstein's equation for the pressure
        closes the system without it; lapse follows the particles and solves the Hamiltonian constraint."""

        def rates(log_a, y):
            a, (phi, phi_rate, ds, ds_rate), (s, speed) = np.exp(log_a), y, self.mean(log_a)
            hubble, s_rate, pull = self.hubble(a, s, speed, self.vacuum), a * speed, a * a * self.slope(s)
            pressure = s_rate**2 / 2 - a * a * (self.potential(s) + 3 * self.vacuum)
            excess = s_rate * ds_rate - s_rate**2 * phi - pull * ds if clusters else 0
            stiffness = k * k + a * a * self.curvature(s)
            phi_change = -3 * hubble * phi_rate + pressure * phi + excess / 2
            ds_change = -2 * hubble * ds_rate - stiffness * ds + 4 * s_rate * phi_rate - 2 * pull * phi
            return np.array([phi_rate, phi_change, ds_rate, ds_change]) / hubble

        return solve_ivp(rates, (-8, 0), (1, 0, 0, 0), "DOP853", rtol=1e-8, atol=1e-12).y[::2, -1]


class ScalarField(unittest.TestCase):
    def test_background(self):
        # One field thaws, and the other swings some ten times.
        for mass, coupling, value in ((1.5, 0.5, 1.6), (60, 0, 0.3)):
            field = {"scalar mass": mass, "scalar self coupling": coupling, "scalar initial value": value}
            folder = simulate(self, mesh(8) | field)
            a, hubble = np.loadtxt(folder / "run_background.dat", usecols=(2, 3), unpack=True)
            theory = Theory(mass, coupling, value)
            expected = theory.hubble(a, *theory.mean(np.log(a)), theory.vacuum)
            self.assertGreater(1 - MATTER - theory.vacuum, 0.005)
            self.assertLess(*report(f"H for m = {mass}", np.abs(hubble / expected - 1).max(), 2e-6))

    def test_dispersion(self):
        """A faint field with no mean, in a box so small that many periods pass while the universe hardly expands."""
        n, box, mass, redshifts = 8, 500, 50, np.linspace(0.1, 0, 21)
        field = {"scalar mass": mass, "scalar initial value": 0, "scalar isocurvature": 1, "scalar phase step": 0.05}
        times = {"initial redshift": 0.1, "snapshot redshifts": ", ".join(map(str, redshifts))}
        flat = spectrum(self, (1e-3, 0.1, 10), (1, 1, 1), 0.1)
        folder = simulate(self, field | times | flat | mesh(n) | {"boxsize": box})

        def rates(a, y, k):
            hubble = a * np.sqrt(MATTER / a**3 + 1 - MATTER)
            return np.array([y[1], -2 * hubble * y[1] - (k * k + a * a * mass**2) * y[0]]) / (a * hubble)

        for waves in ((1, 0, 0), (2, 1, 0), (1, 2, 2)):
            k = np.linalg.norm(2 * n * np.sin(np.pi * np.array(waves) / n)) * 2997.92458 / box
            a = 1 / (1 + redshifts)
            expected = solve_ivp(rates, a[[0, -1]], (1, 0), t_eval=a, args=(k,), rtol=1e-9, atol=1e-10).y[0]
            found = [growth(folder, number, "scalar_value", waves, "scalar_value") for number in range(len(a))]
            self.assertLess(expected.min(), -0.8)
            self.assertLess(*report(f"wave {waves}", np.abs(found - expected).max(), 1e-3))

    def test_linear_perturbations(self):
        """The error of the mesh goes as the square of its spacing, so two meshes give the limit."""
        theory = Theory(1.5, 0.5, 1.6)
        coarse, fine = (simulate(self, mesh(n)) for n in (16, 32))
        for waves in ((1, 0, 0), (1, 1, 0), (1, 1, 1), (2, 0, 0)):
            k = 2 * np.pi * np.linalg.norm(waves) / BOX
            expected = theory.linear(k)
            self.assertGreater(abs(theory.linear(k, clusters=False)[0] / expected[0] - 1), 0.04)
            for name, value in zip(("phi", "scalar_value"), expected, strict=True):
                limit = (4 * growth(fine, 1, name, waves) - growth(coarse, 1, name, waves)) / 3
                self.assertLess(*report(f"{name} {waves}", abs(limit / value - 1), 0.01))

    def test_stress_and_momentum_agree(self):
        """The parabolic B integrates the stress, and the elliptic B follows from the momentum, which starts at 0."""
        k = np.geomspace(2e-4, 0.02, 200)
        field = {"scalar initial value": 0, "scalar isocurvature": 1000} | spectrum(self, k, np.exp(-1e6 * k * k), 50)
        output = {"snapshot outputs": "B", "snapshot redshifts": 5, "Pk redshifts": 5}

        def difference(n):
            runs = (simulate(self, field | output | mesh(n) | {"vector method": m}) for m in ("parabolic", "elliptic"))
            parabolic, elliptic = (values(folder, 0, "B") for folder in runs)
            return np.linalg.norm(parabolic - elliptic) / np.linalg.norm(elliptic)

        coarse, fine = difference(16), difference(32)
        self.assertLess(*report("B", fine, 0.05))
        self.assertGreater(coarse / fine, 3)


if __name__ == "__main__":
    unittest.main()
