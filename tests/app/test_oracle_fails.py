"""The comparison with gevolution must fail on a run that is slightly wrong, even with its wider limits."""

import unittest

from harness import Case, results
from oracle import case_folder, failures, run

CASES = ("gevolution/gr", "gevolution/newton", "gevolution/neutrinos")


class WrongRuns(Case):
    def output_of(self, case, changes):
        output = self.new_folder()
        run(case, output, "cpu", "single", changes=changes)
        return output

    def test_another_seed_or_a_thousandth_more_power_fails(self):
        for case in CASES:
            with self.subTest(case):
                every_file = results(case_folder(case) / "expected")
                self.assertEqual(failures(case, "single", self.output_of(case, {"seed": 1})), every_file)
                self.assertIn("pk002_phi.dat", failures(case, "single", self.output_of(case, {"A_s": 1.001 * 2.1e-9})))

    def test_a_missing_file_and_a_nan_fail(self):
        output = self.output_of("gevolution/gr", {})
        (output / "snap000_cdm").unlink()
        spectrum = output / "pk001_chi.dat"
        text = spectrum.read_text()
        last_power = text.split()[-4]
        spectrum.write_text(text.replace(last_power, "nan"))
        self.assertEqual(failures("gevolution/gr", "single", output), ["pk001_chi.dat", "snap000_cdm"])


if __name__ == "__main__":
    unittest.main()
