"""RELIC against theory: the particles' density is the given field, and their momenta are the given gradient."""

import unittest

import numpy as np
from formats import read_field, read_pcls, relative_error, rms
from harness import DOUBLE
from scenes import BOX, CONTRAST, FIRST_FLOW, FLOW, OMEGA, PHI, A, StartCase, cloud_in_cell, filtered, nodes, relic
from writers import write_field

OUTPUTS = {"snapshot outputs": "pcls, T00, phi"}


def with_window(field, n):
    return filtered(field(nodes(n)), lambda angles: np.prod(np.sinc(angles / np.pi) ** 2, axis=0))


class Relic(StartCase):
    def test_energy_density_and_phi(self):
        """With the first-order momenta kept, the run's T00 is the one that the generator aims at."""
        cases = (["--backend", "reference"], None, "f8"), ([], None, "f4"), (["-n", 2, "-m", 2], 4, "f8"), ([], 3, "f8")
        for options, ranks, real in cases:
            settings = relic(self.new_folder(), 16, real, flow=FIRST_FLOW) | OUTPUTS
            folder = self.start(settings, *options, ranks=ranks)
            density = read_field(folder / "snap000_T00.h5") / OMEGA
            error = relative_error(with_window(CONTRAST, 16), density - density.mean())
            self.assert_below(f"contrast, {options}, {ranks or 1} ranks", error, 1e-4)
            self.assert_below("phi", relative_error(with_window(PHI, 16), read_field(folder / "snap000_phi.h5")), 1e-6)

    def test_the_error_of_the_density_falls_as_the_cube_of_the_amplitude(self):
        """The first displacement leaves a relative error of the contrast's order; each correction gains an order."""
        errors = []
        for scale in 1, 0.5:
            settings = relic(inputs := self.new_folder(), 16) | {"gravity theory": "Newton"}
            write_field(inputs / "delta.h5", scale * CONTRAST(nodes(16)))
            x = read_pcls(self.start(settings, *DOUBLE) / "snap000_cdm.h5").positions
            errors.append(relative_error(scale * with_window(CONTRAST, 16), cloud_in_cell(x, 16) - 1))
        self.assert_below("rest-mass contrast", errors[0], 1e-4)
        print(f"order: {np.log2(errors[0] / errors[1]):.2f} (at least 2.8)")
        self.assertGreater(np.log2(errors[0] / errors[1]), 2.8)

    def test_a_field_with_power_up_to_the_nyquist_wavenumber(self):
        """Its products reach the modes in which the lattice's kernel vanishes."""

        def spectrum(angles):
            size = np.sqrt((angles**2).sum(axis=0))
            return 1 / np.where((size > 0) & (size < np.pi / 2), size, np.inf)

        contrast = filtered(np.random.default_rng(8).normal(size=(32, 32, 32)), spectrum)
        contrast *= 0.03 / rms(contrast)
        settings = relic(inputs := self.new_folder(), 32) | {"gravity theory": "Newton"}
        write_field(inputs / "delta.h5", contrast)
        x = read_pcls(self.start(settings) / "snap000_cdm.h5").positions
        error = relative_error(with_window(lambda _: contrast, 32), cloud_in_cell(x, 32) - 1)
        self.assert_below("broad spectrum", error, 3e-3)

    def test_centred_momenta_are_the_gradient_at_the_particle(self):
        found = read_pcls(self.start(relic(self.new_folder(), 32), ranks=2) / "snap000_cdm.h5")
        error = relative_error(A / BOX * FLOW.gradient(found.positions), found.velocities)
        self.assert_below("centred momenta", error, 3e-2)

    def test_momenta_converge_to_the_gradient(self):
        """At order 1, the slope along its own axis is the same throughout a cell: that in its middle."""
        errors = []
        for n in 16, 32:
            settings = relic(self.new_folder(), n) | {"gradient order": 1}
            found = read_pcls(self.start(settings, ranks=2) / "snap000_cdm.h5")
            x, middles = found.positions, (np.floor(n * found.positions) + 0.5) / n
            slopes = np.transpose(
                [FLOW.gradient(np.where(along, middles, x))[:, i] for i, along in enumerate(np.eye(3))]
            )
            errors.append(relative_error(A / BOX * slopes, found.velocities))
        self.assert_below("momenta on 32^3", errors[1], 2e-2)
        self.assert_below(
            "against the gradient at the particle", relative_error(A / BOX * FLOW.gradient(x), found.velocities), 3e-2
        )
        print(f"order: {np.log2(errors[0] / errors[1]):.2f} (at least 1.9)")
        self.assertGreater(np.log2(errors[0] / errors[1]), 1.9)

    def test_baryons_move_with_the_dark_matter(self):
        settings = relic(self.new_folder(), 16) | {"baryon treatment": "sample", "gravity theory": "Newton"}
        folder = self.start(settings | {"tiling factor": "4, 8"}, *DOUBLE)
        cdm, baryons = (cloud_in_cell(read_pcls(folder / f"snap000_{tag}.h5").positions, 16) for tag in ("cdm", "b"))
        expected = with_window(CONTRAST, 16)
        self.assert_below("both", relative_error(expected, (5 * cdm + baryons) / 6 - 1), 1e-4)
        self.assert_below("baryons against dark matter", rms(baryons - cdm) / rms(expected), 1e-3)

    def test_a_sparse_lattice_gets_the_long_waves(self):
        expected = np.fft.fftn(with_window(CONTRAST, 32))
        given = abs(expected) > 0.1 * abs(expected).max()
        for tiling in 4, 2:
            settings = relic(self.new_folder(), 32) | {"gravity theory": "Newton", "tiling factor": tiling}
            positions = read_pcls(self.start(settings, *DOUBLE) / "snap000_cdm.h5").positions
            found = np.fft.fftn(cloud_in_cell(positions, 32))
            self.assert_below(f"tiling factor {tiling}", max(abs(found[given] / expected[given] - 1)), 0.01)

    def test_bad_fields(self):
        settings = relic(inputs := self.new_folder(), 8)
        self.assert_refused(settings | {"Ngrid": 12}, "delta.h5: has the shape (8, 8, 8), but Ngrid = 12")
        self.assert_refused(settings | {"velocity file": inputs / "v1.h5"}, "velocity file", "two files")
        self.assert_refused(settings | {"m_ncdm": 0.1, "T_cmb": 2.7255}, "RELIC makes no non-cold particles")
        values = FLOW(nodes(8))
        values[7, 2, 3] = np.nan
        write_field(inputs / "v2.h5", values)
        self.assert_refused(settings, "v2.h5", "not finite, at [z][y][x] = [7][2][3]", ranks=2)
        write_field(inputs / "v2.h5", nodes(8))
        self.assert_refused(settings, "v2.h5: has 3 component(s)")


if __name__ == "__main__":
    unittest.main()
