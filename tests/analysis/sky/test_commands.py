"""lccat, lcmap and raytrace as a user meets them: their files, options and errors."""

import os
import struct
import unittest
from unittest import mock

import healpy
import numpy as np
from formats import read_gadget
from harness import names
from synthetic import BOX, DIRECTION, VERTEX, Cone, SkyCase, cone_axes, frames, lookback, record

MAPS = ["lensingphi", "kappa", "isw", "shapiro", "potential"]
SLOPE = np.array([1e-8, -2e-8, 0.5e-8])


def ripples(places, time):
    """Single precision holds these values exactly."""
    return (1e-5 * np.sin(places @ [2e-3, 1e-3, -1e-3] + time / 3000)).astype("f4")


def on_axis(*distances):
    places = np.outer(distances, DIRECTION)
    return places, 100 + places


def two_cones(**options):
    return (
        Cone(
            far=1000, nside=lambda r: 4 if r < 500 else 8, particles={8: on_axis(900, 990), 9: on_axis(500)}, **options
        ),
        Cone(near=1000, half_angle=25, nside=lambda _: 32, particles={8: on_axis(1010, 1050)}, **options),
    )


class Maps(SkyCase):
    def results(self):
        return {name: (self.folder / name).read_bytes() for name in names(self.folder) if name.endswith(("fits", "h5"))}

    def test_pixel_order_precision_and_threads_change_nothing(self):
        found = []
        for threads, options in (("1", {}), ("3", {"real": "<f4", "nside_ring": 2})):
            self.universe(*two_cones(**options), phi=ripples)
            with mock.patch.dict(os.environ, OMP_NUM_THREADS=threads):
                self.tool("lcmap", "-d", 2550)
                self.tool("raytrace", "-d", 2550, "--catalogue")
            found.append(self.results())
        self.assertEqual(len(found[0]), 7)
        self.assertTrue(found[0] == found[1])

    def test_lcmap_in_a_pencil_against_closed_forms(self):
        self.universe(Cone(half_angle=25, nside=lambda r: 32 if r < 800 else 64), phi=lambda x, t: x @ SLOPE + 1e-8 * t)
        self.tool("lcmap", "-d", 2920, "-l", 0)
        inside = np.flatnonzero(self.map("kappa") != healpy.UNSEEN)
        rim = np.flatnonzero(self.map("isw") != healpy.UNSEEN)[len(inside) :]
        self.assertEqual([len(inside), len(rim)], [2 * 33 * 34, 4 * 34])
        rise = frames(64, inside)[0] @ SLOPE
        expected = {
            "potential": (-2920 * (rise - 1e-8), 1e-6),
            "shapiro": (-(2920**2) * (rise - 1e-8), 2e-3),
            # The sums leave out the half shell at the observer.
            "isw": (2e-8 * 2870, 1e-6),
            "lensingphi": (-2820 * (rise - 1e-8), 4e-3),
        }
        for name, (values, limit) in expected.items():
            self.compare(name, self.map(name)[inside], values, limit)
        outer = inside[2 * 24 * 25 :]  # lcmap's differences do not converge near the pole
        self.compare("kappa", self.map("kappa")[outer], -2820 * rise[outer], 0.05)

    def test_several_sources_are_numbered_outwards_and_files_are_replaced(self):
        self.universe(*two_cones(), phi=ripples)
        for tool, name, read in (("lcmap", "isw", self.map), ("raytrace", "rays", lambda n: self.rays(n)["kappa"])):
            self.tool(tool, "-d", 3200)
            self.tool(tool, "-z", 0.5)
            self.tool(tool, "-l", "0,1", "-d", f"{lookback(1 / 1.5)},700,1310")
            self.assertEqual(len(read(f"{name}_0")), 12 * 8**2)
            np.testing.assert_allclose(read(f"{name}_2"), read(name), rtol=1e-5, atol=1e-10)
            self.assertFalse(np.array_equal(read(f"{name}_1"), read(name)))
        self.assertAlmostEqual(self.rays()["SRCZ"], 0.5, 5)

    def test_rays_and_particles_that_leave_the_cone_are_flagged(self):
        """A uniform force along -x of the maps moves each ray by 0.03 along +x."""
        angles = np.array([-0.15, 0, 0.16, -0.16, 0.3, 0])
        places = np.stack([np.sin(angles), 0 * angles, np.cos(angles)], axis=1) @ cone_axes()
        places *= [[3000], [3000], [3000], [1000], [3000], [3300]]
        cone = Cone(half_angle=10, nside=lambda _: 64, particles={3: (places, 0 * places)})
        self.universe(cone, phi=lambda x, _: -1e-5 * (x @ cone_axes()[0]))
        done = self.tool("raytrace", "-d", 3000, "--catalogue")
        flags = self.rays()["flag"]
        pixels = np.flatnonzero(flags != healpy.UNSEEN)
        x, y, _ = healpy.pix2vec(64, pixels)
        margin = np.maximum(np.hypot(x, y), np.hypot(x + 0.03, y)) - np.sin(np.radians(10))
        clear = np.abs(margin) > 2e-3
        np.testing.assert_array_equal(flags[pixels][clear], margin[clear] > 0)
        np.testing.assert_array_equal(self.map("rays") == healpy.UNSEEN, flags != 0)
        self.assertIn(f"{np.sum(flags == 1)} left the cone", done.stdout)
        seen = self.catalogue()
        self.assertEqual(list(seen["flag"]), [1, 0, 0, 0, 1, 1])
        np.testing.assert_array_equal(np.isnan(seen["redshift"]), seen["flag"] != 0)

    def test_the_files_record_the_fields_and_newton_mode_draws_a_warning(self):
        inner, outer = two_cones()
        inner.fields, outer.fields = ("phi", "chi", "B"), ("phi", "chi")
        self.universe(inner, outer, chi=ripples, B=lambda x, _: 0 * x)
        self.assertEqual(self.tool("raytrace", "-d", "800,2000", "--catalogue").stderr, "")
        self.assertEqual(self.rays("rays_0")["FIELDS"], "phi, chi, B")
        self.assertEqual(self.rays("rays_1")["FIELDS"], "phi, chi, B (cone 0)")
        self.assertEqual(self.catalogue()["fields"], b"phi, chi, B (cone 0)")
        self.assertEqual(list(self.catalogue()["flag"]), [0] * 5)
        self.assertIn("H_T", self.tool("raytrace", "-d", 800, "--set", "gravity theory = Newton").stderr)
        self.assertEqual(self.rays()["GRAVITY"], "Newton")

    def test_overlapping_cones_give_each_particle_once(self):
        inner, outer = two_cones()
        outer.near, outer.particles = 0, {8: on_axis(900, 990, 1010)}
        self.universe(inner, outer)
        self.tool("raytrace", "--catalogue")
        self.assertEqual(list(self.catalogue()["ID"]), [0, 1, 2, 5])


