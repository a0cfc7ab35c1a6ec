"""The metric of a fresh start from disk, and runs that go on from lapse's own snapshots."""

import unittest

import numpy as np
from formats import file_error, read_attributes, read_field, read_pcls, relative_error, spectrum_error
from harness import DOUBLE, names
from scenes import HUBBLE_TODAY, OMEGA, PHI, A, StartCase, cloud_in_cell, filtered, from_disk, nodes
from writers import scattered, write_field, write_gadget, write_swift


def potential(density, screening):
    """phi = -(4 pi G / a) rho / (k^2 + screening), with the k^2 of the mesh."""

    def green(angles):
        k_squared = (2 * len(density) * np.sin(angles)) ** 2
        return 1 / np.where(k_squared.any(axis=0), k_squared.sum(axis=0) + screening, np.inf)

    return -1.5 * HUBBLE_TODAY**2 / A * filtered(density, green)


class FreshStart(StartCase):
    def test_phi_of_two_species(self):
        cdm, baryons = scattered(900, omega=0.25), scattered(300, omega=0.05, seed=3)
        inputs = self.new_folder()
        settings = from_disk(write_gadget(inputs / "cdm", cdm, real="f8"), write_swift(inputs / "b", baryons))
        settings |= {"baryon treatment": "sample", "snapshot outputs": "phi, pcls"}
        density = sum(one.omega * cloud_in_cell(one.x / one.box, 8) for one in (cdm, baryons))
        screening = 3 * HUBBLE_TODAY**2 * (OMEGA / A + (1 - OMEGA) * A**2 + 1.5 * OMEGA / A)
        for gravity, options, ranks in ("GR", ["--backend", "reference"], None), ("GR", [], 3), ("Newton", [], None):
            folder = self.start(settings | {"gravity theory": gravity}, *DOUBLE, *options, ranks=ranks)
            expected = potential(density, screening if gravity == "GR" else 0)
            error = relative_error(expected, read_field(folder / "snap000_phi.h5"))
            self.assert_below(f"phi, {gravity}, {ranks or 1} ranks", error, 1e-10)
            np.testing.assert_array_equal(read_pcls(folder / "snap000_b.h5").ids, np.sort(baryons.ids))

    def test_neutrino_particles_do_not_enter_phi(self):
        cold, inputs = scattered(900), self.new_folder()
        hot = scattered(200, omega=0.1 / 93.14 / 0.49, seed=4)
        files = write_gadget(inputs / "cdm", cold, real="f8"), "/dev/null", write_gadget(inputs / "ncdm", hot)
        settings = {"m_ncdm": "0.05, 0.1", "T_cmb": 2.7255, "snapshot outputs": "phi, pcls"}
        folder = self.start(from_disk(*files) | settings, *DOUBLE)
        expected = potential(OMEGA * cloud_in_cell(cold.x / cold.box, 8), 0)
        self.assert_below(
            "phi, but for its screening", relative_error(expected, read_field(folder / "snap000_phi.h5")), 3e-4
        )
        found = read_pcls(folder / "snap000_ncdm1.h5")
        np.testing.assert_allclose(found.header["mass"] * len(found.ids), hot.omega)

    def test_phi_from_a_file(self):
        inputs = self.new_folder()
        settings = from_disk(write_gadget(inputs / "cdm", scattered(900))) | {"snapshot outputs": "phi"}
        phi = PHI(nodes(8))
        file = write_field(inputs / "phi.h5", phi, "f4")
        folder = self.start(settings | {"metric file": file}, *DOUBLE, "-n", 2, "-m", 2, ranks=4)
        np.testing.assert_array_equal(read_field(folder / "snap000_phi.h5"), phi.astype("f4"))

        restart = {"cycle": 5, "dtau": 0.1, "restart redshift": 3}
        self.assert_refused(settings | restart | {"metric file": file}, "takes phi, chi and B")
        self.assert_refused(settings | restart | {"metric file": f"{file}, {file}, {file}"}, "1 component(s)")


