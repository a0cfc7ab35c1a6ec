"""How far lapse may differ from gevolution. Each limit is about three times the largest error that was measured.

docs/validation.md lists those errors and says how they were sampled. No limit for a spectrum is below 3e-6, since the
files have seven digits.
"""

# For each precision: the limit for densities, phi and particles, and that for chi, B and h (None if the case has none).
LIMITS = {
    "gevolution/gr": {"double": (3e-6, 3e-6), "single": (1.5e-4, 1e-5)},
    "gevolution/newton": {"double": (3e-6, None), "single": (1.5e-4, None)},
    "gevolution/neutrinos": {"double": (4e-4, 1.5e-4), "single": (4e-4, 1.5e-4)},
    "gr": {"double": (3e-6, 3e-6), "single": (1.5e-4, 2.5e-5)},
    "gr-elliptic": {"double": (3e-6, 5e-6), "single": (1e-4, 2.5e-5)},
    "gr-gradient2": {"double": (7e-6, 3e-6), "single": (1.2e-4, 2.5e-5)},
    "gr-64": {"double": (4e-6, 3e-6), "single": (7e-5, 1.3e-4)},
    "newton": {"double": (3e-6, 3e-6), "single": (1.2e-4, 2.5e-5)},
    "table-1.2": {"double": (2e-4, None), "single": (2e-4, None)},
    "matter-spectrum": {"double": (6e-6, 6e-6), "single": (4e-4, 1e-3)},
    "fixed-amplitudes": {"double": (4e-6, 3e-6), "single": (1.2e-4, 1e-5)},
    "fluid-background": {"double": (4e-6, 3e-6), "single": (9e-5, 1.5e-5)},
    "baryons": {"double": (6e-6, 3e-6), "single": (4e-4, 1.3e-5)},
    "neutrino-particles": {"double": (1.3e-4, 1.5e-5), "single": (3e-4, 4e-5)},
    "class-gr": {"double": (7e-5, 5e-5), "single": (8e-5, 5e-5)},
    "class-newton": {"double": (5e-6, 5e-6), "single": (1.6e-4, 5e-5)},
    "class-fluid": {"double": (1.5e-5, 5e-5), "single": (1.1e-4, 6e-5)},
    "formats": {"double": (3e-6, 3e-6), "single": (5e-5, 6e-6)},
    "formats, light cones": {"double": (1.5e-6, 2.5e-7), "single": (2.5e-6, 7e-6)},
}

# Two quantities are further off than the rest of their case, and must not loosen its limits.
QUANTITY_LIMITS = {
    # Rounding shows in the highest bins at z = 50, where the cross spectrum is below a thousandth of its peak.
    ("baryons", "deltacdmxb"): {"double": 1.3e-5, "single": 3e-2},
    # The difference is confined to the bins that hold the linear chi from CLASS.
    ("class-newton", "chi"): {"double": 1.3e-2, "single": 1.3e-2},
}

# The mean of phi in the background table of the case "formats".
MEAN_PHI_LIMIT = {"double": 3e-6, "single": 6e-6}
