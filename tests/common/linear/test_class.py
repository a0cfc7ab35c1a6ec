"""How lapse finds CLASS, what it does with its failures, and the cache."""

import os
import shutil
import sys
import unittest
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from formats import read_field, read_pcls, relative_error
from harness import DOUBLE, LAPSE, MPIEXEC, SOURCE, Case, launch, names, overrides

FILE = Path(__file__).resolve().with_name("class.ini")
QUICK = {"time step limit": 0.3}
ABSENT = "/no/such/python"


class WithClass(Case):
    @classmethod
    def setUpClass(cls):
        cls.filled = cls.new_folder()
        cls.first = cls.start("check", cache=cls.filled)
        assert cls.first.returncode == 0, cls.first.stderr

    @classmethod
    def start(cls, command, *options, cache, folder=None, python=sys.executable, ranks=None, file=FILE, **variables):
        # Open MPI can fail to start while another process makes or removes the same temporary folder.
        environment = (
            os.environ | {"LAPSE_CACHE": cache, "LAPSE_PYTHON": python, "TMPDIR": cls.new_folder()} | variables
        )
        launcher = [MPIEXEC, "-n", ranks] if ranks else []
        words = [*launcher, LAPSE, command, file, *overrides(QUICK), *options]
        return launch(words, folder or cls.new_folder(), env=environment)

    def output_of(self, *options, **choices):
        folder = self.new_folder()
        self.assert_ended(self.start("run", *DOUBLE, *options, folder=folder, **({"cache": self.filled} | choices)), 0)
        return folder

    def phi_of(self, *options, **choices):
        return read_field(self.output_of(*options, **choices) / "snap000_phi.h5")

    def file_with(self, text, name="class.pre"):
        path = self.new_folder() / name
        path.write_text(text)
        return path

    def test_check_fills_the_cache_for_a_machine_without_class(self):
        self.assertIn("Running CLASS", self.first.stdout)
        sound = overrides({"A_s": 2e-9, "time step limit": 0.08})
        self.assertEqual(self.start("check", *sound, cache=self.filled, python=ABSENT).stderr, "")
        before = self.filled.stat().st_mtime_ns
        cached = self.phi_of(python=ABSENT)
        self.assertEqual(self.filled.stat().st_mtime_ns, before, "a run that finds its entry writes nothing")
        np.testing.assert_array_equal(cached, self.phi_of(cache=self.new_folder()))

    def test_only_what_class_is_told_makes_another_entry(self):
        same = {"A_s": 2e-9, "n_s": 0.9, "seed": 1, "gravity theory": "Newton", "radiation treatment": "background"}
        self.assert_ended(self.start("check", *overrides(same), cache=self.filled, python=ABSENT), 0)
        for other in {"h": 0.675561}, {"boxsize": 3000}, {"initial redshift": 101}, {"m_ncdm": 0.1}:
            self.assert_ended(
                self.start("check", *overrides(other), cache=self.filled, python=ABSENT), 2, "needs CLASS"
            )

    def test_a_damaged_or_foreign_entry_is_computed_anew(self):
        (name,) = names(self.filled)
        whole = (self.filled / name).read_bytes()
        flipped = whole[:-99] + bytes([whole[-99] ^ 1]) + whole[-98:]
        cache = self.new_folder()
        for bad in b"", whole[:-99], flipped, whole.replace(b"h = 0.67556", b"h = 0.70000"):
            (cache / name).write_bytes(bad)
            self.assert_ended(self.start("check", cache=cache, python=ABSENT), 2, "needs CLASS")
        self.assert_ended(self.start("check", cache=cache), 0)
        self.assertEqual((cache / name).read_bytes(), whole)

    def test_a_cache_that_cannot_be_written_draws_a_warning(self):
        self.assert_ended(self.start("check", cache=self.file_with("") / "below"), 0, "LAPSE_CACHE", "not kept")

    def test_the_default_cache_is_that_of_xdg(self):
        home = self.new_folder()
        shutil.copytree(self.filled, home / ".cache" / "lapse")
        for xdg, user in (home / ".cache", "/nowhere"), ("", home):
            self.assert_ended(self.start("check", cache="", python=ABSENT, XDG_CACHE_HOME=xdg, HOME=user), 0)

    def test_runs_that_start_together_call_class_once(self):
        cache = self.new_folder()
        with ThreadPoolExecutor() as pool:
            runs = list(pool.map(lambda _: self.start("check", cache=cache), range(3)))
        self.assertEqual([done.returncode for done in runs], [0] * 3)
        self.assertEqual(sum(done.stdout.count("Running CLASS") for done in runs), 1)
        self.assertEqual(names(cache), names(self.filled))

    def test_one_of_several_ranks_calls_class(self):
        calls = self.new_folder() / "calls"
        spy = self.file_with(f"open({str(calls)!r}, 'a').write('x')", "sitecustomize.py")
        shared = self.phi_of(cache=self.new_folder(), ranks=3, PYTHONPATH=spy.parent)
        self.assertEqual(calls.read_text(), "x")
        self.assertLess(relative_error(self.phi_of(), shared), 1e-6)

    def test_missing_class_comes_with_the_remedy(self):
        cache = self.new_folder()
        self.assert_ended(self.start("check", cache=cache, python=ABSENT), 2, ABSENT, "pip install", "classy==3.3.4.0")
        broken = self.file_with("raise ImportError('No module named classy')", "classy.py")
        done = self.start("run", cache=cache, ranks=2, PYTHONPATH=broken.parent)
        self.assert_ended(done, 2, "No module named classy", "LAPSE_PYTHON")
        self.assertEqual(done.stderr.count("needs CLASS"), 1)
        self.assertEqual(names(cache), [])

    def test_failing_class_is_quoted(self):
        cache = self.new_folder()
        typo = self.file_with("no_such_parameter = 1")
        self.assert_ended(self.start("check", "-p", typo, cache=cache), 2, "CLASS failed", "no_such_parameter")
        for text, phrase in ("os.kill(os.getpid(), 9)", "signal 9"), ("os._exit(0)", "incomplete"):
            mock = self.file_with(f"import os; {text}", "classy.py")
            self.assert_ended(self.start("check", cache=cache, PYTHONPATH=mock.parent), 2, phrase)
        self.assert_ended(self.start("check", "--set", "T_cmb = 0", cache=cache), 2, "T_cmb")
        self.assertEqual(names(cache), [])

    def test_nothing_in_the_folder_of_the_run_or_in_a_value_is_executed(self):
        file = self.file_with("YHe = $(touch marker); `touch marker`")
        (file.parent / "classy.py").write_text("open('marker', 'w')")
        self.assert_ended(
            self.start("check", "-p", file, cache=self.new_folder(), folder=file.parent), 2, "CLASS failed"
        )
        self.assertNotIn("marker", names(file.parent))

    def test_a_parameter_file_reaches_class(self):
        file = self.file_with("# More rows\nk_per_decade_for_pk = 30  # was 10\nperturb_sampling_stepsize = 0.05\n")
        change = relative_error(self.phi_of(), self.phi_of("-p", file, cache=self.new_folder()))
        self.assertTrue(1e-6 < change < 1e-2, change)

    def test_a_parameter_file_cannot_quietly_contradict_the_settings(self):
        file = self.file_with("\nh = 0.7\nA_s = 2e-9\nYHe = 0.2\nYHe = 0.3\n")
        done = self.start("check", "-p", file, cache=self.filled)
        self.assert_ended(
            done, 2, "class.pre:2: h: follows from", "class.pre:3: A_s", "class.pre:5: YHe: is given twice"
        )
        file = self.file_with("Omega_dcdmdr = 0.01\nGamma_dcdm = 0\nrecfast_Nz0 = 100000\n")
        self.assert_ended(self.start("check", "-p", file, cache=self.new_folder()), 0, "expansion rate", "recfast_Nz0")

    def test_class_gives_the_start_that_a_table_gives(self):
        start = overrides({"radiation treatment": "background", "snapshot redshifts": 100})
        table = overrides({"Tk file": SOURCE / "data" / "transfer_lcdm_z100.dat"})
        from_table = self.output_of(*start, *table, cache=self.new_folder(), python=ABSENT)
        from_class = self.output_of(*start, python=ABSENT)
        wanted, found = (read_pcls(folder / "snap000_cdm.h5").velocities for folder in (from_table, from_class))
        self.assertLess(relative_error(wanted, found), 1e-3)
        self.assertLess(relative_error(self.phi_of(), self.phi_of(*table)), 1e-3)

    def test_a_start_from_files_takes_the_phases_from_phi(self):
        outputs = {"snapshot redshifts": 100, "Pk redshifts": 30, "Pk outputs": "delta"}
        first = self.output_of(*overrides(outputs | {"snapshot redshifts": "100, 30"}))
        files = {"particle file": first / "snap000_cdm.h5", "metric file": first / "snap000_phi.h5"}
        again = outputs | files | {"IC generator": "read from disk", "seed": 6, "snapshot redshifts": 30}
        for ranks in None, 3:
            second = self.output_of(*overrides(again), ranks=ranks)
            wanted, found = read_field(first / "snap001_phi.h5"), read_field(second / "snap000_phi.h5")
            self.assertLess(relative_error(wanted, found), 1e-6)
            wanted, found = (np.loadtxt(folder / "pk000_deltaclass.dat")[:, 1] for folder in (first, second))
            self.assertLess(relative_error(wanted, found), 1e-6)

    def test_gevolutions_timing_steps_past_the_end_of_class(self):
        for gravity in "GR", "Newton":
            options = overrides({"gravity theory": gravity, "output timing": "gevolution"})
            background = np.loadtxt(self.output_of(*options) / "run_background.dat")
            self.assertGreater(background[-1, 2], 1)
            self.assertTrue(np.isfinite(background).all())


if __name__ == "__main__":
    unittest.main()
