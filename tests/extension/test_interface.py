"""Each part of the interface against theory or the reference. TARGET is "BACKEND PRECISION RANKS_Z RANKS_Y"."""

import os
import shutil
import unittest

import numpy as np
from formats import read_field, read_pcls
from harness import SMALL, SOURCE, Case, lapse, overrides

BACKEND, PRECISION, Z, Y = os.environ["TARGET"].split()
RANKS = int(Z) * int(Y) if Z + Y != "11" else None
OPTIONS = ["--backend", BACKEND, "--precision", PRECISION, *(["-n", Z, "-m", Y] if RANKS else [])]
ROUNDING = 1e-9 if PRECISION == "double" else 2e-4

N, A, COUPLING = 12, 1 / 101, 1.5 * (240 / 2997.92458) ** 2  # of small.ini; the last is 4 pi G
PROBE = {"extensions": "probe", "Pk redshifts": "", "Pk outputs": "", "snapshot redshifts": 70}
# Arrays are [z][y][x].
POSITION = np.indices((N, N, N))[::-1] / N
K_SQUARED = (2 * N * np.sin(np.pi / N)) ** 2


def wave(*waves, shift=0):
    return np.cos(2 * np.pi * (np.tensordot(waves, POSITION, 1) + shift / N) + 1)


def near(f, x, y, z):
    return np.roll(f, (-z, -y, -x), (0, 1, 2))


def field(folder, name, number=0):
    return read_field(folder / f"snap{number:03}_{name}.h5").astype(float)


