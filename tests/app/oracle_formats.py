"""One file of every kind against gevolution's own. Usage: oracle_formats.py BACKEND PRECISION"""

import re
import sys
import unittest

import h5py
import numpy as np
from formats import file_error, spectrum_error
from harness import ORACLE, Case, names, require_shared
from oracle import limit
from oracle_limits import MEAN_PHI_LIMIT

CASE = ORACLE / "formats"
EXPECTED = CASE / "expected"
BACKEND, PRECISION = sys.argv[1:]
# Light cones have tests of their own, and checkpoints another format.
OTHER_FILES = re.compile(r"_lc|_restart")
OTHER_LINES = re.compile(r"^(lightcone|hibernation).*\n", re.M)
# Lines that were changed after gevolution's run, or that it does not know.
CHANGED_LINES = re.compile(r"^(template file|Tk file|output path|gradient order|output timing).*\n", re.M)


def layout(path):
    """The type of every dataset and attribute, and its shape, with gevolution's four blocks of particles as one."""

    def kind(dtype):
        return str(dtype).replace("f8", "f4").replace("float64", "float32") if PRECISION == "single" else str(dtype)

    with h5py.File(path) as file:
        found = {name: (kind(file[name].dtype), file[name].shape[name != "data" :]) for name in file}
        return found | {
            name: (kind(value.dtype), value.shape) for name, value in file.attrs.items() if name != "lapse_version"
        }


class Formats(Case):
    def compare_run(self, settings, base, *options, ranks=None):
        text = OTHER_LINES.sub("", (CASE / settings).read_text()).replace("../../", f"{ORACLE.parent}/")
        file = self.new_folder() / settings
        file.write_text(text)
        choice = ["--backend", BACKEND, "--precision", PRECISION]
        output = self.simulate({}, *choice, *options, file=file, ranks=ranks) / "expected"

        wanted = [name for name in names(EXPECTED) if name.startswith(base) and not OTHER_FILES.search(name)]
        own = ["timing.json", "linear.dat"] if f"{base}pk000_delta.dat" in wanted else ["timing.json"]
        self.assertEqual(names(output), sorted([*wanted, *(base + name for name in own)]))
        self.compare_background(f"{base}background.dat", output)
        self.compare_used_settings(f"{base}settings_used.ini", output)
        for name in wanted:
            if name.startswith((f"{base}snap", f"{base}pk")):
                with self.subTest(name):
                    self.compare_result(name, output)

    def compare_background(self, name, output):
        wanted, found = ((folder / name).read_text().splitlines() for folder in (EXPECTED, output))
        self.assertEqual(found[:2], wanted[:2])
        self.assertEqual(
            *([re.sub(r"-?\d\.\d{6}e[-+]\d\d", "%e", line) for line in lines] for lines in (found, wanted))
        )
        wanted, found = np.loadtxt(wanted), np.loadtxt(found)
        np.testing.assert_allclose(np.delete(found, 4, axis=1), np.delete(wanted, 4, axis=1), rtol=1e-5)
        error = abs(found[:, 4] - wanted[:, 4]).max() / wanted[:, 4].max()
        print(f"{name}, mean phi: {error:.1e}")
        self.assertLess(error, MEAN_PHI_LIMIT[PRECISION])

    def compare_used_settings(self, name, output):
        wanted, found = (CHANGED_LINES.sub("", (folder / name).read_text()) for folder in (EXPECTED, output))
        self.assertEqual(found, OTHER_LINES.sub("", wanted))

    def compare_result(self, name, output):
        if name.endswith("psiN.dat"):  # gevolution's is too small by Ngrid^6
            error = spectrum_error(EXPECTED / name, output / name, factor=16**6)
        else:
            error = file_error(EXPECTED / name, output / name)
        print(f"{name}: {error:.1e}")
        self.assertLess(error, limit("formats", PRECISION, name))
        if name.endswith(".h5"):
            self.assertLessEqual(layout(EXPECTED / name).items(), layout(output / name).items())

    def test_one_of_every_kind(self):
        self.compare_run("settings.ini", "s_")

    def test_split_gadget_files(self):
        self.compare_run("settings_multi.ini", "m_", "-n", 2, "-m", 2, ranks=4 if BACKEND == "cpu" else None)


if __name__ == "__main__":
    require_shared()
    unittest.main(argv=sys.argv[:1])
