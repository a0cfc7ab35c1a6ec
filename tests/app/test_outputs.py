"""Each file against what NumPy makes of the others, and against the same file asked for in another way."""

import itertools
import unittest

import numpy as np
from formats import file_error, read_attributes, read_field, read_gadget, read_pcls, relative_error
from harness import DOUBLE, EVERYTHING, FIELDS, SPECTRA, Case, names, results

N, BOX, BINS, A = 12, 240, 11, 0.5
OMEGA_MATTER = (0.022032 + 0.12038) / 0.67556**2


def spectrum(field, windowed):
    """k, power and count of the bins that have modes. The field is indexed [z, y, x, component]."""
    n = np.stack(np.meshgrid(*[np.fft.fftfreq(N, 1 / N)] * 3, indexing="ij"))
    k = 2 * np.pi * np.linalg.norm(n, axis=0)
    power = k**3 / (2 * np.pi**2) * (abs(np.fft.fftn(field, axes=(0, 1, 2)) / N**3) ** 2).sum(axis=3)
    if windowed:
        power /= np.prod(np.sinc(n / N), axis=0) ** 2
    place = np.floor(BINS * k / k.max())
    masks = [mask for i in range(BINS) if (mask := (place == i) & (k > 0)).any()]
    return np.array([[k[mask].mean() / BOX, power[mask].mean(), mask.sum()] for mask in masks])


def cloud_in_cell(positions):
    """For each corner of a particle's cell: its [z, y, x] index, and its weight along each axis."""
    cell, offset = np.divmod(N * positions, 1)
    for corner in itertools.product((0, 1), repeat=3):
        index = tuple(((cell + corner) % N).astype(int).T[::-1])
        yield np.array(corner), index, np.where(corner, offset, 1 - offset)