class Interface(Case):
    def run_probe(self, settings):
        return self.simulate(PROBE | settings, *OPTIONS, ranks=RANKS)

    def assert_close(self, found, expected, limit=ROUNDING):
        self.assertLess(np.abs(found - expected).max(), limit * np.abs(expected).max())

    def test_kernels(self):
        own = ["pattern", "near", "forward", "laplacian", "smooth", "reduced", "matter", "phi", "chi", "b"]
        outputs = ", ".join(["phi", "chi", "B", "T00", *(f"probe_{name}" for name in own)])
        folder = self.run_probe({"snapshot outputs": outputs, "Pk redshifts": 70, "Pk outputs": "phi, probe_phi"})

        pattern = wave(1, 2, -3) + 2 * wave(0, -1, 2) - 0.5
        total = sum(i * near(pattern, i % 3 - 1, i // 3 % 3 - 1, i // 9 - 1) for i in range(27))
        axes = np.eye(3, dtype=int)
        smooth = sum(
            c * wave(*n) * np.exp(-np.pi * np.linalg.norm(n) / 10) for c, n in ((1, (1, 2, -3)), (2, (0, -1, 2)))
        )
        b = field(folder, "B") / 71**2
        expected = {
            "pattern": pattern,
            "near": total,
            "forward": sum(2**i * N * (near(total, *axes[i]) - total) for i in range(3)),
            "laplacian": total + sum(N * N * (near(pattern, *e) - 2 * pattern + near(pattern, *-e)) for e in axes),
            "smooth": smooth,
            "reduced": np.abs(pattern).max() * near(smooth, 1, -1, 1) - 0.5,
            "matter": field(folder, "T00"),
            "phi": near(field(folder, "phi"), -1, 1, -1),
            "chi": near(field(folder, "chi"), 1, -1, 0),
            "b": near(b[..., 0], 0, 1, 0) + 2 * near(b[..., 1], 0, 0, -1) + 4 * b[..., 2],
        }
        for name, values in expected.items():
            with self.subTest(name):
                self.assert_close(field(folder, f"probe_{name}"), values)
        self.assert_close(*(np.loadtxt(folder / f"pk000_{name}.dat")[:, 1] for name in ("probe_phi", "phi")), 1e-4)

    def excess(self, settings, names):
        """What sources of amplitude 1 add to fields, per unit of 8 pi G / k^2."""
        settings = settings | {"snapshot outputs": ", ".join(names)}
        amplitude = 1e-3
        sourced, plain = self.run_probe(settings | {"probe source": amplitude}), self.run_probe(settings)
        return [(field(sourced, name) - field(plain, name)) * K_SQUARED / (2 * COUPLING * amplitude) for name in names]

    def test_sources_in_the_first_cycle(self):
        settings = {"gravity theory": "Newton", "vector method": "elliptic", "snapshot redshifts": 100}
        phi, chi, b, h = self.excess(settings, ["phi", "chi", "B", "hij"])
        along_z, limit = wave(0, 0, 1), 1e-3  # phi's own stress is of second order
        self.assert_close(phi, -along_z / (2 * A), limit)
        self.assert_close(chi, -along_z / A, limit)
        self.assert_close(b, 2 * np.stack([wave(0, 1, 0), 2 * along_z, 3 * wave(1, 0, 0)], axis=-1) / A**2, limit)
        self.assert_close(h, 2 * np.multiply.outer(along_z, [5, 2, 0, -5, 0, 0]) / A, limit)

    def test_sources_in_the_second_cycle(self):
        a = 1 / 100
        phi, b = self.excess({"snapshot redshifts": 99, "scheme": "gevolution"}, ["phi", "B"])
        folder = self.run_probe({"snapshot redshifts": 99})
        tau, hubble = np.loadtxt(folder / "run_background.dat", usecols=(1, 3), unpack=True)
        dtau = tau[1] - tau[0]
        friction = 3 * hubble[1] * np.sqrt(COUPLING / 1.5) / dtau
        chi = -wave(0, 0, 1) / A  # of the first cycle, which is a source of phi now
        source = wave(0, 0, 1) * K_SQUARED / (2 * a) - friction * dtau * hubble[1] * np.sqrt(COUPLING / 1.5) * chi
        self.assert_close(phi, -source / (K_SQUARED + friction) - 0.01 * K_SQUARED / (2 * a * friction), 2e-2)
        slope = N * (wave(0, 0, 1) - wave(0, 0, 1, shift=-1))
        self.assert_close(b, -2 * dtau / a * np.multiply.outer(slope, [3, 4, 0]), 1e-3)
        # b' is proportional to a, which the accurate scheme takes in the middle of the step.
        (b,) = self.excess({"snapshot redshifts": 99}, ["B"])
        self.assert_close(b, -dtau * (A + a) / a**2 * np.multiply.outer(slope, [3, 4, 0]), 1e-3)

    def test_a_potential_can_cancel_gravity(self):
        for order in (1, 2, 4):
            species = {"baryon treatment": "sample", "tiling factor": "3, 3", "probe pulled species": "b"}
            rest = {"gravity theory": "Newton", "gradient order": order, "probe pull": -1}
            folder = self.run_probe(species | rest | {"snapshot redshifts": "100, 70", "snapshot outputs": "pcls"})
            before, after = (
                {s: read_pcls(folder / f"snap00{n}_{s}.h5").velocities for s in ("cdm", "b")} for n in "01"
            )
            self.assert_close(after["b"], before["b"])
            self.assertGreater(np.linalg.norm(after["cdm"]) / np.linalg.norm(before["cdm"]), 1.2)

    def test_whole_run_is_the_references(self):
        names = ["phi", "chi", "B", "hij", "scalar_value", "scalar_momentum", "scalar_density", "probe_memory"]
        settings = PROBE | {
            "extensions": "scalar, probe",
            "scalar isocurvature": 300,
            "probe pull": 0.5,
            "probe remembers": "yes",
            "Ngrid": 8,
            "tiling factor": 2,
            "time step limit": 0.3,
            "snapshot redshifts": 10,
            "snapshot outputs": ", ".join(names),
        }
        for options in (
            {"vector method": "parabolic"},
            {"stress deposit": "CIC", "tensor evolution": "yes", "vector method": "elliptic"},
        ):
            example = SOURCE / "examples/scalar_field/quintessence.ini"
            folder = self.simulate(settings | options, *OPTIONS, ranks=RANKS, file=example)
            other = ["--backend", "cpu" if BACKEND == "reference" else "reference", "--precision", "double"]
            expected = self.simulate(settings | options, *other, file=example)
            for name in names:
                with self.subTest(name, **options):
                    self.assert_close(field(folder, name), field(expected, name), 50 * ROUNDING)

    def test_resumes_with_its_state(self):
        settings = PROBE | {"probe remembers": "yes", "hibernation redshifts": 85, "time step limit": 0.05}
        settings |= {"snapshot outputs": "probe_memory"}
        straight, folder = self.run_probe(settings), self.new_folder()
        shutil.copy(straight / "restart000.checkpoint", folder)
        done = lapse("run", SMALL, *overrides(settings), *OPTIONS, "--resume", folder=folder, ranks=RANKS)
        self.assert_ended(done, 0)
        self.assertIn("restart000.checkpoint at cycle", done.stdout)
        self.assert_close(field(folder, "probe_memory"), field(straight, "probe_memory"), ROUNDING / 100)

    def test_unsound_reads_stop_the_run(self):
        for fault, name in (("race", "memory"), ("reach", "memory"), ("largest", "clock")):
            settings = overrides(PROBE | {"probe fault": fault})
            done = lapse("run", SMALL, *settings, *OPTIONS, folder=self.new_folder(), ranks=RANKS)
            self.assert_ended(done, 1, f"cycle 0 (z = 100): probe_{name} is not finite")


if __name__ == "__main__":
    # Says whether there is a device at all, in the words by which CTest skips the test.
    trial = lapse("run", SMALL, *overrides(PROBE), *OPTIONS[:4], folder=Interface.new_folder())
    if trial.returncode != 0:
        raise SystemExit(trial.stderr)
    unittest.main()
