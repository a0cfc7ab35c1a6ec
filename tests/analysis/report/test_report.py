"""lapse report, on folders as runs and users leave them."""

import json
import os
import re
import shutil
import sys
import unittest
from importlib.util import find_spec
from unittest.mock import patch

import h5py
import healpy
import numpy as np
from harness import SMALL, Case, lapse, names, overrides
from page import absent, curves, pairs, panels, picture, read_page, text

FULL = {
    "Ngrid": 16,
    "tiling factor": 4,
    "snapshot redshifts": "3, 0",
    "snapshot outputs": "T00, Gadget2",
    "Pk redshifts": "10, 0",
    "Pk outputs": "delta, T00, phi, chi, B, hij",
    "Pk bins": 32,
    "lightcone vertex": "0, 0, 0",
    "lightcone distance": 100,
    "lightcone outputs": "phi",
    "lightcone Nside": 4,
    "output path": "out/",
}
DRAWN = ["Density", "Spectra of the density", "Spectra of the metric", "Expansion history", "Time by stage"]
PLOTTED = 0.02  # places are rounded to a tenth of a pixel


class Report(Case):
    @classmethod
    def setUpClass(cls):
        cls.original = cls.simulate(FULL) / "out"

    def moved(self, name="elsewhere"):
        return shutil.copytree(self.original, self.new_folder() / name)

    def report(self, folder, *warnings):
        done = lapse("report", folder, folder=self.new_folder())
        self.assert_ended(done, 0, *warnings)
        self.assertEqual(bool(done.stderr), bool(warnings), done.stderr)
        self.assertIn(str(folder / "report.html"), done.stdout)
        return read_page(folder / "report.html")

    def change_settings(self, folder, old, new):
        file = folder / "run_settings_used.ini"
        self.assertIn(old, file.read_text())
        file.write_text(file.read_text().replace(old, new))


