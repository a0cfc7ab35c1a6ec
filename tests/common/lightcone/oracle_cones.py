"""Light cones against gevolution's own. Usage: oracle_cones.py BACKEND PRECISION"""

import importlib
import re
import sys
import unittest

import numpy as np
from cone_files import INFO_ROW, read_images, read_shells
from formats import read_gadget, relative_error
from harness import ORACLE, Case, names, require_shared
from oracle_limits import LIMITS

CASE = ORACLE / "formats"
EXPECTED = CASE / "expected"
BACKEND, PRECISION = sys.argv[1:]
FIRST_ORDER, SECOND_ORDER = LIMITS["formats, light cones"][PRECISION]
BOX = 320
# The vertex and the near distance of each cone, in Mpc/h.
CONES = (((100, 50, 30), 0), ((10, 20, 30), 100))


class Cones(Case):
    @classmethod
    def setUpClass(cls):
        file = cls.new_folder() / "settings.ini"
        file.write_text((CASE / file.name).read_text().replace("../../", f"{ORACLE.parent}/"))
        cls.output = cls.simulate({}, "--backend", BACKEND, "--precision", PRECISION, file=file) / "expected"

    def test_info_files(self):
        for stem in ("s_lc0_info", "s_lc1_info"):
            wanted, found = ((folder / f"{stem}.dat").read_text().splitlines() for folder in (EXPECTED, self.output))
            self.assertEqual(found[:8], wanted[:8])
            self.assertEqual(*([re.sub(r"\d", "0", line) for line in lines] for lines in (found, wanted)))
            np.testing.assert_allclose(np.loadtxt(found), np.loadtxt(wanted), rtol=0, atol=2e-5)
            wanted, found = (np.fromfile(folder / f"{stem}.bin", INFO_ROW) for folder in (EXPECTED, self.output))
            np.testing.assert_array_equal(found["cycle"], wanted["cycle"])
            np.testing.assert_allclose(found["reals"], wanted["reals"], rtol=0, atol=2e-5)

    def test_shells(self):
        sys.path.append(str(ORACLE))
        in_ring_order = importlib.import_module("readers").read_healpix_shells
        maps = [name for name in names(EXPECTED) if name.endswith(".map")]
        self.assertEqual([name for name in names(self.output) if name.endswith(".map")], maps)
        errors = {}
        for name in maps:
            wanted, found = (np.array([h for h, _ in read_shells(folder / name)]) for folder in (EXPECTED, self.output))
            # All but the size of a real and the order of the pixels.
            np.testing.assert_allclose(np.delete(found, [2, 9], axis=1), np.delete(wanted, [2, 9], axis=1), rtol=1e-14)
            pixels = (np.concatenate([s.pixels for s in in_ring_order(f / name)]) for f in (EXPECTED, self.output))
            field = re.search(r"_([a-zA-Z]+)\d*\.map", name)[1]
            errors[field] = max(errors.get(field, 0), relative_error(*pixels))
        for field, error in errors.items():
            limit = FIRST_ORDER if field == "phi" else SECOND_ORDER
            print(f"{field}: {error:.1e} (limit {limit:.1e})")
            self.assertLess(error, limit)

    def test_particles(self):
        """gevolution also keeps particles that are too near, and some of the cycle that it drops."""
        for name in ("s_lc0_0138_cdm", "s_lc1_0136_cdm", "s_lc1_0137_cdm"):
            vertex, near = CONES[int(name[4])]
            ids, x, v = read_images([EXPECTED / name])
            kept = np.linalg.norm(x - vertex, axis=1) >= near
            if name != "s_lc1_0137_cdm":
                earlier_ids, earlier_x, _ = read_images([self.output / f"{name[:6]}{int(name[6:10]) - 1:04}_cdm"])
                same = (ids[:, None] == earlier_ids) & (np.linalg.norm(x[:, None] - earlier_x, axis=2) < 0.01)
                kept &= ~same.any(axis=1)
            found = read_images([self.output / name])
            np.testing.assert_array_equal(found[0], ids[kept])
            errors = 10 * np.max(abs(found[1] - x[kept])) / BOX, relative_error(v[kept], found[2])
            limit = FIRST_ORDER
            print(f"{name}: {kept.sum()} particles, errors {errors[0]:.1e} and {errors[1]:.1e} (limit {limit:.1e})")
            self.assertLess(max(errors), limit)
            wanted, header = (read_gadget(folder / name).header for folder in (EXPECTED, self.output))
            for key in wanted.keys() - {"count", "total"}:
                np.testing.assert_allclose(header[key], wanted[key], rtol=1e-6, atol=1e-6, err_msg=key)


if __name__ == "__main__":
    require_shared()
    unittest.main(argv=sys.argv[:1])
