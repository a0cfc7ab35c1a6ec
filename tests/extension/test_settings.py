"""Asking for an extension, and what is refused with one."""

import os
import unittest

import numpy as np
from formats import read_field
from harness import DOUBLE, LAPSE, SMALL, SOURCE, Case, lapse, launch, overrides

PROBE = {"extensions": "probe"}


class Settings(Case):
    def refused(self, settings, *phrases):
        self.assert_ended(lapse("check", SMALL, *overrides(settings), folder=self.new_folder()), 2, *phrases)

    def test_the_stock_program_refuses_the_example(self):
        done = launch([os.environ["STOCK_LAPSE"], "check", "quintessence.ini"], SOURCE / "examples/scalar_field")
        self.assert_ended(
            done, 2, "quintessence.ini:2: extensions: this program has no extension 'scalar'; it has none"
        )

    def test_names(self):
        self.refused({"extensions": "scalr"}, "no extension 'scalr'; it has probe, scalar")
        self.refused({"probe pull": 1}, "probe pull: needs 'extensions = probe'")
        self.refused({"Pk outputs": "probe_memory"}, "Pk outputs: 'probe_memory' needs 'extensions = probe'")
        self.refused({"extensions": "probe", "probe pul": 1}, "probe pul: ", "'probe pull'")

    def test_values(self):
        wrong = {"extensions": "probe scalar", "probe pull": 11, "probe remembers": "perhaps"}
        self.refused(wrong, "probe pull: ", "probe remembers: ", "scalar mass: is missing")
        self.refused({"extensions": "probe", "probe fault": "background"}, "extensions: the probe objects")

    def test_methods_that_know_nothing_of_it(self):
        dense = {"extensions": "probe", "probe density": 0.5}
        newton = {"gravity theory": "Newton"}
        self.refused(dense | {"Tk file": ""}, "a density that CLASS does not know of")
        self.refused(dense | {"radiation treatment": "CLASS"}, "a density that CLASS does not know of")
        self.refused(dense | newton | {"LPT order": 2}, "the growth factors")
        self.refused(dense | newton | {"time integrator": "BullFrog", "time steps": 5}, "need the leapfrog")

    def test_limits_draw_warnings(self):
        for settings, phrase in (
            ({"Pk outputs": "B"}, "once a cycle"),
            ({"tensor evolution": "yes"}, "once a cycle"),
            ({"snapshot outputs": "Gadget2", "scheme": "gevolution"}, "half a step"),
            ({"probe density": 0.5, "initial redshift": 1.5, "Tk file": "", "mPk file": "flat"}, "initial density"),
        ):
            folder = self.new_folder()
            (folder / "flat").write_text("1e-3 1\n0.1 1\n10 1\n")
            self.assert_ended(lapse("check", SMALL, *overrides(settings | PROBE), folder=folder), 0, phrase)
        self.assertEqual(lapse("check", SMALL, *overrides(PROBE), folder=folder).stderr, "")

    def test_an_undeclared_field_is_named_as_the_cause(self):
        done = lapse("run", SMALL, *overrides(PROBE | {"probe fault": "undeclared"}), folder=self.new_folder())
        self.assert_ended(done, 1, "a field that it has not declared")

    def test_a_background_acts_as_the_same_fluid_does(self):
        same_kicks = {"scheme": "gevolution"}  # the accurate scheme times chi's kicks otherwise with an extension
        probe = self.simulate(same_kicks | {"extensions": "probe", "probe density": 0.5}, *DOUBLE)
        fluid = self.simulate(same_kicks | {"Omega_fld": 0.5, "w0_fld": -0.8}, *DOUBLE)
        np.testing.assert_allclose(*(np.loadtxt(run / "run_background.dat")[:, :4] for run in (probe, fluid)), 2e-6)
        np.testing.assert_allclose(*(read_field(run / "snap000_phi.h5") for run in (probe, fluid)), atol=1e-12)

    def test_the_report_claims_no_theory(self):
        folder = self.simulate({"extensions": "probe"})
        self.assert_ended(lapse("report", ".", folder=folder), 0)
        self.assertIn("no linear theory for a run with extensions", (folder / "report.html").read_text())

    def test_a_checkpoint_of_another_state_is_refused(self):
        settings = {"extensions": "probe", "hibernation redshifts": 50}
        folder = self.simulate(settings)
        (folder / "run_timing.json").unlink()
        command = [LAPSE, "run", SMALL, *overrides(settings), "--resume"]
        done = launch(command, folder, env=os.environ | {"PROBE_HAS_NO_CLOCK": "1"})
        self.assert_ended(done, 2, "restart000.checkpoint: ", "probe_clock")


if __name__ == "__main__":
    unittest.main()