class Content(Report):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        lapse("report", "out", folder=cls.original.parent).check_returncode()
        cls.panels = panels(read_page(cls.original / "report.html"))

    def spectrum(self, name):
        rows = np.loadtxt(self.original / name)
        return rows[rows[:, 0] < 2 * np.pi * 7 / 240 * (1 - 1e-5), :2].T

    def test_the_slice_is_the_lowest_plane_with_y_upwards(self):
        with h5py.File(self.original / "snap001_T00.h5") as file:
            plane = np.log(file["data"][0][::-1])
        self.assertGreater(np.corrcoef(picture(self.panels["Density"]).ravel(), plane.ravel())[0, 1], 0.99)
        self.assertIn("at z = 0, in a slab of 15 Mpc/h", text(self.panels["Density"]))

    def test_particles_give_the_same_slice(self):
        folder = self.moved()
        self.change_settings(folder, "T00, Gadget2", "Gadget2")
        section = panels(self.report(folder))["Density"]
        self.assertIn("snap001_cdm.", text(section))
        np.testing.assert_allclose(picture(section).astype(int), picture(self.panels["Density"]), atol=1)

    def test_the_spectra_and_their_theory_read_as_in_the_files(self):
        upper, lower = self.panels["Spectra of the density"].findall("figure/svg")
        drawn, ratios = curves(upper, lower), curves(lower)[-2:]
        theory = np.loadtxt(self.original / "run_linear.dat")
        for number, redshift in enumerate((10, 0)):
            k, power = self.spectrum(f"pk00{number}_delta.dat")
            k_linear, linear = theory[theory[:, 0] == redshift, 1:3].T
            np.testing.assert_allclose(drawn[2 * number], [k, 2 * np.pi**2 * power / k**3], rtol=PLOTTED)
            wanted = [k_linear, 2 * np.pi**2 * linear / k_linear**3]
            np.testing.assert_allclose(drawn[2 * number + 1], wanted, rtol=PLOTTED)
            np.testing.assert_allclose(ratios[number][1], power / np.interp(k, k_linear, linear), rtol=PLOTTED)
        self.assertIn("transfer table at z = 100, grown in Poisson gauge", text(self.panels["Spectra of the density"]))

    def test_what_the_mesh_spoils_is_shaded_as_the_log_says(self):
        section = self.panels["Spectra of the density"]
        log = lapse("check", SMALL, *overrides(FULL), folder=self.new_folder()).stdout
        estimate = re.search(r"^estimate +(.*)$", log, re.M)[1]
        self.assertIn(f"convergence runs puts {estimate}", text(section))
        for graph in section.findall("figure/svg"):
            self.assertEqual(len(graph.findall("rect[@class='shade']")), 2)

    def test_non_linear_theory_is_drawn_only_with_class(self):
        folder = self.moved()
        with patch.dict(os.environ, LAPSE_PYTHON="/no/such/python", LAPSE_CACHE=str(self.new_folder())):
            self.assertNotIn("HMcode", text(self.report(folder)))
        if find_spec("classy") is None:
            return
        with patch.dict(os.environ, LAPSE_PYTHON=sys.executable):
            upper, lower = panels(self.report(folder))["Spectra of the density"].findall("figure/svg")
        (k, linear), (_, nonlinear) = curves(upper, lower)[3:]
        # At z = 0, one loop of perturbation theory adds nothing to the longest waves, and 10 to 25 % at 0.2 h/Mpc.
        boost = np.interp([0.03, 0.2], k, nonlinear / linear)
        np.testing.assert_allclose(boost, [1, 1.17], rtol=0.07)

    def test_the_spectrum_of_the_density_stands_in_for_that_of_the_contrast(self):
        folder = self.moved()
        self.change_settings(folder, "delta, T00", "T00")
        sections = [found["Spectra of the density"] for found in (panels(self.report(folder)), self.panels)]
        self.assertIn("T00 over its mean", text(sections[0]))
        found, wanted = (curves(*section.findall("figure/svg"))[0] for section in sections)
        np.testing.assert_allclose(found, wanted, rtol=1e-3)

    def test_the_metric_has_all_four_fields(self):
        drawn = curves(self.panels["Spectra of the metric"].find("figure/svg"))
        for place, name in enumerate(("phi", "chi", "B", "hij")):
            np.testing.assert_allclose(drawn[place], self.spectrum(f"pk001_{name}.dat"), rtol=PLOTTED)

    def test_the_expansion_is_friedmanns(self):
        a, rate = curves(self.panels["Expansion history"].find("figure/svg"))[0]
        np.testing.assert_allclose(rate, np.sqrt(0.312 / a + 9.2e-5 / a**2 + 0.688 * a**2), rtol=PLOTTED)
        np.testing.assert_allclose(a[[0, -1]], [1 / 101, 1], rtol=PLOTTED)

    def test_every_stage_has_its_time(self):
        stages = json.loads((self.original / "run_timing.json").read_text())["stages"]
        shown = {text(row[0]): text(row[2]) for row in self.panels["Time by stage"].find(".//tbody")}
        self.assertEqual(shown, {stage["name"]: f"{stage['seconds']:.3f}" for stage in stages})

    def test_the_settings_include_the_overrides(self):
        shown = pairs(self.panels["Settings"])
        self.assertEqual((shown["Ngrid"], shown["seed"]), ("16", "5"))

    def test_maps_of_lcmap_and_raytrace(self):
        folder = self.moved()
        self.assertIn("lapse raytrace", absent(self.report(folder))["Sky maps"])
        for command, distances in (("lcmap", "80"), ("raytrace", "40,80")):
            options = ["-s", "run_settings_used.ini", "--set", "output path = ./", "-d", distances]
            self.assert_ended(lapse(command, *options, folder=folder), 0)
        found = panels(self.report(folder))
        self.assertNotIn("Not in this report", found)
        self.assertEqual(sum(title.startswith("Sky map: ") for title in found), 6)
        self.assertIn("(80 Mpc/h). From lightcone_rays_1.fits", text(found["Sky map: convergence along traced rays"]))

    def test_projections_are_those_of_healpy(self):
        folder = self.moved()
        x, y, z = healpy.pix2vec(64, np.arange(12 * 64**2))
        sky = x + 2 * y + z**2
        cap = np.where(z > np.cos(np.radians(30)), sky, healpy.UNSEEN)
        healpy.write_map(folder / "lightcone_isw.fits", sky, dtype=np.float32)
        healpy.write_map(folder / "lightcone_kappa.fits", cap, dtype=np.float32)
        healpy.write_map(folder / "lightcone_rays.fits", cap, dtype=np.float32, partial=True)
        found = panels(self.report(folder))
        whole = healpy.projector.MollweideProj(xsize=800)
        pole = healpy.projector.AzimuthalProj(rot=(0, 90), xsize=600, ysize=600, reso=6.1, lamb=True)
        for title, projector in (
            ("integrated Sachs\N{EN DASH}Wolfe effect", whole),
            ("convergence along straight rays", pole),
            ("convergence along traced rays", pole),
        ):
            with self.subTest(title):
                shown = picture(found[f"Sky map: {title}"])
                wanted = projector.projmap(sky, lambda *vector: healpy.vec2pix(64, *vector))[::-1]
                both = (shown > 0) & np.isfinite(wanted)
                self.assertGreater(both.mean(), 0.7)
                self.assertGreater(np.corrcoef(shown[both], wanted[both])[0, 1], 0.999)


