"""The two ways to meet an output redshift."""

import unittest

import numpy as np
from formats import file_error, read_attributes, read_gadget
from harness import DOUBLE, Case

OUTPUTS = {"snapshot outputs": "phi, Gadget2", "Pk outputs": "phi, delta"}


def header_redshift(spectrum):
    return float(spectrum.read_text().splitlines()[1].removeprefix("# redshift z="))


class OutputTiming(Case):
    def test_exact_timing_converges_to_gevolution_timing(self):
        def difference(scheme, step):
            # Gadget-2 velocities are synchronised with the first-order gradient, whatever moved the particles.
            settings = OUTPUTS | {"time step limit": step, "gradient order": 1, "scheme": scheme}
            settings |= {"snapshot redshifts": "9, 1", "Pk redshifts": "9, 1"}
            exact, other = (self.simulate(settings | {"output timing": t}, *DOUBLE) for t in ("exact", "gevolution"))
            errors = [file_error(file, other / file.name) for file in exact.glob("snap*_cdm")]
            for file in exact.glob("pk*"):  # the power is the only column that is interpolated
                errors.append(max(abs(np.loadtxt(other / file.name)[:, 1] / np.loadtxt(file)[:, 1] - 1)))
            self.assertEqual(len(errors), 6)
            return max(errors)

        for scheme in "accurate", "gevolution":
            coarse, fine = difference(scheme, 0.1), difference(scheme, 0.01)
            print(f"{scheme}: difference at step 0.1: {coarse:.1e}, at 0.01: {fine:.1e}")
            self.assertLess(fine, coarse / 10)
            self.assertLess(fine, 5e-4)

    def test_with_exact_timing_all_files_of_an_output_share_its_time(self):
        listed = "200, 100, 3, 2.999, 0"
        folder = self.simulate(OUTPUTS | {"snapshot redshifts": listed, "Pk redshifts": listed})
        for i, redshift in enumerate([100, 100, 3, 2.999, 0]):
            self.assertEqual(header_redshift(folder / f"pk{i:03}_phi.dat"), redshift)
            self.assertEqual(read_gadget(folder / f"snap{i:03}_cdm").header["redshift"], redshift)
            self.assertAlmostEqual(read_attributes(folder / f"snap{i:03}_phi.h5")["redshift"], redshift, places=11)
        self.assertEqual((folder / "snap000_cdm").read_bytes(), (folder / "snap001_cdm").read_bytes())
        self.assertEqual(list(np.loadtxt(folder / "run_background.dat")[-1, 2:4]), [1, 1])

    def test_with_gevolution_timing_close_redshifts_lie_on_one_line(self):
        listed = "3.02, 3.01, 3"
        settings = OUTPUTS | {"output timing": "gevolution", "snapshot redshifts": listed, "Pk redshifts": listed}
        folder = self.simulate(settings, *DOUBLE)
        self.assertEqual([header_redshift(folder / f"pk00{i}_delta.dat") for i in range(3)], [3.02, 3.01, 3])
        first, second, third = (np.loadtxt(folder / f"pk00{i}_delta.dat")[:, 1] for i in range(3))
        np.testing.assert_allclose(second, (first + third) / 2, rtol=2e-6)
        self.assertAlmostEqual(third[0] / first[0], (4.02 / 4) ** 2, delta=0.003)  # linear growth

        before, after = np.loadtxt(folder / "run_background.dat")[-2:, 2]
        self.assertTrue(before < 1 / 4.02 and after > 1 / 4)
        self.assertAlmostEqual(read_attributes(folder / "snap000_phi.h5")["scale_factor"], after, places=6)


if __name__ == "__main__":
    unittest.main()
