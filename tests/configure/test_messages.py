"""What CMake says of a missing library, an old compiler or an unusable nvcc. CTest names the tools."""

import os
import subprocess
import tempfile
import unittest
from pathlib import Path

CMAKE = os.environ["CMAKE"]
SOURCE = Path(__file__).resolve().parents[2]


class Case(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory(prefix="lapse-")
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def configure(self, source, *options, **variables):
        """Returns the status and what the scripts would show, without CMake's line breaks."""
        environment = {key: value for key, value in os.environ.items() if not key.startswith("CUDA")} | variables
        command = [CMAKE, "-S", source, "-B", self.folder / "build", "--log-level=WARNING", *options]
        command.append(f"-DCMAKE_MAKE_PROGRAM={os.environ['BUILD_TOOL']}")
        done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
        return done.returncode, " ".join(done.stderr.split())

    def assert_one_message(self, result, kind, *phrases):
        status, text = result
        self.assertEqual(status != 0, kind == "Error", text)
        self.assertEqual(text.count("CMake Error") + text.count("CMake Warning"), 1, text)
        for phrase in (f"CMake {kind}", *phrases):
            self.assertIn(phrase, text)


class Project(Case):
    def test_all_missing_libraries_are_in_one_message(self):
        names = ["MPI", "HDF5", "fmt", "Eigen3", "CLI11", "nlohmann_json", "GTest", "rapidcheck", "Boost", "benchmark"]
        result = self.configure(SOURCE, *(f"-DCMAKE_DISABLE_FIND_PACKAGE_{name}=ON" for name in names))
        self.assert_one_message(result, "Error", *names, "-DLAPSE_TESTS=OFF", "environment.yml")

    def test_gcc_11_is_refused(self):
        pretence = self.folder / "gcc11.cmake"
        pretence.write_text("set(CMAKE_CXX_COMPILER_ID GNU)\nset(CMAKE_CXX_COMPILER_VERSION 11.4.0)\n")
        result = self.configure(SOURCE, f"-DCMAKE_PROJECT_lapse_INCLUDE={pretence}")
        self.assert_one_message(result, "Error", "GCC 12 or later", "version 11.4.0")


class Nvcc(Case):
    """A project of cmake/Cuda.cmake alone, with a script in place of nvcc."""

    def setUp(self):
        super().setUp()
        (self.folder / "CMakeLists.txt").write_text(
            "cmake_minimum_required(VERSION 3.25)\nproject(probe NONE)\nset(LAPSE_CUDA ON)\n"
            f'set(CMAKE_CXX_COMPILER /chosen/c++)\ninclude("{SOURCE}/cmake/Cuda.cmake")\n'
        )

    def nvcc(self, version):
        """One that refuses every host compiler, and names it."""
        path = self.folder / version / "nvcc"
        path.parent.mkdir()
        path.write_text(
            f'#!/bin/sh\n[ "$1" = --version ] && echo "release {version}, V{version}.1" && exit\n'
            'echo "error: unsupported $1 $2" >&2\nexit 1\n'
        )
        path.chmod(0o755)
        return path

    def test_none(self):
        nowhere = [f"-DCMAKE_FIND_ROOT_PATH={self.folder}", "-DCMAKE_FIND_ROOT_PATH_MODE_PROGRAM=ONLY"]
        result = self.configure(self.folder, *nowhere)
        self.assert_one_message(result, "Warning", "nvcc was not found", "-DLAPSE_CUDA=OFF")

    def test_one_that_does_not_run(self):
        result = self.configure(self.folder, CUDACXX=str(self.folder / "absent"))
        self.assert_one_message(result, "Warning", "absent does not run")

    def test_one_that_refuses_the_chosen_compiler(self):
        result = self.configure(self.folder, f"-DCMAKE_CUDA_COMPILER={self.nvcc('12.4')}")
        self.assert_one_message(result, "Warning", "12.4 fails", "error: unsupported -ccbin /chosen/c++")

    def test_an_old_one_is_forgotten_at_the_next_configuration(self):
        for version, phrase in (("11.8", "is version 11.8, and lapse needs 12.0"), ("12.4", "12.4 fails")):
            result = self.configure(self.folder, PATH=f"{self.nvcc(version).parent}:{os.environ['PATH']}")
            self.assert_one_message(result, "Warning", phrase)


if __name__ == "__main__":
    unittest.main()