class Folders(Report):
    def test_a_moved_folder_gives_the_same_page(self):
        self.report(self.original)
        folder = self.moved("out")
        self.report(folder)
        self.assertEqual((folder / "report.html").read_text(), (self.original / "report.html").read_text())
        self.assertEqual(list(panels(self.report(self.moved()))), [*DRAWN, "Not in this report", "Settings"])

    def test_several_runs_with_prefixes_and_shared_names(self):
        folder = self.moved()
        bare = {"snapshot outputs": "phi", "Pk outputs": "chi", "gravity theory": "Newton"}
        self.simulate(bare | {"output path": f"{folder}/bare_", "generic file base": ""})
        first, second = self.report(folder).iter("article")
        self.assertEqual([text(run.find("h2")) for run in (first, second)], ["bare_", "run"])
        self.assertEqual(list(absent(second)), ["Sky maps"])
        self.assertIn("Add T00 to snapshot outputs.", absent(first)["Density"])
        self.assertIn("Add delta to Pk outputs.", absent(first)["Spectra of the density"])
        self.assertIn("lightcone outputs = phi", absent(first)["Sky maps"])
        self.assertIn("Add phi, B, hij to Pk outputs", text(panels(first)["Spectra of the metric"]))

        self.simulate({"output path": f"{folder}/", "generic file base": "twin", "snapshot file base": "other"})
        caution = "'twin' and 'run' share their 'Pk file base'"
        self.assertIn(caution, text(self.report(folder, caution)))

    def test_bases_that_name_folders(self):
        folder = self.simulate({"generic file base": "logs/run", "Pk file base": "spectra/pk"})
        self.assert_ended(lapse("report", ".", folder=folder), 2, "holds no run", "logs holds one")
        self.assert_ended(lapse("report", ".", folder=folder / "logs"), 0)
        self.assertIn("Spectra of the density", panels(read_page(folder / "logs/report.html")))

    def test_an_unfinished_run_does_not_show_the_files_of_an_earlier_one(self):
        folder = self.moved()
        (folder / "run_timing.json").unlink()
        lines = (folder / "run_background.dat").read_text().splitlines(keepends=True)
        early = [line for line in lines if line.startswith("#") or float(line.split()[2]) < 0.2]
        (folder / "run_background.dat").write_text("".join(early) + "     99   1.0e")
        page = self.report(folder)
        self.assertIn("has not come so far", absent(page)["Density"])
        self.assertIn("unfinished", absent(page)["Time by stage"])
        self.assertIn("at z = 10,", text(panels(page)["Spectra of the metric"]))

    def test_theory_that_is_absent_is_explained(self):
        folder = self.moved()
        (folder / "run_linear.dat").unlink()
        self.assertIn("run_linear.dat is absent", text(self.report(folder)))
        self.change_settings(folder, "seed = 5", "N_ncdm = 1\nm_ncdm = 0.1")
        self.assertIn("neutrino particles needs CLASS", text(self.report(folder)))

    def test_a_damaged_file_costs_only_its_panel(self):
        files = ["snap001_T00.h5", "pk000_delta.dat", "pk001_B.dat", "run_background.dat", "run_timing.json"]
        for name, title in [*zip(files, DRAWN, strict=True), ("lightcone_isw.fits", "Sky map: integrated")]:
            with self.subTest(name):
                folder = self.moved()
                (folder / name).write_text("1 2 nonsense 4 5\n")
                page = self.report(folder, name)
                self.assertIn(title, " ".join(absent(page)))
                self.assertLessEqual(set(DRAWN) - {title}, set(panels(page)))

    def test_settings_that_cannot_be_read_leave_the_rest(self):
        folder = self.moved()
        self.change_settings(folder, "Ngrid = 16", "Ngrid = many")
        found = panels(self.report(folder, "Ngrid"))
        self.assertEqual(list(found), [*DRAWN[3:], "Not in this report", "Settings"])

    def test_what_is_refused(self):
        folder = self.moved()
        before = names(folder)
        for arguments, phrase in (
            (["absent"], "absent: cannot be read as a folder"),
            ([self.new_folder()], "holds no run"),
            ([".", "--output", "pk000_delta.dat"], "does not end in .html"),
            ([".", "--output", "absent/page.html"], "cannot write absent/page.html"),
        ):
            self.assert_ended(lapse("report", *arguments, folder=folder), 2, phrase)
        self.assertEqual(names(folder), before)


