"""A lattice on the mesh either grows as linear theory says, or lapse warns of it."""

import itertools
import re
import unittest
from functools import cache

import numpy as np
from harness import DOUBLE, SMALL, SOURCE, Case, lapse, overrides
from scipy.integrate import solve_ivp

SIDE = 8  # cubic cells of the crystal
TILING = {"sc0": SIDE // 4, "sc1": SIDE // 4, "bcc": SIDE // 2, "fcc": SIDE // 2}
MATTER, RADIATION, H = 0.312046, 9.17e-5, 0.67556
WARNING = "particles of cdm"


@cache
def window(mesh, order):
    """The growth from z = 100 of a wave along an axis under the mesh's force, over that under the full force."""
    angle = 2 * np.pi / mesh
    strength = {1: 1, 2: np.cos(angle / 2) ** 2, 4: np.cos(angle / 2) ** 2 * (4 - np.cos(angle)) / 3}[order]

    def hubble(a):
        return np.sqrt(MATTER / a + RADIATION / a**2 + (1 - MATTER) * a**2)

    def grown(force):
        def rates(a, state):
            return np.array([state[1] / a, 1.5 * MATTER * force * state[0]]) / (a * hubble(a))

        return solve_ivp(rates, [1 / 101, 1], [1, hubble(1 / 101) / 101], rtol=1e-8).y[0, -1]

    return grown(strength) / grown(1)


def long_waves(template, fineness, order, gravity, cell):
    """The spectrum is so red that no short wave aliases into the longest, and so weak that this stays linear."""
    mesh = SIDE * fineness
    box = mesh * cell
    return {
        "template file": f"{template}_crystal.dat",
        "tiling factor": TILING[template],
        "Ngrid": mesh,
        "boxsize": box,
        "gradient order": order,
        "gravity theory": gravity,
        "n_s": -3,
        "k_pivot": 2 * np.pi * H / box,
        "A_s": 2.2e-9 * min(1, (box / 600) ** 2),
        "fixed amplitudes": "yes",
        "random field": "isotropic",
        "time step limit": 0.06,
        "Courant factor": 1e5,
        "snapshot redshifts": "",
        "snapshot outputs": "",
        "Pk redshifts": 0,
        "Pk bins": 8 * mesh,
    }


def longest_wave(folder):
    """Its amplitude over linear theory."""
    return np.sqrt(np.loadtxt(folder / "pk000_delta.dat")[0, 1] / np.loadtxt(folder / "run_linear.dat")[0, 2])


class Lattices(Case):
    def warnings(self, settings, file=SMALL):
        done = lapse("check", file, *overrides(settings), folder=self.new_folder())
        self.assert_ended(done, 0)
        return done.stderr

    def assert_right_or_warned(self, settings):
        """Returns the warning. One about growth must not be idle: the wave is then at least 2 % off."""
        folder = self.new_folder()
        done = lapse("run", SMALL, *overrides(settings), folder=folder)
        warning = "".join(line for line in done.stderr.splitlines() if WARNING in line)
        if warning and done.returncode == 1:
            return warning
        self.assert_ended(done, 0)
        growth = longest_wave(folder)
        error = max(growth - 1, 1 - growth / window(settings["Ngrid"], settings["gradient order"]))
        print(f"growth {growth:.3f}, error {max(error, 0):.3f}", warning.partition(WARNING)[2][:75])
        # In GR a lattice that order 1 makes unstable can end near the right value by chance.
        by_chance = settings["gravity theory"] == "GR" and "'gradient order = 1'" in warning and settings["Ngrid"] > 16
        # For bcc on a mesh three times as fine, GR's gain and loss can cancel.
        by_chance |= "their own potential" in warning and "bcc" in settings["template file"] and settings["Ngrid"] == 24
        if not warning:
            self.assertLess(error, 0.05)
        elif "faces" not in warning and not by_chance:
            self.assertGreater(error, 0.02, warning)
        return warning

    def sweep(self, cases, scheme="accurate"):
        for case in cases:
            with self.subTest(scheme=scheme, case=case):
                print(scheme, *case, end=": ")
                self.assert_right_or_warned(long_waves(*case) | {"scheme": scheme})


class Growth(Lattices):
    def test_a_mesh_twice_as_fine_is_right_in_gr_and_draws_a_warning_as_in_gevolution(self):
        settings = long_waves("sc1", 2, 2, "GR", 50)
        self.assertEqual(self.assert_right_or_warned(settings), "")
        self.assertIn("'scheme = accurate'", self.assert_right_or_warned(settings | {"scheme": "gevolution"}))

    def test_the_warning_of_gradient_order_1_has_the_size_of_the_error(self):
        settings = long_waves("sc1", 2, 1, "Newton", 10)
        predicted = float(re.search(r"([\d.]+) times linear theory; 'gradient order = 1'", self.warnings(settings))[1])
        self.assertAlmostEqual(predicted / longest_wave(self.simulate(settings)), 1, delta=0.2)

    def test_a_few_of_the_sweep(self):
        self.sweep([("sc0", 1, 2, "GR", 150), ("bcc", 2, 1, "Newton", 1), ("bcc", 4, 2, "GR", 150)])
        self.sweep([("fcc", 3, 4, "GR", 10), ("sc1", 4, 2, "GR", 50)])

    def test_a_matter_spectrum_starts_a_sparse_lattice_in_the_growing_mode(self):
        table = self.new_folder() / "pk.dat"
        np.savetxt(table, [(k, 1e-9 / k**4) for k in np.geomspace(1e-3, 10, 200)], header="redshift z=100")
        settings = long_waves("sc1", 2, 2, "Newton", 10) | {"Tk file": "", "mPk file": table}
        self.assertEqual(self.assert_right_or_warned(settings), "")


class Start(Lattices):
    def test_a_moved_lattice_is_the_same_realisation(self):
        """sc0 moves onto the points of sc1, which stays where it is under either scheme."""
        start = {"snapshot redshifts": 100, "Pk redshifts": 100, "correct displacement": "yes"}
        variants = [{"scheme": "gevolution"}, {}, {"template file": "sc0_crystal.dat"}]
        first, *others = (np.loadtxt(self.simulate(start | v, *DOUBLE) / "pk000_delta.dat") for v in variants)
        for other in others:
            np.testing.assert_allclose(other[:, 1], first[:, 1], rtol=1e-5)

    def test_corrected_displacements_give_the_linear_density_on_every_mesh(self):
        for template, fineness in itertools.product(("sc1", "bcc", "fcc"), (1, 2, 3)):
            settings = long_waves(template, fineness, 2, "Newton", 10)
            settings |= {"Pk redshifts": 100, "correct displacement": "yes", "k-domain": "sphere"}
            with self.subTest(template=template, fineness=fineness):
                folder = self.simulate(settings, *DOUBLE)
                k, power = np.loadtxt(folder / "pk000_delta.dat")[:3, :2].T
                k_linear, linear = np.log(np.loadtxt(folder / "run_linear.dat")[:, 1:3].T)
                np.testing.assert_allclose(power, np.exp(np.interp(np.log(k), k_linear, linear)), rtol=0.02)


class Warnings(Lattices):
    def test_beats(self):
        """M particles a side on a mesh of N beat with |N - M| periods in the box."""
        for tiling, periods in (15, 4), (12, 16), (20, 16):
            settings = {"Ngrid": 64, "tiling factor": tiling, "boxsize": 200 * np.pi, "correct displacement": "no"}
            self.assertRegex(self.warnings(settings), f"beat with the mesh.* at k = {periods / 100:g} h/Mpc")

    def test_particles_from_files(self):
        for template, (scheme, warned) in itertools.product(TILING, [("gevolution", True), ("accurate", False)]):
            with self.subTest(template=template, scheme=scheme):
                settings = long_waves(template, 2, 2, "GR", 50) | {"Pk redshifts": "", "Pk outputs": ""}
                settings |= {"snapshot redshifts": 100, "snapshot outputs": "Gadget2"}
                folder = self.simulate(settings | {"scheme": scheme})
                files = {"IC generator": "read from disk", "particle file": folder / "snap000_cdm"}
                found = self.warnings(settings | files | {"snapshot redshifts": 0})
                self.assertEqual(WARNING in found, warned, found)
                self.assertEqual("faces of cells" in found, warned, found)

    def test_extremes(self):
        cases = {
            "of a Hubble time": {"boxsize": 1e5, "Courant factor": "", "time step limit": ""},
            "'--precision double'": {"boxsize": 4e5, "gravity theory": "Newton"},
        }
        for remedy, settings in cases.items():
            self.assertIn(remedy, self.warnings(settings))
        huge = overrides(cases["'--precision double'"])
        self.assertEqual(lapse("run", SMALL, *huge, *DOUBLE, folder=self.new_folder()).stderr, "")

    def test_much_radiation(self):
        table = self.new_folder() / "pk.dat"
        np.savetxt(table, [(k, 1e-3) for k in (1e-3, 1, 1e3)], header="redshift z=1000")
        early = {"Tk file": "", "mPk file": table, "initial redshift": 1000, "gravity theory": "Newton"}
        self.assertIn("'radiation treatment = CLASS'", self.warnings(early))
        self.assertEqual(self.warnings(early | {"LPT order": 2}), "")

    def test_bullfrog_on_a_coarse_mesh(self):
        settings = {"gravity theory": "Newton", "LPT order": 3, "time integrator": "BullFrog", "time steps": 10}
        settings |= {"boxsize": 320, "tiling factor": 16}
        self.assertIn("full Newtonian force", self.warnings(settings | {"Ngrid": 64}))
        self.assertNotIn("full Newtonian force", self.warnings(settings | {"Ngrid": 128}))

    def test_sound_set_ups_draw_none(self):
        demo = SOURCE / "data" / "demo.ini"
        finer = {
            "Ngrid": 128,
            "Pk outputs": "delta, phi",
            "snapshot outputs": "phi",
        }  # B would draw a warning of its own
        for settings in {}, finer, {"scheme": "gevolution"}, {"gradient order": 1}, {"tiling factor": 32}:
            self.assertEqual(self.warnings(settings, demo), "", settings)
        self.assertEqual(self.warnings({}, SOURCE / "data" / "light_cone.ini"), "")


class Estimate(Lattices):
    def test_the_reach_of_the_demo_is_where_its_measured_loss_puts_it(self):
        """Linear waves, so that theory is the truth. The estimate may be off by a factor of 1.5."""
        linear = {"A_s": 1e-12, "fixed amplitudes": "yes", "random field": "isotropic", "snapshot outputs": ""}
        linear |= {"Ngrid": 32, "tiling factor": 8, "Pk redshifts": 0, "Pk outputs": "delta", "Pk bins": 256}
        folder = self.new_folder()
        done = lapse("run", SOURCE / "data" / "demo.ini", *overrides(linear), folder=folder)
        stated = float(re.search(r"estimate .* z = 0 within 2 % .* within 10 % up to ([\d.]+)", done.stdout)[1])
        k, power = np.loadtxt(folder / "output" / "demo_pk000_delta.dat")[:4, :2].T
        theory = np.loadtxt(folder / "output" / "demo_linear.dat")[:, 1:3].T
        loss = -np.log(power / np.interp(k, *theory))
        measured = np.sqrt(0.1 / np.mean(loss / k**2))
        print(f"10 % at k = {measured:.3f}, estimated at {stated}")
        self.assertLess(abs(np.log(stated / measured)), np.log(1.5))


class Sweep(Lattices):
    def test_every_template_mesh_gradient_and_cell(self):
        lattices = list(itertools.product(TILING, (1, 2, 3, 4), (1, 2, 4)))
        physics = [("Newton", 1), ("Newton", 150), ("GR", 1), ("GR", 10), ("GR", 50), ("GR", 150)]
        self.sweep((*lattice, *rest) for lattice in lattices for rest in physics)
        self.sweep(((*lattice, *rest) for lattice in lattices for rest in (("Newton", 10), ("GR", 50))), "gevolution")


if __name__ == "__main__":
    unittest.main()
