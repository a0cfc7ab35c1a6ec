"""Runs on up to 16 ranks against the reference: awkward meshes, a lone clump, and particles that outrun the domains."""

import os
import struct
import unittest

import numpy as np
from formats import GADGET_HEADER, file_error, read_pcls
from harness import DOUBLE, SMALL, Case, lapse, overrides, results
from runs import SHORT, read_timing
from traffic import Run

os.environ["OMP_NUM_THREADS"] = "1"

OUTPUT = {"snapshot outputs": "phi, B, pcls, Gadget2", "Pk outputs": "delta, chi"}
BOX = 24.0  # Mpc/h
A = 1 / 101
LIGHT = 299792.458


def write_gadget(path, positions, speeds):
    """`positions` are in units of the box, and `speeds` in those of light."""
    count = len(positions)
    header = bytearray(256)
    values = {"count": count, "total": count, "files": 1, "a": A, "redshift": 1 / A - 1, "box": 1000 * BOX}
    for name, value in values.items():
        offset, kind = GADGET_HEADER[name]
        struct.pack_into("<" + kind, header, offset, value)
    arrays = [(1000 * BOX * positions).astype("<f4"), (speeds * LIGHT / A**0.5).astype("<f4"), np.arange(count)]
    with path.open("wb") as file:
        for record in [header, *(array.tobytes() for array in arrays)]:
            marker = struct.pack("<I", len(record))
            file.write(marker + record + marker)


class Layouts(Case):
    def from_particles(self, positions, speeds):
        """The settings of one step from them."""
        file = self.new_folder() / "start"
        write_gadget(file, positions, speeds)
        start = {"IC generator": "read from disk", "particle file": file, "boxsize": BOX, "Ngrid": 32}
        return start | OUTPUT | {"Courant factor": 1000, "snapshot redshifts": 90, "Pk redshifts": 90}

    def assert_same_files(self, expected, folder):
        self.assertEqual(results(folder), results(expected))
        for name in results(expected):
            # Spectra are printed with seven digits, and Gadget-2 holds float32.
            self.assertLess(file_error(expected / name, folder / name), 1e-8 if name.endswith(".h5") else 2e-6, name)

    def on_a_prime_mesh(self, rank_counts):
        settings = SHORT | OUTPUT | {"Ngrid": 17}
        reference = self.simulate(settings, "--backend", "reference")
        for ranks in rank_counts:
            with self.subTest(ranks=ranks):
                self.assert_same_files(reference, self.simulate(settings, *DOUBLE, ranks=ranks))

    def with_one_clump(self, along_z, along_y):
        random = np.random.default_rng(1)
        positions = random.random((4000, 3))
        positions[40:, 1:] = 0.05 + 0.1 * positions[40:, 1:]
        settings = self.from_particles(positions, 1e-4 * random.normal(size=(4000, 3)))
        ranks, folder = along_z * along_y, self.new_folder()
        done = lapse("run", SMALL, *overrides(settings), *DOUBLE, "-n", along_z, folder=folder, ranks=ranks)
        self.assert_ended(done, 0)
        self.assert_same_files(self.simulate(settings, "--backend", "reference"), folder)
        imbalance = read_timing(folder)["imbalance"]
        self.assertTrue(0.99 * ranks <= imbalance < ranks, imbalance)
        self.assertIn(f"load imbalance: up to {imbalance:.2f} times", done.stdout)

    def with_fast_particles(self, along_z, along_y):
        random = np.random.default_rng(2)
        start = random.integers(0, 2**14, (3000, 3)) / 2**14 + 2**-15
        settings = self.from_particles(start, random.uniform(-0.5, 0.5, (3000, 3)))
        settings |= {"snapshot outputs": "phi, B, pcls", "Pk outputs": "phi", "scheme": "gevolution"}
        run = Run(32, along_z, along_y, real_bytes=8)
        folder = self.simulate(settings, *DOUBLE, "-n", along_z, ranks=run.ranks)
        self.assert_same_files(self.simulate(settings, "--backend", "reference"), folder)

        timing = read_timing(folder)
        self.assertEqual(timing["cycles"], 2)
        end = read_pcls(folder / "snap000_cdm.h5").positions
        hops = (np.floor(end * [0, along_y, along_z]) - np.floor(start * [0, along_y, along_z])).astype(int)
        self.assertEqual(set(hops[:, 2] % along_z), set(range(along_z)), "some should land in every domain")
        # Each goes straight to its new rank, as an ID and six doubles.
        meshes = run.relativistic_step() * 2 + run.phi() * -1 + run.forward(1)
        self.assertEqual(timing["sent_bytes"] - meshes.bytes, 56 * np.count_nonzero(hops.any(axis=1)))


class Quick(Layouts):
    def test_a_mesh_that_does_not_divide(self):
        self.on_a_prime_mesh([5, 16])

    def test_nearly_all_particles_on_one_rank(self):
        self.with_one_clump(2, 2)

    def test_particles_that_cross_several_domains(self):
        self.with_fast_particles(8, 1)

    def test_a_run_repeats_bit_for_bit_whenever_its_messages_arrive(self):
        settings = SHORT | OUTPUT | {"Ngrid": 48, "tiling factor": 6}
        first, second = (self.simulate(settings, "-n", 2, ranks=4) for _ in range(2))
        self.assertEqual(len(results(first)), 6)
        for name in results(first):
            self.assertEqual((first / name).read_bytes(), (second / name).read_bytes(), name)


class Long(Layouts):
    def test_a_mesh_that_does_not_divide(self):
        self.on_a_prime_mesh(range(1, 16))

    def test_nearly_all_particles_on_one_rank(self):
        self.with_one_clump(5, 3)

    def test_particles_that_cross_several_domains(self):
        self.with_fast_particles(8, 2)


if __name__ == "__main__":
    unittest.main()
