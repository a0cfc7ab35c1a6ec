"""The unit and the time of the velocities in files, against linear theory: v = a H f times the displacement."""

import unittest

import h5py
import numpy as np
from formats import read_attributes, read_field, read_gadget, read_pcls
from harness import Case

N, BOX, A, REACH = 32, 240, 0.25, 100
# With matter alone f = 1, and a H = 100 km/s / sqrt(a) for each Mpc/h.
SETTINGS = {"Omega_cdm": 1, "Omega_b": 0, "T_cmb": 0, "N_ur": 0, "gravity theory": "Newton", "time step limit": 0.1}
SETTINGS |= {"Ngrid": N, "tiling factor": N // 4, "tracer factor": 3, "Pk redshifts": "", "Pk outputs": ""}
SETTINGS |= {"initial redshift": 15, "snapshot redshifts": "15, 3", "snapshot outputs": "Gadget2, Gadget-HDF5"}
SETTINGS |= {"lightcone vertex": "120, 120, 120", "lightcone redshift": 3, "lightcone distance": REACH}


class Velocities(Case):
    @classmethod
    def setUpClass(cls):
        """Only the longest waves have power, since the mesh slows the growth of the others."""
        k = np.linspace(0.01, 1, 400)
        table = cls.new_folder() / "power.dat"
        np.savetxt(table, np.c_[k, 10 * np.exp(-((k * BOX / (2 * np.pi)) ** 4))])
        cls.settings = SETTINGS | {"mPk file": table, "lightcone outputs": "Gadget2"}
        cls.folder = cls.simulate(cls.settings)

    def assert_linear(self, name, positions, peculiar, a):
        """Each particle began at the centre of the cell that it is still in."""
        displacement = (positions / 1000) % (BOX / N) - BOX / N / 2
        expected = 100 / np.sqrt(a) * displacement
        error = np.linalg.norm(peculiar - expected) / np.linalg.norm(expected)
        print(f"{name}: {error:.1e} (limit 2e-2)")
        self.assertLess(error, 2e-2, name)

    def test_snapshots_hold_the_peculiar_velocity_over_the_root_of_a_from_the_first_on(self):
        for name, a in ("snap000_cdm", 1 / 16), ("snap001_cdm", A):
            gadget = read_gadget(self.folder / name)
            self.assert_linear(name, gadget.positions, np.sqrt(a) * gadget.velocities, a)
            with h5py.File(self.folder / f"{name}.hdf5") as file:
                x, v = (file["PartType1"][column][...].astype(float) for column in ("Coordinates", "Velocities"))
            self.assert_linear(f"{name}.hdf5", x, np.sqrt(a) * v, a)

    def test_momenta_belong_to_the_time_that_their_files_state(self):
        """v grows as tau and p as tau^3. The lattice has one particle in each cell, so means over nodes compare."""
        tau = 2 * np.sqrt(A) * 2997.92458 / BOX
        for scheme in "accurate", "gevolution":
            folder = self.simulate(self.settings | {"scheme": scheme, "snapshot outputs": "pcls, v, p"})
            files = [folder / f"snap001_{name}.h5" for name in ("cdm", "v", "p")]
            (lag,) = {float(read_attributes(file)["momentum_lag"]) / tau for file in files}
            self.assertTrue(lag == 0 if scheme == "accurate" else 0.015 < lag < 0.025, lag)
            particles = read_pcls(files[0])
            displacement = particles.positions % (1 / N) - 1 / N / 2
            expected = 2 / tau * np.sqrt(np.mean(displacement**2)) * (1 - lag) ** 3
            velocities = particles.velocities / A, read_field(files[1]), read_field(files[2]) / A
            for file, found in zip(files, velocities, strict=True):
                error = np.sqrt(np.mean(found.astype(float) ** 2)) / expected - 1
                print(f"{scheme}, {file.name}: {error:.1e} (limit 2e-2), lag {lag:.3f}")
                self.assertLess(abs(error), 2e-2, file.name)

    def cone(self, column):
        return np.concatenate([getattr(read_gadget(path), column) for path in self.folder.glob("lightcone_*_cdm")])

    def test_cones_hold_the_peculiar_velocity_itself(self):
        positions = self.cone("positions")
        distance = np.linalg.norm(positions / 1000 - BOX / 2, axis=1, keepdims=True)
        self.assert_linear("cone", positions, self.cone("velocities"), (np.sqrt(A) - distance / (2 * 2997.92458)) ** 2)

    def test_an_odd_tracer_factor_keeps_the_same_particles_in_both(self):
        snapshot = read_gadget(self.folder / "snap001_cdm")
        np.testing.assert_array_equal(snapshot.ids, np.arange(0, N**3, 3))
        distance = np.linalg.norm(snapshot.positions / 1000 - BOX / 2, axis=1)
        inner, outer = (set(snapshot.ids[distance < REACH + margin]) for margin in (-0.1, 0.1))
        self.assertTrue(inner <= set(self.cone("ids")) <= outer)


if __name__ == "__main__":
    unittest.main()