class OwnSnapshots(StartCase):
    def test_the_first_spectrum_is_that_of_the_run_that_wrote_the_file(self):
        """The writer starts at the redshift of its snapshot, so nothing but the format lies between the two."""
        outputs = {
            "snapshot redshifts": 100,
            "Pk redshifts": "100, 20",
            "Pk outputs": "deltaN",
            "gravity theory": "Newton",
        }
        kinds = {"snapshot outputs": "multi-Gadget2, Gadget-HDF5, pcls"}
        first = self.simulate(outputs | kinds, *DOUBLE, ranks=2)
        whole = self.simulate(outputs | {"snapshot outputs": "Gadget2"}, *DOUBLE) / "snap000_cdm"
        for file in whole, first / "snap000_cdm.1", first / "snap000_cdm.hdf5", first / "snap000_cdm.h5":
            second = self.simulate(outputs | from_disk(file), *DOUBLE)
            for spectrum in "pk000_deltaN.dat", "pk001_deltaN.dat":
                self.assert_below(f"{file.name}, {spectrum}", spectrum_error(first / spectrum, second / spectrum), 1e-3)

    def test_a_relativistic_run_goes_on_from_its_snapshot(self):
        """A snapshot's velocities are brought to its redshift with the gradient of order 1."""
        outputs = {"snapshot redshifts": 20, "Pk redshifts": 5, "Pk outputs": "phi, delta", "time step limit": 0.05}
        outputs["gradient order"] = 1
        first = self.simulate(outputs | {"snapshot outputs": "Gadget2, phi"})
        files = from_disk(first / "snap000_cdm") | {"metric file": first / "snap000_phi.h5", "initial redshift": 20}
        second = self.simulate(outputs | files)
        for name in "pk000_phi.dat", "pk000_delta.dat":
            self.assert_below(name, spectrum_error(first / name, second / name), 1e-3)

    def test_a_pcls_file_tells_how_far_its_momenta_lag(self):
        """Half a step of lag, if ignored, would take 6 % off the power."""
        outputs = {"snapshot redshifts": 20, "Pk redshifts": 5, "Pk outputs": "deltaN", "time step limit": 0.1}
        outputs |= {"gravity theory": "Newton", "snapshot outputs": "pcls"}
        for writer in "accurate", "gevolution":
            first = self.simulate(outputs | {"scheme": writer}, *DOUBLE)
            second = self.simulate(outputs | from_disk(first / "snap000_cdm.h5") | {"initial redshift": 20}, *DOUBLE)
            self.assert_below(writer, spectrum_error(first / "pk000_deltaN.dat", second / "pk000_deltaN.dat"), 3e-3)

    def test_a_restart_from_the_fields_of_one_cycle_and_the_particles_of_the_next(self):
        """The snapshots fall in cycles 1, 2 and 4. Without `cycle`, chi and B are solved for anew."""
        given = from_disk(write_gadget(self.new_folder() / "ics", scattered(900)))
        common = {"time step limit": 0.1, "Courant factor": 1000, "output timing": "gevolution"}
        common |= {"snapshot redshifts": "2.8, 2.5, 1.9", "snapshot outputs": "pcls, phi, chi, B"}
        for method, fields, keys, limit in [
            ({"gravity theory": "Newton"}, ["B"], {"cycle": 1}, 1e-6),
            ({"vector method": "elliptic"}, ["phi", "chi"], {"cycle": 1}, 1e-10),
            ({"vector method": "elliptic"}, ["phi"], {}, 1e-9),
        ]:
            first = self.start(common | method | given, *DOUBLE)
            before, a = (read_attributes(first / f"snap00{i}_phi.h5")["scale_factor"] for i in (0, 1))
            write_field(first / "snap000_B.h5", read_field(first / "snap000_B.h5") * (before / a) ** 2)
            hubble = HUBBLE_TODAY * np.sqrt(OMEGA / before + (1 - OMEGA) * before**2)
            restart = from_disk(first / "snap001_cdm.h5") | keys | {"restart redshift": 1 / a - 1, "dtau": 0.1 / hubble}
            restart["metric file"] = ", ".join(str(first / f"snap000_{field}.h5") for field in fields)
            second = self.start(common | method | restart, *DOUBLE)
            errors = [file_error(first / name, second / name) for name in names(first) if name.startswith("snap002")]
            self.assertEqual(len(errors), 4)
            self.assert_below(f"{method}, {fields}", max(errors), limit)


if __name__ == "__main__":
    unittest.main()