class Joining(SkyCase):
    def test_files_are_joined_by_cycle_and_cone_and_split_evenly(self):
        self.universe(*two_cones(), redshift=0.25)
        self.tool("lccat", "-c", "0-20", "-n", 2, "-o", 2500)
        parts = [read_gadget(self.folder / f"lc_cdm.{number}") for number in (0, 1)]
        self.assertEqual([list(part.ids) for part in parts], [[0, 1], [2, 3, 4]])
        places, velocities = on_axis(500, 1010, 1050)
        np.testing.assert_allclose(parts[1].positions, 1000 * (places + VERTEX + 2500), rtol=2e-7)
        np.testing.assert_allclose(parts[1].velocities, velocities, rtol=1e-7)
        expected = {"total": 5, "files": 2, "mass": 7.5, "a": 0.8, "box": 3400e3, "omega_lambda": 0.7}
        for key, value in expected.items():
            self.assertAlmostEqual(parts[0].header[key] / value, 1, 6, key)

        moved = self.tool("lccat", "-c", "8-8", "--set", "lightcone 1 vertex = 1, 2, 3")
        self.assertIn("cone 1 is left out", moved.stderr)
        joined = read_gadget(self.folder / "lc_cdm")
        self.assertEqual((list(joined.ids), joined.header["box"]), ([0, 1], 1000 * BOX))

    def test_cones_that_are_read_in_several_pieces_keep_every_particle(self):
        inner, outer = two_cones()
        distances = np.linspace(1, 999, 600_001)
        inner.particles, outer.particles = {8: on_axis(*distances[:550_000]), 9: on_axis(*distances[550_000:])}, {}
        self.universe(inner, outer)
        self.tool("lccat", "-c", "0-20", "-n", 3)
        parts = [read_gadget(self.folder / f"lc_cdm.{number}") for number in range(3)]
        np.testing.assert_array_equal(np.concatenate([part.ids for part in parts]), np.arange(len(distances)))
        places, velocities = on_axis(*distances)
        np.testing.assert_allclose(np.concatenate([part.positions for part in parts]), 1000 * (places + VERTEX), 2e-7)
        np.testing.assert_allclose(np.concatenate([part.velocities for part in parts]), velocities, 1e-7)

    def test_more_than_2_to_the_32_particles_are_counted_and_need_enough_files(self):
        """The inputs are holes that take no room."""
        self.universe(*two_cones())
        (self.folder / "lc0_0009_cdm").unlink()
        count, parts = 350_000_000, 13
        for part in range(parts):
            with (self.folder / f"lc0_0009_cdm.{part}").open("wb") as file:
                file.write(record(struct.pack("<4xI116xi128x", count, parts)))
                for length in 12 * count, 12 * count, 8 * count:
                    file.write(struct.pack("<I", length))
                    file.seek(length, os.SEEK_CUR)
                    file.write(struct.pack("<I", length))
        self.assert_ended(self.attempt("lccat", "-c", "9-9", "-n", 12), 2, "at most 357913941", "there are 4550000000")

    def test_a_lost_file_between_full_ones_is_told(self):
        inner, outer = two_cones()
        inner.particles = {cycle: on_axis(*np.linspace(1, 999, 100)) for cycle in (8, 9, 10)}
        self.universe(inner, outer, phi=ripples)
        commands = ["lccat", "-c", "0-20"], ["raytrace", "--catalogue"]
        for command in commands:
            self.assertNotIn("no particle file", self.tool(*command).stderr)
        (self.folder / "lc0_0009_cdm").unlink()
        for command in commands:
            self.assertIn("between lc0_0008_cdm and lc0_0010_cdm have no particle file", self.tool(*command).stderr)

    def test_files_of_another_run_unfinished_ones_and_overlaps_are_told(self):
        self.universe(*two_cones())
        (self.folder / "lc0_0500_cdm").write_bytes((self.folder / "lc0_0009_cdm").read_bytes())
        done = self.tool("lccat", "-c", "0-999")
        self.assertIn("lc0_0500_cdm: is left out", done.stderr)
        self.assertNotIn("overlap", done.stderr)
        self.assertEqual(list(read_gadget(self.folder / "lc_cdm").ids), [0, 1, 2, 3, 4])
        self.assertIn("overlap", self.tool("lccat", "-c", "0-20", "--set", "lightcone 1 distance = 1100").stderr)
        (self.folder / "lc0_0009_cdm").rename(self.folder / "lc0_0009_cdm.incomplete")
        self.assert_ended(self.attempt("lccat", "-c", "0-20"), 2, "lc0_0009_cdm.incomplete: is unfinished")


