"""Runs a case for which gevolution's output is known, and compares. Usage: oracle.py CASE BACKEND PRECISION [N M]

The cases gevolution/NAME are in this folder. The others are in ../shared/oracle, beside the source tree.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
from formats import file_error
from harness import ORACLE, lapse, overrides, require_shared, results
from oracle_limits import LIMITS, QUANTITY_LIMITS


def case_folder(case):
    if case.startswith("gevolution/"):
        return Path(__file__).resolve().parent / case
    require_shared()
    return ORACLE / case


def limit(case, precision, name):
    """For the file of this name. chi, B and h are of second order, and have a limit of their own."""
    quantity = Path(name).stem.rpartition("_")[2]
    if (case, quantity) in QUANTITY_LIMITS:
        return QUANTITY_LIMITS[case, quantity][precision]
    first_order, second_order = LIMITS[case][precision]
    return second_order if quantity in ("chi", "B", "hij") else first_order


def run(case, output, backend, precision, n=1, m=1, changes=None):
    settings = overrides({"output path": f"{output}/"} | (changes or {}))
    options = ["--backend", backend, "--precision", precision, "-n", n, "-m", m, *settings]
    ranks = int(n) * int(m)
    done = lapse("run", "settings.ini", *options, folder=case_folder(case), ranks=ranks > 1 and ranks)
    print(done.stdout, done.stderr, flush=True)
    done.check_returncode()


def errors(expected, output):
    """For each of gevolution's spectra and snapshots. A missing file has an infinite error."""
    assert results(expected), f"{expected} holds no results"
    return {
        name: file_error(expected / name, output / name) if (output / name).exists() else np.inf
        for name in results(expected)
    }


def failures(case, precision, output):
    """Prints every error, and returns the names of the files that exceed their limit."""
    failed = []
    for name, error in errors(case_folder(case) / "expected", output).items():
        allowed = limit(case, precision, name)
        print(f"{name}: {error:.1e} (limit {allowed:.1e})")
        if not error <= allowed:  # also NaN
            failed.append(name)
    return failed


def main(case, backend, precision, n=1, m=1):
    with tempfile.TemporaryDirectory(prefix="lapse-") as output:
        run(case, output, backend, precision, n, m)
        if failed := failures(case, precision, Path(output)):
            sys.exit(f"over the limit: {', '.join(failed)}")


if __name__ == "__main__":
    main(*sys.argv[1:])
