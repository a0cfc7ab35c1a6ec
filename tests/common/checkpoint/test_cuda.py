"""Checkpoints pass between the cpu and cuda back ends."""

import unittest

from harness import DOUBLE
from runs import EVERYTHING
from test_resume import Interrupted

SETTINGS = {"hibernation redshifts": 0.2, "Courant factor": 2.5, "move limit": 1, "scheme": "accurate"}


class Cuda(Interrupted):
    def test_both_ways(self):
        for first, second, ranks in (("cuda", "cpu", None), ("cpu", "cuda", 4)):
            straight = self.simulate(SETTINGS, "--backend", first, *DOUBLE, file=EVERYTHING)
            folder = self.rewound(straight, ".checkpoint")
            self.run_in(folder, SETTINGS, "--backend", second, *DOUBLE, "--resume", ranks=ranks)
            self.assert_later_files_close(straight, folder, 1e-8)


if __name__ == "__main__":
    unittest.main()
