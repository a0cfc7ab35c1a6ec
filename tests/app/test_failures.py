"""A run that cannot go on ends all its ranks, says why, and leaves no file that looks whole and is not."""

import shutil
import unittest

from harness import LAPSE, MPIEXEC, SMALL, SOURCE, Case, lapse, launch, names, overrides, results


class Failures(Case):
    def test_a_field_that_is_not_finite_stops_the_run(self):
        for options, ranks in ((["--backend", "reference"], None), ([], None), ([], 2)):
            with self.subTest(options=options, ranks=ranks):
                folder = self.new_folder()
                done = lapse("run", SMALL, "--set", "A_s = 1", *options, folder=folder, ranks=ranks)
                self.assert_ended(done, 1)
                self.assertRegex(
                    done.stderr, r"error: cycle \d+ \(z = [\d.]+\): (phi|chi|B|a particle).* is not finite"
                )
                self.assertEqual(done.stderr.count("not finite"), 1)
                self.assertEqual(results(folder), [])

    def test_a_universe_that_stops_expanding_is_refused_only_if_the_run_gets_there(self):
        """With these densities H^2 is in proportion to 0.5 / a^3 + 1 / a^1.5 - 0.5, which is 0 at z = -0.444."""
        closed = {"Omega_cdm": 0.5, "Omega_b": 0, "T_cmb": 0, "N_ur": 0, "Omega_fld": 1, "w0_fld": -0.5}

        def check(settings):
            return lapse("check", SMALL, *overrides(closed | settings), folder=self.new_folder())

        self.assert_ended(check({"Pk redshifts": -0.3}), 0)
        for late in {"Pk redshifts": -0.5}, {"lightcone vertex": "0, 0, 0", "lightcone redshift": -0.5}:
            self.assert_ended(check(late), 2, "Omega_fld", "stops the expansion near z = -0.4", "on to z = -0.5")

    def test_a_folder_that_cannot_be_made_is_found_before_the_run(self):
        for key in ("output path", "snapshot file base", "Pk file base"):
            with self.subTest(key):
                folder = self.new_folder()
                (folder / "obstacle").touch()
                done = lapse("run", SMALL, "--set", f"{key} = obstacle/below/", folder=folder, ranks=2)
                self.assert_ended(done, 1, "obstacle/below")
                self.assertEqual(done.stdout, "")
                self.assertEqual(names(folder), ["obstacle"])

    def test_a_full_disk_ends_all_ranks(self):
        for name in ("snap000_cdm", "snap000_phi.h5", "pk000_delta.dat", "run_timing.json"):
            for ranks in (None, 3):
                with self.subTest(name=name, ranks=ranks):
                    folder = self.new_folder()
                    (folder / f"{name}.incomplete").symlink_to("/dev/full")
                    done = lapse("run", SMALL, "--set", "snapshot outputs = phi, Gadget2", folder=folder, ranks=ranks)
                    self.assert_ended(done, 1, f"cannot write {name}")
                    self.assertNotIn(name, names(folder))

    def test_a_full_disk_under_the_background_table_or_under_one_piece(self):
        for name in ("run_background.dat", "snap000_cdm.1"):
            with self.subTest(name):
                folder = self.new_folder()
                (folder / f"{name}.incomplete").symlink_to("/dev/full")
                done = lapse("run", SMALL, "--set", "snapshot outputs = multi-Gadget2", folder=folder, ranks=3)
                self.assert_ended(done, 1, f"cannot write {name}")
                self.assertNotIn("run_timing.json", names(folder))

    def run_in_two_folders(self, first, second, file):
        """Two ranks that see different files, as on machines that share no disk."""
        arguments = [LAPSE, "run", file, *overrides({"Tk file": SOURCE / "data/transfer_lcdm_z100.dat"})]
        return launch([MPIEXEC, "-n", 1, "-wdir", first, *arguments, ":", "-n", 1, "-wdir", second, *arguments], first)

    def test_an_input_that_only_one_rank_can_read(self):
        full, empty = self.new_folder(), self.new_folder()
        shutil.copy(SMALL, full)
        self.assert_ended(self.run_in_two_folders(full, empty, SMALL.name), 2, SMALL.name, "on rank 1")
        self.assert_ended(self.run_in_two_folders(empty, full, SMALL.name), 2, SMALL.name)
        self.assertEqual(names(full) + names(empty), [SMALL.name])

    def test_an_output_folder_that_only_one_rank_can_see(self):
        done = self.run_in_two_folders(self.new_folder(), self.new_folder(), SMALL)
        self.assert_ended(done, 1, "cannot write", "on rank 1")
        self.assertEqual(done.stdout, "")


if __name__ == "__main__":
    unittest.main()
