"""The settings files and tables that users of gevolution and its forks have published.

They lie beside the source tree, in ../shared/inputs.
"""

import csv
import os
import re
import unittest

import numpy as np
from cone_files import read_shells
from formats import read_gadget, read_pcls, relative_error, rms
from harness import DOUBLE, LAPSE, SHARED, SMALL, Case, lapse, launch, names, overrides, require_shared

SETTINGS = SHARED / "inputs" / "settings"
TABLES = SETTINGS.with_name("tables")
NEWTONIAN = {"Tk file": TABLES / "class_newtonian_lcdm_z100.dat"}
SYNCHRONOUS = {"Tk file": TABLES / "class_synchronous_lcdm_z100.dat"}
NO_METRIC = {"Tk file": TABLES / "class_old_newtonian_nometric_z100.dat"}
SPECTRUM = {"mPk file": TABLES / "mpk_class_z100.dat"}
BY_CLASS = {}

# With the table that each needs.
ACCEPTED = {
    "official-1.0": SPECTRUM,
    "official-1.1": NEWTONIAN,
    "official-1.2-early": NEWTONIAN,
    "official-1.2": NEWTONIAN,
    "official-1.3": SYNCHRONOUS,
    "official-2.0-bench-16": BY_CLASS,
    "official-2.0-bench-64": BY_CLASS,
    "official-2.0-bench-1080": BY_CLASS,
    "nu-particles-2.0-test": BY_CLASS,
    "lcdm-small-reference": NEWTONIAN,
    "lcdm-newton-semicolon": BY_CLASS,
    "lcdm-newton-lightcones": NEWTONIAN,
    "lcdm-newton-used": NO_METRIC,
    "fork-vorticity-empty-values": NEWTONIAN,
}
# All that the accepted files ask for in vain.
UNKNOWN = {
    "nu-particles-2.0-test": {"GWinitialiseCycle", "GWstartAdiabatic", "GWhighkAdiabatic", "achi", "aq"},
    "fork-vorticity-empty-values": {"velocity method", "subtract linear velocity", "sigma_smooth", "vort"},
}
# With the keys that ask for what lapse lacks.
REFUSED = {
    "fork-omegak-lightcone": "Omega_k",
    "fork-eds-zero-amplitude": "Omega_k",
    "fork-song-generated": "IC generator, displacement file",
    "fork-defects-mpk": "defects, nComponents, eta2, lambda, friction_coeff, dissipation, dissipation_end, "
    "defectprevolution redshift, defects redshifts",
    "ext-mgevolution-read-from-disk": "MG_Theory, non_linear_CG, c3, k_s, H0r_c, Screening, Screening_method, "
    "k_screen, fR0, screening",
    "ext-asevolution": "fifth, bckopt, As_solver, As_ICopt, astar, aMG, betastar, xistar, ICamp, ICamp2, "
    "As_5th_force_Newton, As_source_gravity, As_Courant, Pk outputs",
}


def path_of(name):
    return SETTINGS / f"{name}.ini"


def values_in(name):
    lines = (line.partition("#")[0].partition("=") for line in path_of(name).read_text().splitlines())
    return {key.strip(): value.strip() for key, _, value in lines if value.strip()}


def numbers(text):
    return [float(item) for item in text.split(",")]


def errors_of(done):
    return [line for line in done.stderr.splitlines() if line.startswith("error: ")]