class Contents(Case):
    @classmethod
    def setUpClass(cls):
        cls.folder = cls.simulate(EVERYTHING, *DOUBLE)

    def field(self, name):
        return read_field(self.folder / f"snap000_{name}.h5")

    def test_spectra_are_those_of_the_snapshots(self):
        sources = {name: (name, 1) for name in ("phi", "chi", "B", "hij", "psiN")} | {
            "T00": ("T00", A**3),
            "rhoN": ("rhoN", A**3),
            "delta": ("T00", OMEGA_MATTER),
            "deltaN": ("rhoN", OMEGA_MATTER),
        }
        for name, (source, unit) in sources.items():
            with self.subTest(name):
                field = self.field(source).reshape(N, N, N, -1) / unit
                if name == "hij":
                    field = field[..., [0, 1, 2, 1, 3, 4, 2, 4, 5]]
                found = np.loadtxt(self.folder / f"pk000_{name}.dat", usecols=(0, 1, 4))
                # The hij snapshot has the previous cycle's phi in its source.
                tolerance = 1e-4 if name == "hij" else 1e-6
                np.testing.assert_allclose(found, spectrum(field, source in ("T00", "rhoN")), rtol=tolerance)

    def test_the_density_is_that_of_the_particles(self):
        particles = read_pcls(self.folder / "snap000_cdm.h5")
        np.testing.assert_array_equal(particles.ids, np.arange(N**3))
        self.assertAlmostEqual(particles.header["mass"] * N**3, OMEGA_MATTER)
        density = np.zeros((N, N, N))
        for _, index, weights in cloud_in_cell(particles.positions):
            np.add.at(density, index, OMEGA_MATTER * weights.prod(axis=1))
        self.assertLess(relative_error(density, self.field("rhoN")), 1e-12)

    def test_gadget_has_the_particles_in_its_own_units_with_synchronous_velocities(self):
        raw, gadget = read_pcls(self.folder / "snap000_cdm.h5"), read_gadget(self.folder / "snap000_cdm")
        self.assertLess(relative_error(299792.458 * raw.velocities / A**1.5, gadget.velocities), 1e-6)
        self.assertEqual([gadget.header[key] for key in ("a", "redshift", "box", "files")], [A, 1, 1000 * BOX, 1])
        self.assertAlmostEqual(gadget.header["mass"] * N**3 / (27.75 * OMEGA_MATTER * BOX**3), 1, delta=1e-3)
        np.testing.assert_allclose(gadget.positions, 1000 * BOX * raw.positions, rtol=1e-7)

    def test_gevolutions_scheme_takes_half_a_step_of_lag_out_of_gadget_velocities(self):
        folder = self.simulate({"scheme": "gevolution", "snapshot outputs": "phi, pcls, Gadget2"}, *DOUBLE)
        raw, gadget = read_pcls(folder / "snap000_cdm.h5"), read_gadget(folder / "snap000_cdm")
        phi, gradient = read_field(folder / "snap000_phi.h5"), np.zeros_like(raw.positions)
        for corner, index, weights in cloud_in_cell(raw.positions):
            across = np.roll(weights, 1, axis=1) * np.roll(weights, 2, axis=1)
            gradient += N * phi[index][:, None] * (2 * corner - 1) * across
        lag = np.diff(np.loadtxt(folder / "run_background.dat")[-2:, 1]) / 2
        peculiar = 299792.458 * (raw.velocities / A - lag * gradient)
        self.assertLess(relative_error(peculiar / np.sqrt(A), gadget.velocities), 1e-5)

    def test_hdf5_files_say_what_they_are(self):
        for name in [*FIELDS, "cdm"]:
            attributes = read_attributes(self.folder / f"snap000_{name}.h5")
            self.assertEqual([attributes[key] for key in ("redshift", "scale_factor", "box_size_Mpc_h")], [1, A, BOX])
            self.assertRegex(attributes["lapse_version"].decode(), r"^\d+\.\d+\.\d+$")

    def test_downgrading_takes_means_over_cubes(self):
        coarse = self.simulate(EVERYTHING | {"downgrade factor": 3}, *DOUBLE)
        for name in FIELDS:
            means = self.field(name).reshape(4, 3, 4, 3, 4, 3, -1).mean(axis=(1, 3, 5)).squeeze()
            self.assertLess(relative_error(means, read_field(coarse / f"snap000_{name}.h5")), 1e-10, name)

    def test_single_precision_writes_the_same_in_float32(self):
        single = self.simulate(EVERYTHING)
        for name in results(self.folder):
            self.assertLess(file_error(self.folder / name, single / name), 1e-3, name)
        self.assertEqual({read_field(single / f"snap000_{name}.h5").dtype for name in FIELDS}, {np.dtype("<f4")})
        self.assertEqual(read_field(single / "snap000_cdm.h5").dtype.itemsize, 32)


class Bins(Case):
    def test_with_more_bins_than_lengths_of_k_each_row_has_the_modes_of_one_length(self):
        """As in gevolution, the mode in the corner of the cube belongs to no bin."""
        for n in 16, 15:
            start = {"snapshot outputs": "", "Pk redshifts": 100, "Pk outputs": "delta, phi, B"}
            folder = self.simulate(start | {"Ngrid": n, "tiling factor": 4, "Pk bins": 1024})
            waves = np.fft.fftfreq(n, 1 / n).round()
            squares, counts = np.unique(sum(axis**2 for axis in np.meshgrid(waves, waves, waves)), return_counts=True)
            self.assertEqual(len(results(folder)), 3)
            for name in results(folder):
                rows = np.loadtxt(folder / name)
                self.assertTrue(np.isfinite(rows).all() and (rows >= 0).all(), name)
                np.testing.assert_allclose(rows[:, 0], 2 * np.pi / BOX * np.sqrt(squares[1:-1]), 1e-6)
                np.testing.assert_array_equal(rows[:, 4], counts[1:-1])


