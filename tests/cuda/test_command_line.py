"""How the program chooses and refuses the CUDA back end. LAPSE is the emulated program, and REAL_LAPSE the real one."""

import json
import os
import re
import unittest
from unittest.mock import patch

from harness import EVERYTHING, SMALL, Case, lapse, launch, names, overrides

REAL = os.environ["REAL_LAPSE"]
UNITS = {"B": 1, "KiB": 2**10, "MiB": 2**20}


def backend_of(folder):
    return json.loads((folder / "run_timing.json").read_text())["backend"]


class Emulated(Case):
    def test_auto_takes_a_device_and_says_that_it_is_emulated(self):
        folder = self.new_folder()
        done = lapse("run", SMALL, folder=folder)
        self.assert_ended(done, 0)
        self.assertRegex(done.stdout, "cuda in single precision .*emulated")

    def test_without_a_device_auto_warns_and_cuda_is_refused(self):
        with patch.dict(os.environ, LAPSE_EMULATED_DEVICES="0"):
            folder = self.new_folder()
            done = lapse("run", SMALL, "--backend", "cuda", folder=folder)
            self.assert_ended(done, 2, "no usable CUDA device")
            self.assertEqual((done.stderr.count("\n"), names(folder)), (1, []))
            self.assert_ended(lapse("run", SMALL, folder=folder), 0, "using the cpu back end")
            self.assertEqual(backend_of(folder), "cpu")

    def test_a_device_that_refuses_kernels_is_not_chosen(self):
        for device, ranks in (("0", None), ("1", 2)):
            with self.subTest(ranks=ranks), patch.dict(os.environ, LAPSE_EMULATED_PTX_ONLY_DEVICE=device):
                folder = self.new_folder()
                done = lapse("run", SMALL, "--backend", "cuda", folder=folder, ranks=ranks)
                self.assert_ended(done, 2, "a test kernel fails", "compute capability 7.5", "too old for the PTX")
                self.assertEqual(names(folder), [])
                self.assert_ended(lapse("run", SMALL, folder=folder, ranks=ranks), 0, "using the cpu back end")
                self.assertEqual(backend_of(folder), "cpu")

    def test_a_device_that_no_rank_uses_is_not_probed(self):
        with patch.dict(os.environ, LAPSE_EMULATED_PTX_ONLY_DEVICE="1"):
            self.assertEqual(backend_of(self.simulate({})), "cuda")

    def test_a_wrong_variable_is_refused(self):
        with patch.dict(os.environ, LAPSE_CUDA_AWARE_MPI="yes"):
            self.assert_ended(lapse("run", SMALL, folder=self.new_folder(), ranks=2), 2, "LAPSE_CUDA_AWARE_MPI")

    def test_too_little_memory_is_refused_and_the_named_amount_is_enough(self):
        mesh = {"Ngrid": 32, "tiling factor": 8, "Pk redshifts": 80, "snapshot redshifts": 80}
        for settings, ranks in (({"gravity theory": "Newton"}, None), (EVERYTHING, None), (EVERYTHING, 2)):
            with self.subTest(settings=settings, ranks=ranks):
                folder = self.new_folder()
                words = ["run", SMALL, *overrides(mesh | settings)]
                with patch.dict(os.environ, LAPSE_EMULATED_BYTES="500000"):
                    done = lapse(*words, folder=folder, ranks=ranks)
                self.assert_ended(done, 2, "the run needs about", "free")
                self.assertEqual(names(folder), [])
                amount, unit = re.search(r"needs about ([\d.]+) (\w+)", done.stderr).groups()
                with patch.dict(os.environ, LAPSE_EMULATED_BYTES=str(round(1.03 * float(amount) * UNITS[unit]))):
                    self.assert_ended(lapse(*words, folder=folder, ranks=ranks), 0)


class Real(Case):
    def test_the_program_itself_needs_no_cuda_library(self):
        libraries = launch(["ldd", REAL], self.new_folder()).stdout
        self.assertIn("libfftw3", libraries)
        self.assertNotRegex(libraries, "libcu(fft|da)")

    def test_with_no_device_cuda_is_one_line_of_error_and_auto_is_the_cpu(self):
        with patch.dict(os.environ, CUDA_VISIBLE_DEVICES=""):
            folder = self.new_folder()
            done = launch([REAL, "run", SMALL, "--backend", "cuda"], folder)
            self.assert_ended(done, 2, "--backend cuda: ")
            self.assertEqual((done.stderr.count("\n"), names(folder)), (1, []))
            self.assert_ended(launch([REAL, "run", SMALL], folder), 0)
            self.assertEqual(backend_of(folder), "cpu")


if __name__ == "__main__":
    unittest.main()