class Settings(Case):
    def check(self, name, lines):
        """With no CLASS to be found, which would take half a minute. Runs has the real one."""
        folder = self.new_folder()
        environment = os.environ | {"LAPSE_PYTHON": "/no/such/python", "LAPSE_CACHE": folder}
        return launch([LAPSE, "check", path_of(name), *overrides(lines)], folder, env=environment)

    def test_every_file_is_listed_here_and_only_forks_are_refused(self):
        self.assertEqual({path.stem for path in SETTINGS.glob("*.ini")}, {*ACCEPTED, *REFUSED})
        for row in csv.DictReader((SETTINGS / "SOURCES.tsv").read_text().splitlines(), delimiter="\t"):
            if row["kind"].startswith(("plain", "official")):
                self.assertIn(row["file"].removesuffix(".ini"), ACCEPTED)

    def test_accepted_files_draw_warnings_for_their_unknown_words_alone(self):
        for name, table in ACCEPTED.items():
            with self.subTest(name):
                done = self.check(name, table)
                if table is BY_CLASS:
                    self.assert_ended(done, 2, "needs CLASS")
                    self.assertNotRegex("\n".join(errors_of(done)), r"\.ini:")
                else:
                    self.assert_ended(done, 0)
                unknown = re.findall(r"ini:\d+: (?:(.*): unknown key|.*unknown output '(\w+)').*nearest", done.stderr)
                self.assertEqual({key or output for key, output in unknown}, UNKNOWN.get(name, set()))

    def test_other_physics_is_refused_with_each_key_and_its_line(self):
        for name, keys in REFUSED.items():
            with self.subTest(name):
                paths = {
                    key: NEWTONIAN["Tk file"] for key in values_in(name) if re.fullmatch("(Tk|mPk|particle) file", key)
                }
                done = self.check(name, paths)
                self.assert_ended(done, 2)
                lines, named = path_of(name).read_text().splitlines(), set()
                for error in errors_of(done):
                    line, key = re.search(r"\.ini:(\d+): ([^:]*): .*does not support", error).groups()
                    self.assertEqual(lines[int(line) - 1].partition("=")[0].strip(), key)
                    named.add(key)
                self.assertEqual(named, set(keys.split(", ")))


class Tables(Case):
    def check(self, lines):
        return lapse("check", SMALL, *overrides(lines), folder=self.new_folder())

    def particles(self, lines):
        first = {"snapshot redshifts": 100, "snapshot outputs": "pcls", "Pk redshifts": "", "Pk outputs": ""}
        return read_pcls(self.simulate(first | lines, *DOUBLE) / "snap000_cdm.h5")

    def test_each_loads_or_is_refused_with_the_column_and_the_remedy(self):
        remedy = ["output = dTk, vTk", "gauge = newtonian", "extra metric transfer functions = yes"]
        two = {"m_ncdm": "0.1, 0.3", "N_ur": 1.0196}
        three = {"m_ncdm": "0.1, 0.1, 0.1", "N_ur": 0, "initial redshift": 99}
        cases = {
            "class_newtonian_lcdm_z100": ("Tk file", {}, []),
            "class_synchronous_lcdm_z100": ("Tk file", {}, []),
            "class_old_newtonian_nometric_z100": ("Tk file", {}, []),
            "class_synchronous_2ncdm_z100": ("Tk file", two, []),
            "class_synchronous_3ncdm_z99": ("Tk file", three, []),
            "mpk_class_z100": ("mPk file", {}, []),
            "class_newtonian_density_only_z100": ("Tk file", {}, ["lacks the columns t_b", "t_cdm, t_tot", *remedy]),
            "camb_transfer_z0": ("Tk file", {}, ["CAMB", "lacks the columns k (h/Mpc), d_cdm", "format = class"]),
        }
        self.assertEqual({path.stem for path in TABLES.glob("*.dat")}, set(cases))
        for name, (key, lines, refusal) in cases.items():
            with self.subTest(name):
                self.assert_ended(self.check({key: TABLES / f"{name}.dat"} | lines), 2 if refusal else 0, *refusal)

    def test_the_wrong_table_for_the_run_is_refused_with_the_remedy(self):
        self.assert_ended(self.check(SYNCHRONOUS | {"m_ncdm": 0.1}), 2, "d_ncdm[0], t_ncdm[0]", "'N_ncdm'")
        self.assert_ended(self.check({"Tk file": SPECTRUM["mPk file"]}), 2, "d_cdm", "belongs under 'mPk file'")
        self.assert_ended(self.check({"mPk file": NEWTONIAN["Tk file"]}), 2, "P (Mpc/h)^3", "output = mPk")

    def test_another_redshift_and_too_short_a_range_are_refused_with_both_numbers(self):
        # The corner mode of a mesh of 12 is (4, 4, 4).
        needed = f"up to {2 * np.pi * np.sqrt(48) / 0.1:.6g} h/Mpc"
        for table, last in (NEWTONIAN, 208.72), (SYNCHRONOUS, 208.72), (NO_METRIC, 189.472), (SPECTRUM, 106.861):
            done = self.check(table | {"initial redshift": 49, "boxsize": 0.1})
            self.assert_ended(done, 2, "z = 100, but the initial redshift is 49", f"ends at k = {last} h/Mpc", needed)

    def test_both_gauges_and_three_versions_of_class_start_the_same_universe(self):
        for gravity in {"gravity theory": "GR"}, {"gravity theory": "Newton"}:
            lattice = self.particles(gravity | {"A_s": 0}).positions
            expected = self.particles(gravity | SYNCHRONOUS)
            for table in NEWTONIAN, NO_METRIC:
                found = self.particles(gravity | table)
                errors = (
                    relative_error(expected.positions - lattice, found.positions - lattice),
                    relative_error(expected.velocities, found.velocities),
                )
                self.assertLess(max(errors), 1e-3)


