"""A disk that fills during a parallel write. Skipped where `unshare` cannot mount a small private file system."""

import shutil
import tempfile
import unittest

from harness import LAPSE, MPIEXEC, SMALL, Case, launch, overrides, skip

# Runs the command that follows with 64 kB in small/, and lists what it left there.
MOUNT = 'mkdir small && mount -t tmpfs -o size=64k none small && { "$@"; status=$?; ls small; exit $status; }'
WITH_SMALL_DISK = ["unshare", "--map-root-user", "--mount", "sh", "-c", MOUNT, "sh"]


def can_mount():
    with tempfile.TemporaryDirectory(prefix="lapse-") as folder:
        return shutil.which("unshare") and launch([*WITH_SMALL_DISK, "true"], folder).returncode == 0


class FillingDisk(Case):
    def test_the_header_of_a_file_fits_and_the_data_do_not(self):
        for output, name in (("B", "B.h5"), ("pcls", "cdm.h5"), ("Gadget2", "cdm"), ("Gadget-HDF5", "cdm.hdf5")):
            with self.subTest(output):
                settings = {"Ngrid": 24, "tiling factor": 6, "snapshot redshifts": 100, "snapshot outputs": output}
                run = [MPIEXEC, "-n", 3, LAPSE, "run", SMALL, *overrides(settings | {"output path": "small/"})]
                done = launch([*WITH_SMALL_DISK, *run], self.new_folder())
                self.assert_ended(done, 1, f"cannot write small/snap000_{name}")
                self.assertIn("run_background.dat", done.stdout.splitlines())
                self.assertNotIn(f"snap000_{name}", done.stdout.splitlines())


if __name__ == "__main__":
    if not can_mount():
        skip("unshare cannot mount a private file system here")
    unittest.main()
