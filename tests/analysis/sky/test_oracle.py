"""The tools on gevolution's own cone files, against what its lcmap and lccat made of them."""

import shutil
import unittest

import healpy
import numpy as np
from harness import ORACLE, require_shared
from synthetic import SkyCase

EXPECTED = ORACLE / "formats" / "expected"


class GevolutionFiles(SkyCase):
    def setUp(self):
        self.folder = self.new_folder()
        for path in EXPECTED.glob("s_lc[01]_*"):
            shutil.copy(path, self.folder / path.name.removeprefix("s_"))
        shutil.copy(ORACLE / "formats" / "settings.ini", self.folder / "run.ini")
        self.here = ["--set", "output path = ./", "--set", "lightcone file base = lc"]

    def compare_map(self, name, limit):
        self.compare(name, self.map(name), healpy.read_map(EXPECTED / f"s_lc_{name}.fits"), limit)

    def test_lcmap(self):
        self.tool("lcmap", "-l", 0, "-d", 95, *self.here)
        for name in ("lensingphi", "kappa", "isw", "shapiro"):
            self.compare_map(name, 1e-4)
        # gevolution swaps the weights of the shells at 80 and 100 Mpc/h. Over the 10 Mpc/h phi decays by 0.17 %.
        self.tool("lcmap", "-l", 0, "-d", 85, *self.here)
        self.compare_map("potential", 3e-3)

    def test_lccat(self):
        self.tool("lccat", "-l", 1, "-c", "0-139", "-o", 20, *self.here)
        found, expected = (path.read_bytes() for path in (self.folder / "lc_cdm", EXPECTED / "s_lc_cdm"))
        self.assertEqual(found[260:], expected[260:])
        np.testing.assert_allclose(np.frombuffer(found[4:260]), np.frombuffer(expected[4:260]), rtol=1e-12)

    def test_raytrace(self):
        """At Nside 4 the two ways to differentiate agree only roughly."""
        self.tool("raytrace", "-l", 0, "-d", 95, "--catalogue", *self.here)
        kappa = healpy.read_map(EXPECTED / "s_lc_kappa.fits")
        self.check("kappa, 1 - correlation", 1 - np.corrcoef(kappa, self.rays()["kappa"])[0, 1], 0.1)
        self.assertEqual(set(self.catalogue()["flag"]), {0})


if __name__ == "__main__":
    require_shared()
    unittest.main()
