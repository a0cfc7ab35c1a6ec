"""Continues a run of gevolution from its own restart files, and compares with the last spectra of that run.

The files were written one step past z = 0. The spectra at z = 0 are a blend of that cycle and the one before, whose
metric the files hold. Their column sigma(Pk) is the later cycle's alone.
"""

import unittest

import numpy as np
from formats import read_field
from harness import DOUBLE, ORACLE, require_shared
from scenes import StartCase

EXPECTED = ORACLE / "formats" / "expected"
SETTINGS = {"output path": "./", "hibernation path": "./", "gradient order": 1}


def binned_power(field, bins=32):
    n = len(field)
    k = 2 * np.pi * np.array(np.meshgrid(*[np.fft.fftfreq(n, 1 / n)] * 3, indexing="ij"))
    k_squared = k[2] ** 2 + k[1] ** 2 + k[0] ** 2
    modulus = (abs(np.fft.fftn(field.reshape(n, n, n, -1), axes=(0, 1, 2)) / n**3) ** 2).sum(axis=3)
    place = (bins * np.sqrt(k_squared / (3 * (np.pi * n) ** 2))).astype(int)
    power = k_squared**1.5 * modulus / (2 * np.pi**2)
    return np.array([power[place == i].mean() for i in np.unique(place)[1:-1]])


class Restart(StartCase):
    def test_last_spectra(self):
        before, after = np.loadtxt(EXPECTED / "s_background.dat")[-2:]
        weight = (1 / before[2] - 1) / (1 / before[2] - 1 / after[2])
        file = self.new_folder() / "restart.ini"
        file.write_text((EXPECTED / "s_restart000.ini").read_text())
        file.with_name("expected").symlink_to(EXPECTED)
        for options, ranks in (["--backend", "reference"], None), (["-n", 2, "-m", 2], 4):
            folder = self.simulate(SETTINGS, *DOUBLE, *options, ranks=ranks, file=file)
            np.testing.assert_allclose(np.loadtxt(folder / "s_background.dat", ndmin=2)[0], after, 1e-5)
            for name in "phi", "chi", "B", "hij", "T00", "rhoN", "delta", "deltaN":
                wanted, found = (np.loadtxt(path / f"s_pk001_{name}.dat") for path in (EXPECTED, folder))
                error = abs(found[:, 3] - wanted[:, 3]) / wanted[:, 1]
                self.assert_below(f"sigma of {name}", error.max(), 1e-5)
                if name in ("phi", "chi", "B"):
                    rescale = (after[2] / before[2]) ** 2 if name == "B" else 1
                    earlier = binned_power(rescale * read_field(EXPECTED / f"s_restart000_{name}.h5"))
                    blend = (1 - weight) * earlier + weight * found[:, 1]
                    self.assert_below(f"power of {name}", abs(blend / wanted[:, 1] - 1).max(), 1e-5)


if __name__ == "__main__":
    require_shared()
    unittest.main()