class HostileText(Case):
    def test_it_stays_text_and_nothing_is_fetched(self):
        evil = "<img src=x onerror=alert(1)>&lt{0}<script>é<!--"
        folder = self.new_folder() / os.fsdecode(evil.encode() + b"\xff\x1b")
        folder.mkdir()
        bases = {f"{kind} file base": evil for kind in ("generic", "snapshot", "Pk")}
        self.assert_ended(lapse("run", SMALL, *overrides(bases | {"snapshot outputs": "T00"}), folder=folder), 0)
        closing = f"\"'></style></svg></title>&amp;{evil}"
        for name, old in (("timing.json", "set-up"), ("linear.dat", "transfer table")):
            file = folder / f"{evil}_{name}"
            new = json.dumps(closing)[1:-1] if name.endswith("json") else closing
            file.write_text(file.read_text().replace(old, new), encoding="utf-8")
        (folder / f"{evil}2_settings_used.ini").write_text(f"Ngrid = {closing}\n{closing}\n", encoding="utf-8")

        self.assert_ended(lapse("report", ".", folder=folder), 0)
        page = read_page(folder / "report.html")
        self.assertEqual(text(page.find("head/title")), f"{evil}\ufffd\ufffd · lapse report")
        found = panels(next(run for run in page.iter("article") if text(run.find("h2")) == evil))
        self.assertEqual(pairs(found["Settings"])["Pk file base"], evil)
        self.assertIn(f"{evil}000_T00.h5", text(found["Density"]))
        self.assertIn(closing, text(found["Time by stage"]))
        self.assertIn(closing, text(found["Spectra of the density"]))
        for element in page.iter():
            self.assertNotIn(element.tag, ("script", "img", "link", "iframe", "object"))
            self.assertEqual([name for name in element.attrib if name.startswith(("on", "src"))], [])
            self.assertRegex(element.get("href", "#"), "^(#|data:image/png;)")
        self.assertNotRegex(text(page.find("head/style")), r"url\(|@import")


if __name__ == "__main__":
    unittest.main()