class NothingIsLost(Case):
    def test_every_entry_of_a_long_list_gets_its_file(self):
        redshifts = [tenths / 10 for tenths in range(34, -1, -1)]
        lists = dict.fromkeys(["snapshot redshifts", "Pk redshifts"], ", ".join(map(str, redshifts)))
        folder = self.simulate(lists | {"Ngrid": 8, "tiling factor": 2})
        self.assertEqual(len(results(folder)), 70)
        for i, redshift in enumerate(redshifts):
            self.assertIn(f"z={redshift:f}", (folder / f"pk{i:03}_delta.dat").read_text())
            self.assertAlmostEqual(read_attributes(folder / f"snap{i:03}_phi.h5")["redshift"], redshift)

    def test_a_missing_folder_is_made_for_each_kind_of_output_alone(self):
        cone = {"lightcone vertex": "0, 0, 0", "lightcone redshift": 50, "lightcone outputs": "Gadget2"}
        nothing = dict.fromkeys(["snapshot redshifts", "snapshot outputs", "Pk redshifts", "Pk outputs"], "")
        spectrum = {"Pk redshifts": 50, "Pk outputs": "delta"}
        for settings, pattern in (
            (spectrum, "a/b/pk000_delta.dat"),
            ({"snapshot redshifts": 50, "snapshot outputs": "phi"}, "a/b/snap000_phi.h5"),
            (cone | {"lightcone file base": "c/cone"}, "a/b/c/cone_*_cdm"),
            (spectrum | {"hibernation redshifts": 80, "hibernation path": "d/e/"}, "d/e/*.checkpoint"),
        ):
            folder = self.simulate(nothing | settings | {"output path": "a/b/"})
            self.assertTrue(list(folder.glob(pattern)), pattern)


class Independence(Case):
    def test_each_output_alone_equals_that_of_a_run_with_everything(self):
        alone = [("snapshot outputs", name) for name in [*FIELDS, "pcls", "Gadget2"]]
        alone += [("Pk outputs", name) for name in SPECTRA]
        times = {"output timing": "gevolution", "snapshot redshifts": "101, 9, 1", "Pk redshifts": "101, 20, 1"}
        for gravity, method in (("GR", "parabolic"), ("Newton", "parabolic"), ("Newton", "elliptic")):
            settings = times | {"gravity theory": gravity, "vector method": method}
            everything = self.simulate(settings | EVERYTHING, *DOUBLE)
            for key, output in alone:
                with self.subTest(gravity=gravity, method=method, key=key, output=output):
                    folder = self.simulate(settings | dict.fromkeys(EVERYTHING, "") | {key: output}, *DOUBLE)
                    self.assertEqual(len(results(folder)), 3)
                    for name in results(folder):
                        self.assertLess(file_error(everything / name, folder / name), 1e-9, name)

    def test_a_used_folder_changes_nothing(self):
        settings = {"output timing": "gevolution", "snapshot outputs": "phi, Gadget2"}
        fresh = self.simulate(settings)
        used = self.simulate(settings | {"seed": 6, "Ngrid": 16, "tiling factor": 4})
        self.simulate(settings | {"output path": f"{used}/"})
        self.assertEqual(names(used), names(fresh))
        for name in [*results(fresh), "run_background.dat"]:
            self.assertEqual((used / name).read_bytes(), (fresh / name).read_bytes(), name)

    def test_a_path_is_plain_text(self):
        path = "a b/{0}%s$(c):d/"
        folder = self.simulate({"output path": path, "snapshot outputs": "phi, Gadget2"}, ranks=2)
        self.assertEqual(results(folder / path), ["pk000_delta.dat", "snap000_cdm", "snap000_phi.h5"])

    def test_tracer_factor_zero_leaves_out_gadget_alone(self):
        folder = self.simulate({"snapshot outputs": "pcls, Gadget2", "tracer factor": 0})
        self.assertEqual(results(folder), ["pk000_delta.dat", "snap000_cdm.h5"])

    def test_newton_mode_has_zeros_for_the_means_in_the_background_table(self):
        table = np.loadtxt(self.simulate({"gravity theory": "Newton"}) / "run_background.dat")
        np.testing.assert_array_equal(table[:, 0], np.arange(len(table)))
        np.testing.assert_array_equal(table[:, 4:], 0)


if __name__ == "__main__":
    unittest.main()