class Runs(Case):
    def run_file(self, name, n):
        """With the mesh and the particles reduced alike. Checks that everything asked for is there."""
        values = values_in(name)
        tiling = [round(factor * n / int(values["Ngrid"])) for factor in numbers(values["tiling factor"])]
        lines = {"Ngrid": n, "tiling factor": ", ".join(map(str, tiling)), "output path": "./"}
        folder = self.simulate(ACCEPTED[name] | lines, file=path_of(name))

        base = values.get("Pk file base", "pk")
        kinds = {"Bi": "B"}
        for kind in {kinds.get(word, word) for word in re.findall(r"\w+", values["Pk outputs"])} - {"vort"}:
            for number in range(len(numbers(values["Pk redshifts"]))):
                power = np.loadtxt(folder / f"{base}{number:03}_{kind}.dat")[:, 1]
                self.assertTrue(np.isfinite(power).all() and power.max() > 0, f"{kind}, number {number}")
        if "snapshot redshifts" in values:
            snapshots = list(folder.glob(values.get("snapshot file base", "snapshot") + "???_phi.h5"))
            self.assertEqual(len(snapshots), len(numbers(values["snapshot redshifts"])))
        cones = [name for name in names(folder) if name.endswith("_info.dat")]
        self.assertEqual(len(cones), sum(key.endswith("vertex") for key in values))
        return folder

    def test_files_that_need_class_are_accepted_at_their_full_size(self):
        for name in (name for name, table in ACCEPTED.items() if table is BY_CLASS):
            with self.subTest(name):
                self.assert_ended(lapse("check", path_of(name), folder=self.new_folder()), 0)

    def test_every_accepted_file_runs_on_a_smaller_mesh(self):
        for name in ACCEPTED:
            with self.subTest(name):
                self.run_file(name, 16)

    def test_the_benchmark_of_gevolution_2_fills_its_light_cones(self):
        folder = self.run_file("official-2.0-bench-64", 64)
        axis = np.array([0.5, 0.79, 1]) / np.linalg.norm([0.5, 0.79, 1])
        cell = 1440 / 64
        for cone, near, far, angle in (0, 0, 295, 180), (1, 295, 2700, 18):
            files = folder.glob(f"lightcone{cone}_*_cdm")
            x = np.concatenate([read_gadget(path).positions for path in files]) / 1000 - 300
            r, cosine = np.linalg.norm(x, axis=1), np.cos(np.radians(angle))
            self.assertTrue(near - 0.01 < r.min() and r.max() < far + 0.01 and (x @ axis / r).min() > cosine - 1e-5)
            # A particle to a cell, but for the density contrast of so large a volume.
            volume = 2 * np.pi / 3 * (1 - cosine) * (far**3 - near**3)
            self.assertAlmostEqual(len(r) * cell**3 / volume, 1, delta=0.05)

            shells = [shell for path in folder.glob(f"lightcone{cone}_*_phi.map") for shell in read_shells(path)]
            radii = {round(header[7] * 64) for header, _ in shells}
            self.assertLessEqual(set(range(int(near / cell) + 1, int(np.ceil(far / cell)))), radii)
            # The potential of LCDM is a few times 1e-5 at all times.
            self.assertTrue(1e-5 < rms(np.concatenate([pixels for _, pixels in shells])) < 1e-4)


if __name__ == "__main__":
    require_shared()
    unittest.main()
