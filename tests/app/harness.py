"""Starts lapse for the tests. CTest names the program in LAPSE and the MPI launcher in MPIEXEC."""

import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

LAPSE = os.environ["LAPSE"]
MPIEXEC = os.environ["MPIEXEC"]
SOURCE = Path(__file__).resolve().parents[2]
SMALL = Path(__file__).resolve().with_name("small.ini")
# Reference data that are not part of the repository. A test that reads them calls require_shared() first.
SHARED = SOURCE.parent / "shared"
ORACLE = SHARED / "oracle"
SKIP_RETURN_CODE = 77

FIELDS = ["phi", "chi", "B", "hij", "psiN", "T00", "rhoN", "Tij", "p"]
SPECTRA = ["phi", "chi", "B", "hij", "psiN", "T00", "rhoN", "delta", "deltaN"]
EVERYTHING = {"snapshot outputs": ", ".join([*FIELDS, "pcls", "Gadget2"]), "Pk outputs": ", ".join(SPECTRA)}
DOUBLE = ["--precision", "double"]


def skip(reason):
    """Ends the script so that CTest reports it as skipped. CTest would report unittest's own skips as passed."""
    print(f"skipped: {reason}")
    sys.exit(SKIP_RETURN_CODE)


def require_shared():
    """Without SHARED the script is skipped, or fails if CI=true."""
    if SHARED.is_dir():
        return
    if os.environ.get("CI") == "true":
        sys.exit(f"{SHARED} is missing, and with CI=true the tests that read it must run")
    skip(f"{SHARED} is missing")


def launch(command, folder, **options):
    """A hang is a failure too. The launcher is asked to stop rather than killed, so that it ends its ranks."""
    words = [str(word) for word in command]
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(words, cwd=folder, text=True, **(pipes | options)) as process:
        try:
            out, errors = process.communicate(timeout=600)
        except subprocess.TimeoutExpired:
            process.terminate()
            raise
    return subprocess.CompletedProcess(words, process.returncode, out, errors)


def lapse(*arguments, folder, ranks=None):
    launcher = [MPIEXEC, "-n", ranks] if ranks else []
    return launch([*launcher, LAPSE, *arguments], folder)


def overrides(settings):
    return [word for key, value in settings.items() for word in ("--set", f"{key} = {value}")]


def names(folder):
    return sorted(path.name for path in folder.iterdir())


def results(folder):
    """The names of the snapshots and spectra."""
    return [name for name in names(folder) if name.startswith(("snap", "pk"))]


class Case(unittest.TestCase):
    @classmethod
    def new_folder(cls):
        folder = tempfile.TemporaryDirectory(prefix="lapse-")
        cls.addClassCleanup(folder.cleanup)
        return Path(folder.name)

    @classmethod
    def simulate(cls, settings, *options, ranks=None, file=SMALL):
        """Runs `file` with these lines replaced, and returns the folder of its output."""
        folder = cls.new_folder()
        done = lapse("run", file, *overrides(settings), *options, folder=folder, ranks=ranks)
        if done.returncode != 0:
            raise AssertionError(f"{done.args} ended with status {done.returncode}:\n{done.stdout}{done.stderr}")
        return folder

    def assert_ended(self, done, status, *phrases):
        """With this status, and with each phrase on standard error."""
        self.assertEqual(done.returncode, status, done.stderr)
        for phrase in phrases:
            self.assertIn(phrase, done.stderr)
