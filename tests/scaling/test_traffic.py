"""The bytes and messages of real runs against the formula that docs/scaling.md projects with."""

import os
import unittest

from harness import Case
from runs import SHORT, read_timing
from traffic import Run

os.environ["OMP_NUM_THREADS"] = "1"

# Each cycle is a plain step, and the particles keep still.
STILL = SHORT | {"time step limit": 0.1, "Pk outputs": "phi", "tiling factor": 1, "A_s": 1e-30}


class Quick(Case):
    def compare(self, gravity, run, tolerance=0.0, scheme="gevolution"):
        precision = "single" if run.real_bytes == 4 else "double"
        options = ["-n", run.along_z, "-m", run.along_y, "--precision", precision]
        settings = STILL | {"Ngrid": run.mesh, "gravity theory": gravity, "Courant factor": 1000, "scheme": scheme}
        settings["metric interval"] = 8 if scheme == "accurate" else 1
        timing = read_timing(self.simulate(settings, *options, ranks=run.ranks))
        if gravity == "GR" and scheme == "accurate":  # chi and B are solved for in the first cycle and the last
            expected = run.accurate_step(2 / timing["cycles"]) * timing["cycles"] + (run.phi() + run.ghosts(1)) * -1
        elif gravity == "GR":  # the first cycle keeps the initial phi
            expected = run.relativistic_step() * timing["cycles"] + run.phi() * -1
        else:
            expected = run.newtonian_step() * timing["cycles"]
        expected += run.forward(1)  # the spectrum
        print(f"{gravity}, {run}: {timing['sent_bytes']} bytes in {timing['sent_messages']} messages; {expected}")
        self.assertAlmostEqual(timing["sent_bytes"], expected.bytes, delta=0.5 + tolerance * expected.bytes)
        self.assertEqual(timing["sent_messages"], round(expected.messages))
        for key in ("sent_bytes", "sent_messages"):
            self.assertTrue(timing[key] / run.ranks <= timing[f"largest_{key}"] < timing[key], key)

    def test_on_slabs(self):
        self.compare("GR", Run(36, 3))

    def test_on_pencils(self):
        self.compare("GR", Run(60, 2, 2, real_bytes=8))

    def test_with_the_metric_interval(self):
        self.compare("GR", Run(36, 2, 2), scheme="accurate")

    def test_in_newton_mode_on_a_mesh_that_does_not_divide(self):
        self.compare("Newton", Run(38, 3, 2), tolerance=0.01)

    def test_one_rank_sends_nothing(self):
        timing = read_timing(self.simulate(STILL))
        self.assertEqual([timing["sent_bytes"], timing["sent_messages"], timing["imbalance"]], [0, 0, 1])


if __name__ == "__main__":
    unittest.main()
