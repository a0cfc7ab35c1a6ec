"""Checkpoints as a job script meets them."""

import shutil
import signal
import struct
import subprocess
import unittest
import zlib

from harness import DOUBLE, LAPSE, SMALL, Case, lapse, overrides
from runs import CUBE_16, EVERYTHING, assert_close, assert_same, data_files

CPU = ["--backend", "cpu"]
STOP = {"hibernation wallclock limit": 1e-9}
HEADER_BYTES = 56


class Interrupted(Case):
    def run_in(self, folder, settings, *options, file=EVERYTHING, ranks=None, status=0):
        done = lapse("run", file, *overrides(settings), *options, folder=folder, ranks=ranks)
        self.assertEqual(done.returncode, status, done.stdout + done.stderr)
        return done

    def rewound(self, straight, keep):
        """A copy in which the run seems to have been killed after a checkpoint."""
        folder = self.new_folder()
        for path in straight.iterdir():
            if path.name.endswith(("_background.dat", "_info.dat", "_info.bin", keep)):
                shutil.copy(path, folder)
        return folder

    def assert_later_files_close(self, straight, folder, tolerance):
        """The resumed run has written all files from some cycle on, and none from before."""
        names = data_files(folder)
        self.assertEqual([name for name in names if name.startswith(("snap000", "pk000"))], [])
        later = [name for name in data_files(straight) if name.startswith(("snap001", "pk001", "pk002"))]
        self.assertLessEqual(set(later), set(names))
        self.assertTrue(any(name.startswith("lightcone") and name.endswith("ncdm0") for name in names))
        return assert_close(straight, folder, tolerance, names)


class Resume(Interrupted):
    def test_each_cycle_in_a_job_of_its_own_gives_the_same_bytes(self):
        few = {"Courant factor": 48, "time step limit": 0.6}
        for scheme, ranks, options in (("accurate", None, []), ("accurate", 2, DOUBLE), ("gevolution", None, [])):
            few["scheme"] = scheme
            straight = self.simulate(few, *CPU, *options, file=EVERYTHING, ranks=ranks)
            folder = self.new_folder()
            jobs = 0
            while not (folder / "run_timing.json").exists():
                self.run_in(folder, few | STOP, *CPU, *options, "--resume", ranks=ranks)
                jobs += 1
                self.assertLessEqual(len(list(folder.glob("*.checkpoint"))), 2)
            self.assertEqual(jobs, len((straight / "run_background.dat").read_text().splitlines()) - 2)
            assert_same(straight, folder)
        self.assertIn("finished already", self.run_in(folder, few, "--resume").stdout)
        assert_same(straight, folder)

    def test_other_ranks_and_back_ends_agree(self):
        settings = CUBE_16 | {"hibernation redshifts": 0.2, "scheme": "accurate"}
        straight = self.simulate(settings, *CPU, *DOUBLE, file=EVERYTHING, ranks=3)
        for ranks, options in ((4, [*CPU, "-n", 2, "-m", 2]), (None, CPU), (None, ["--backend", "reference"])):
            folder = self.rewound(straight, "restart000.checkpoint")
            done = self.run_in(folder, settings, *options, *DOUBLE, "--resume", ranks=ranks)
            self.assertIn("restart000.checkpoint at cycle", done.stdout)
            print(f"{options} on {ranks or 1}: {self.assert_later_files_close(straight, folder, 1e-8):.1e} <= 1e-8")

    def test_a_checkpoint_and_outputs_at_one_redshift(self):
        settings = {"hibernation redshifts": 3, "snapshot redshifts": "3, 1", "Pk redshifts": "3, 1"}
        settings["downgrade factor"] = 2  # which must reach the snapshots, and not the checkpoint
        straight = self.simulate(settings, *CPU, file=SMALL)
        folder = self.rewound(straight, ".checkpoint")
        self.run_in(folder, settings, *CPU, "--resume", file=SMALL)
        assert_same(straight, folder)

    def test_linear_species_keep_their_phases(self):
        settings = {"Tk file": "", "radiation treatment": "CLASS", "gravity theory": "Newton", "boxsize": 2000}
        straight = self.simulate(settings | {"hibernation redshifts": 30}, *CPU, file=SMALL)
        folder = self.rewound(straight, ".checkpoint")
        self.run_in(folder, settings, *CPU, "--resume", file=SMALL)
        assert_same(straight, folder)

    def test_between_two_solves_of_chi_and_b(self):
        for outputs in "phi, chi, v", "phi, B":
            settings = {
                "metric interval": 3,
                "time step limit": 0.4,
                "snapshot outputs": outputs,
                "Pk outputs": outputs,
            }
            straight = self.simulate(settings, *CPU)
            folder = self.new_folder()
            while not (folder / "run_timing.json").exists():
                self.run_in(folder, settings | STOP, *CPU, "--resume", file=SMALL)
            assert_same(straight, folder)

    def test_settings_that_name_no_scheme_take_the_checkpoints(self):
        straight = self.simulate({"scheme": "gevolution", "hibernation redshifts": 10}, *CPU)
        folder = self.rewound(straight, ".checkpoint")
        self.run_in(folder, {}, *CPU, "--resume", file=SMALL)
        assert_same(straight, folder)

    def test_each_format_resumes_with_the_scheme_that_wrote_it(self):
        for version, scheme, other in (1, "gevolution", "accurate"), (2, "accurate", "gevolution"):
            straight = self.simulate({"scheme": scheme}, "--backend", "reference", file=EVERYTHING)
            folder = self.rewound(straight, "none")
            shutil.copy(EVERYTHING.with_name(f"format-{version}.checkpoint"), folder / "restart000.checkpoint")
            refused = self.run_in(folder, {"scheme": other}, *CPU, "--resume", status=2)
            self.assertRegex(refused.stderr, f"scheme was '{scheme}', and is now '{other}'")
            done = self.run_in(folder, {"scheme": scheme} if version > 1 else {}, *CPU, *DOUBLE, "--resume")
            self.assertIn("restart000.checkpoint at cycle", done.stdout)
            self.assert_later_files_close(straight, folder, 1e-8)

    def test_signals(self):
        slow = {"time step limit": 0.004}
        folder = self.new_folder()
        command = [LAPSE, "run", SMALL, *CPU, *overrides(slow)]
        with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as process:
            for wait_for, send in (("cycle 0", signal.SIGUSR1), ("for SIGUSR1", signal.SIGTERM)):
                self.assertTrue(any(wait_for in line for line in process.stdout), wait_for)
                process.send_signal(send)
            self.assertIn("for SIGTERM; the run stops here", process.stdout.read())
        self.assertEqual(process.returncode, 0)
        self.assertFalse((folder / "run_timing.json").exists())
        self.run_in(folder, slow, *CPU, "--resume", file=SMALL)
        assert_same(self.simulate(slow, *CPU), folder)


