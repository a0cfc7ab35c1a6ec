"""Runs one case for which gevolution's output is known, and compares. Usage: oracle.py CASE BACKEND PRECISION [N M]

The cases and their comparer lie beside the source tree, in ../shared/oracle.
"""

import subprocess
import sys
import tempfile

from harness import ORACLE, lapse, require_shared

TOLERANCE = {"double": 1e-4, "single": 3e-3}
WIDER_TOLERANCE = {
    "baryons": {"single": 1e-2},
    "neutrino-particles": {"double": 3e-4, "single": 1e-2},
    **{case: {"double": 2e-3, "single": 1e-2} for case in ("class-gr", "class-newton", "class-fluid")},
}


def main(case, backend, precision, n="1", m="1"):
    require_shared()
    with tempfile.TemporaryDirectory(prefix="lapse-") as output:
        options = ["--backend", backend, "--precision", precision, "--set", f"output path = {output}/"]
        ranks = int(n) * int(m)
        done = lapse("run", "settings.ini", *options, "-n", n, "-m", m, folder=ORACLE / case, ranks=ranks > 1 and ranks)
        print(done.stdout, done.stderr, flush=True)
        done.check_returncode()
        tolerance = (TOLERANCE | WIDER_TOLERANCE.get(case, {}))[precision]
        comparison = [ORACLE / "compare.py", ORACLE / case / "expected", output, str(tolerance)]
        subprocess.run([sys.executable, *comparison], check=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