class Errors(SkyCase):
    def setUp(self):
        self.universe(*two_cones(), phi=ripples)

    def assert_refused(self, command, *phrases):
        before = names(self.folder)
        self.assert_ended(self.attempt(*command), 2, *phrases)
        self.assertEqual(names(self.folder), before)

    def test_bad_options_and_settings_of_another_run(self):
        for command, *phrases in (
            (["lcmap"], "-d or -z"),
            (["raytrace"], "--catalogue"),
            (["lcmap", "-d", 100, "-z", 1], "not both"),
            (["lcmap", "-d", "100,far"], "-d", "far"),
            (["lcmap", "-d", 3300], "3300 Mpc/h", "ends at 3200"),
            (["raytrace", "-z", 0.5, "-l", 0], "1322.0", "ends at 1000"),
            (["lcmap", "-d", 2000, "-l", "1,0"], "cone 1 begins at 1000"),
            (["lcmap", "-d", 100, "-l", 2], "-l", "from 0 to 1"),
            (["lcmap", "-d", 2000, "--set", "lightcone 1 direction = 0, 0, 1"], "cannot continue"),
            (["lcmap", "-d", 2000, "--set", "lightcone 1 opening half-angle = 35"], "lc1_", "another"),
            (["lcmap", "-d", 100, "--set", "Omega_cdm = 0.35"], "lc0_info.bin", "another cosmology"),
            (["lccat", "-c", "7"], "-c", "first and the last"),
            (["lccat", "-c", "0-3"], "no particle file"),
            (["lccat", "-c", "0-9", "-n", 6], "only 5 particles"),
        ):
            with self.subTest(command):
                self.assert_refused(command, *phrases)

    def test_damaged_files_are_named(self):
        one_shell = 272 + 8 * len(two_cones()[1].pixels(32))
        for name, command, damage, phrase in (
            ("lc1_0005_phi.map", ["lcmap", "-d", 3000], None, "No such file"),
            ("lc1_0005_phi.map", ["raytrace", "-d", 3000], lambda data: data[:-100], "cut short"),
            ("lc1_0005_phi.map", ["lcmap", "-d", 3000], lambda data: data[: 2 * one_shell], "cut short"),
            ("lc1_0005_phi.map", ["lcmap", "-d", 3000], lambda data: data[:4] + b"\3" + data[5:], "damaged"),
            ("lc0_0010_phi.map", ["raytrace", "-d", 300], lambda d: d[:268] + b"\xff" * 8 + d[276:], "nan"),
            ("lc0_info.bin", ["lcmap", "-d", 300], lambda data: data[:-52], "must have finished"),
            ("lc0_0009_cdm", ["lccat", "-c", "0-9"], lambda data: data[:-6], "truncated"),
        ):
            with self.subTest(name=name, phrase=phrase):
                path = self.folder / name
                whole = path.read_bytes()
                path.unlink()
                if damage:
                    path.write_bytes(damage(whole))
                try:
                    self.assert_refused(command, name, phrase)
                finally:
                    path.write_bytes(whole)

    def test_a_map_that_cannot_be_written(self):
        (self.folder / "lc_kappa.fits").mkdir()
        self.assert_ended(self.attempt("lcmap", "-d", 300), 1, "cannot write lc_kappa.fits")


if __name__ == "__main__":
    unittest.main()