class Guards(Interrupted):
    @classmethod
    def setUpClass(cls):
        cls.straight = cls.simulate({"hibernation redshifts": "20, 10"}, *CPU)
        cls.newest = (cls.straight / "restart001.checkpoint").read_bytes()

    def resume(self, settings=None, newest=None, status=0, ranks=None):
        folder = self.rewound(self.straight, ".checkpoint")
        (folder / "restart001.checkpoint").write_bytes(self.newest if newest is None else newest)
        return folder, self.run_in(folder, settings or {}, *CPU, "--resume", file=SMALL, status=status, ranks=ranks)

    def test_checksums_are_those_of_the_manual(self):
        body, header = struct.unpack_from("<II", self.newest, HEADER_BYTES - 8)
        self.assertEqual(body, zlib.crc32(self.newest[HEADER_BYTES:]))
        self.assertEqual(header, zlib.crc32(self.newest[: HEADER_BYTES - 4]))

    def test_a_damaged_one_is_named_and_the_previous_used(self):
        flipped = [self.newest[:i] + bytes([self.newest[i] ^ 1]) + self.newest[i + 1 :] for i in (17, 99, 50000)]
        for broken in (b"", self.newest[:-1], *flipped):
            folder, done = self.resume(newest=broken)
            self.assertIn("restart001.checkpoint: is damaged", done.stderr)
            self.assertIn("restart000.checkpoint at cycle", done.stdout)
            assert_same(self.straight, folder)
        self.assertIn("its checksum is wrong", self.resume(newest=flipped[-1], ranks=2)[1].stderr)

    def test_a_later_format_is_refused(self):
        header = self.newest[:16] + struct.pack("<I", 99) + self.newest[20 : HEADER_BYTES - 4]
        later = header + struct.pack("<I", zlib.crc32(header)) + self.newest[HEADER_BYTES:]
        self.assertIn("format version 99", self.resume(newest=later, status=2)[1].stderr)

    def test_changed_physics_is_refused_and_nothing_is_lost(self):
        for change, phrase in (
            ({"seed": 6}, "seed was '5', and is now '6'"),
            ({"gravity theory": "Newton"}, "gravity theory was absent, and is now 'Newton'"),
            ({"Pk redshifts": "50, 1"}, "Pk redshifts was '1', and is now '50, 1'"),
        ):
            folder, done = self.resume(change, status=2)
            self.assertIn(phrase, done.stderr)
            table = "run_background.dat"
            self.assertEqual((folder / table).read_bytes(), (self.straight / table).read_bytes())

    def test_a_fresh_start_spares_an_unfinished_runs_checkpoints(self):
        folder = self.rewound(self.straight, ".checkpoint")
        self.assertIn("--resume", self.run_in(folder, STOP, *CPU, file=SMALL, status=2).stderr)
        self.assertEqual((folder / "restart001.checkpoint").read_bytes(), self.newest)
        (folder / "restart001.checkpoint").rename(folder / "other1001.checkpoint")
        self.run_in(folder, {"hibernation file base": "other"}, *CPU, file=SMALL)

    def test_missing_earlier_output_is_told(self):
        settings = {"hibernation path": f"{self.straight}/"}
        self.assertIn("lacks cycles", self.run_in(self.new_folder(), settings, *CPU, "--resume", file=SMALL).stderr)

    def test_a_run_can_be_extended(self):
        further = {"Pk redshifts": "1, 0.5", "seed": "5.0"}
        assert_same(self.simulate(further, *CPU), self.resume(further)[0])


if __name__ == "__main__":
    unittest.main()
