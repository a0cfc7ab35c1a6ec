"""lapse report on a folder that gevolution wrote."""

import unittest

from harness import ORACLE, Case, lapse, require_shared
from page import absent, read_page


class GevolutionFolder(Case):
    def test_only_the_times_are_absent(self):
        output = self.new_folder() / "page.html"
        done = lapse("report", ORACLE / "formats" / "expected", "--output", output, folder=output.parent)
        self.assertEqual((done.returncode, done.stderr), (0, ""))
        self.assertEqual(list(absent(read_page(output).findall(".//article")[1])), ["Time by stage"])


if __name__ == "__main__":
    require_shared()
    unittest.main()
