"""The extension in released/, built against today's headers, still passes its own short tests."""

import hashlib
import os
import unittest
from pathlib import Path

from released.tests import test_theory

HERE = Path(__file__).resolve().parent

# The program is built without nvcc, so it must not choose a GPU.
os.environ["CUDA_VISIBLE_DEVICES"] = ""


class Released(unittest.TestCase):
    test_background = test_theory.ScalarField.test_background
    test_dispersion = test_theory.ScalarField.test_dispersion

    def test_it_has_not_been_edited(self):
        for line in (HERE / "released.sha256").read_text().splitlines():
            digest, name = line.split()
            self.assertEqual(hashlib.sha256((HERE / "released" / name).read_bytes()).hexdigest(), digest, name)


if __name__ == "__main__":
    unittest.main()
