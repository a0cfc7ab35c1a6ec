"""The accurate scheme keeps its order with an extension's sources."""

import unittest

import test_time_convergence as time_step


class WithSources(time_step.Convergence):
    def test_density_momentum_and_stress(self):
        self.assert_second_order("probe", {"boxsize": 4000, "extensions": "probe", "probe source": 1e-6})

    def test_a_chi_far_larger_than_phi(self):
        """A closing kick without chi would leave an error of 5 %, and of first order."""
        self.assert_second_order(
            "strong probe", {"boxsize": 4000, "extensions": "probe", "probe source": 1e-4}, limit=5e-3
        )

    def test_a_field_that_evolves(self):
        scalar = {"extensions": "scalar", "scalar mass": 1.5, "scalar self coupling": 0.5, "scalar initial value": 1.6}
        self.assert_second_order("scalar field", scalar | {"boxsize": 16000})


if __name__ == "__main__":
    unittest.main()
