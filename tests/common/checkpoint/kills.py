"""Sends SIGKILL to runs at seeded moments, resumes them, and compares with a straight run. Usage: kills.py COUNT

The run is stopped and looked at before it is killed, so it is known which file it was writing.
"""

import collections
import itertools
import os
import random
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from harness import EVERYTHING as ALL_OUTPUTS
from harness import LAPSE, SMALL, overrides
from runs import CUBE_16, EVERYTHING, assert_same

OFTEN = {"snapshot redshifts": "20, 12, 8, 5, 3, 2, 1, 0.5, 0.2, 0", "hibernation wallclock interval": 0.02}
PROBLEMS = {
    "cold matter": [SMALL, *overrides(ALL_OUTPUTS | OFTEN | {"Ngrid": 16, "tiling factor": 4})],
    "neutrinos and a light cone": [
        EVERYTHING,
        *overrides(CUBE_16 | OFTEN | {"lightcone distance": 2000, "scheme": "accurate"}),
    ],
}
TARGETS = ("restart_cycle", "snap", None, "lightcone", None)


def unfinished(folder, prefix):
    return set(folder.glob(f"{prefix}*.incomplete"))


def kill(process, folder, delay, target):
    """Returns whether the run was killed rather than finished."""
    for line in process.stdout:
        if "% " in line:
            break
    left_over = unfinished(folder, "")

    def is_due():
        return target is None or unfinished(folder, target) - left_over

    time.sleep(delay)
    while process.poll() is None:
        if is_due():
            process.send_signal(signal.SIGSTOP)
            if process.returncode is None:
                os.waitid(os.P_PID, process.pid, os.WSTOPPED | os.WEXITED | os.WNOWAIT)
            if is_due():
                process.kill()
                process.wait()
            process.send_signal(signal.SIGCONT)
    assert process.returncode in (0, -signal.SIGKILL), f"status {process.returncode}"
    return process.returncode != 0


def torment(name, arguments, count, scratch):
    command = [LAPSE, "run", *arguments, "--backend", "cpu", "--resume"]
    folders = (Path(tempfile.mkdtemp(dir=scratch)) for _ in itertools.count())
    straight = next(folders)
    subprocess.run(command, cwd=straight, check=True, stdout=subprocess.DEVNULL)
    targets = [target for target in TARGETS if target != "lightcone" or "cone" in name]
    moments = random.Random(count)
    hits = collections.Counter()
    for folder in itertools.islice(folders, 20 * count):
        while not (folder / "run_timing.json").exists():
            with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as process:
                if hits.total() == count:
                    process.communicate()
                    assert process.returncode == 0
                    continue
                target = targets[hits.total() % len(targets)]
                hits[target or "anywhere"] += kill(process, folder, moments.uniform(0, 0.04), target)
        assert_same(straight, folder)
        if hits.total() == count:
            print(f"{name}: the same files after kills at {dict(hits)}")
            return
    raise AssertionError(f"only {dict(hits)}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(prefix="lapse-") as scratch:
        for name, arguments in PROBLEMS.items():
            torment(name, arguments, int(sys.argv[1]), scratch)
