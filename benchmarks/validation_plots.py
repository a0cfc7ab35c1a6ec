#!/usr/bin/env python3
"""Draws the figures of docs/validation.md from small runs. Needs CLASS and Matplotlib: use build/python."""

import argparse
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import classy
import numpy as np
from matplotlib.figure import Figure  # type: ignore[import-untyped, import-not-found, unused-ignore]
from numpy.typing import NDArray
from programs import DEFAULT_BUILD, execute, program
from scipy.interpolate import CubicSpline

Array = NDArray[np.float64]

COSMOLOGY = {"h": 0.67556, "omega_b": 0.022032, "omega_cdm": 0.12038, "T_cmb": 2.7255, "N_ur": 3.046}
AMPLITUDE = 1e-17  # keeps every mode linear
# The first bin holds the six longest waves, along the axes. For these, gradient order 1 leaves particles at the cell
# centres all of their gravity, so the error is mostly that of the time step.
LINEAR_RUN = {
    **COSMOLOGY,
    "A_s": AMPLITUDE,
    "n_s": 1,
    "Ngrid": 32,
    "template file": "sc1_crystal.dat",
    "tiling factor": 8,
    "gradient order": 1,
    "correct displacement": "yes",
    "k-domain": "sphere",
    "fixed amplitudes": "yes",
    "random field": "isotropic",
    "radiation treatment": "CLASS",
    "initial redshift": 100,
    "Courant factor": 1e6,
    "Pk redshifts": 0,
    "Pk outputs": "delta, phi",
    "Pk bins": 100,
}
BOXES = np.array([500, 1000, 2000, 4000, 8000, 16000, 32000, 64000])  # Mpc/h
USUAL_STEP = 0.04
STEPS = np.array([0.01, 0.02, 0.04, 0.08, 0.16])
BOX_FOR_STEPS = 4000
SPECTRA = {"delta": "δ", "phi": "φ", "chi": "χ", "B": "B", "hij": "h"}


@dataclass(frozen=True)
class Quantity:
    label: str
    gravity: str
    spectrum: str
    gauge: Mapping[str, str]  # of CLASS


QUANTITIES = (
    Quantity("δ in GR", "GR", "deltacdm", {"gauge": "newtonian"}),
    Quantity("φ in GR", "GR", "phi", {"gauge": "newtonian"}),
    Quantity("δ in Newton mode", "Newton", "delta", {"nbody_gauge_transfer_functions": "yes"}),
)


def linear_transfer(quantity: Quantity, k: Array) -> Array:
    """CLASS's amplitude at z = 0 for unit curvature, asked for in the gauge of the run. k is in h/Mpc."""
    solver = classy.Class()
    solver.set({**COSMOLOGY, **quantity.gauge, "output": "dTk, vTk", "P_k_max_h/Mpc": 0.05})
    solver.compute()
    table = solver.get_transfer(0)
    share = COSMOLOGY["omega_b"] / (COSMOLOGY["omega_b"] + COSMOLOGY["omega_cdm"])
    values = table["phi"] if quantity.spectrum == "phi" else share * table["d_b"] + (1 - share) * table["d_cdm"]
    return np.asarray(np.exp(CubicSpline(np.log(table["k (h/Mpc)"]), np.log(abs(values)))(np.log(k))))


def simulated_transfer(lapse: Path, scratch: Path, quantity: Quantity, box: float, step: float) -> float:
    """The same for the longest waves of a run."""
    folder = scratch / f"{quantity.gravity}-{box}-{step}"
    if not folder.exists():
        folder.mkdir()
        lines = {**LINEAR_RUN, "gravity theory": quantity.gravity, "boxsize": box, "time step limit": step}
        (folder / "run.ini").write_text("".join(f"{key} = {value}\n" for key, value in lines.items()))
        execute([lapse, "run", "run.ini", "--precision", "double"], folder=folder)
    return float(np.sqrt(np.loadtxt(folder / f"pk000_{quantity.spectrum}.dat")[0, 1] / AMPLITUDE))


def three_panels() -> tuple[Figure, list[Any]]:
    figure = Figure(figsize=(11, 3.5), layout="constrained")
    return figure, [figure.add_subplot(1, 3, place) for place in (1, 2, 3)]


def against_theory(lapse: Path, scratch: Path) -> Figure:
    figure, (values, by_scale, by_step) = three_panels()
    k = 2 * np.pi / BOXES
    smooth_k = np.geomspace(k.min() / 1.3, k.max() * 1.3, 100)
    for quantity in QUANTITIES:
        expected, smooth = np.split(linear_transfer(quantity, np.concatenate([k, smooth_k])), [len(k)])
        boxes = np.array([simulated_transfer(lapse, scratch, quantity, box, USUAL_STEP) for box in BOXES])
        steps = np.array([simulated_transfer(lapse, scratch, quantity, BOX_FOR_STEPS, step) for step in STEPS])
        box_errors = 100 * (boxes / expected - 1)
        step_errors = 100 * (steps / expected[BOXES == BOX_FOR_STEPS] - 1)
        print(f"{quantity.label}, errors in %: by box {box_errors.round(2)}, by step {step_errors.round(2)}")
        (line,) = values.loglog(smooth_k, smooth, label=quantity.label)
        values.loglog(k, boxes, "o", color=line.get_color())
        by_scale.semilogx(k, box_errors, "o-")
        by_step.plot(STEPS, step_errors, "o-")
    values.set(title="lapse (dots) and CLASS (lines) at z = 0", xlabel="k in h/Mpc", ylabel="transfer function")
    values.legend()
    by_scale.set(title=f"time step limit = {USUAL_STEP}", xlabel="k in h/Mpc", ylabel="error in %")
    by_step.set(title=f"boxsize = {BOX_FOR_STEPS}", xlabel="time step limit", ylabel="error in %")
    by_step.set_xticks(np.arange(5) * USUAL_STEP)
    for axes in (by_scale, by_step):
        axes.axhline(0, color="0.6", linewidth=0.8)
    return figure


def last_spectrum(folder: Path, name: str) -> Array:
    return np.loadtxt(max(folder.glob(f"pk[0-9][0-9][0-9]_{name}.dat")))


def against_gevolution(lapse: Path, scratch: Path, case: Path) -> Figure:
    figure, (values, *panels) = three_panels()
    for precision, axes in zip(("double", "single"), panels, strict=True):
        output = f"output path = {scratch / precision}/"
        options = ["--precision", precision, "--set", output, "--set", "scheme = gevolution"]
        execute([lapse, "run", "settings.ini", *options], folder=case)
        for name, label in SPECTRA.items():
            theirs = last_spectrum(case / "expected", name)
            k, ours = last_spectrum(scratch / precision, name)[: len(theirs), :2].T
            difference = abs(ours / theirs[:, 1] - 1)
            print(f"{name} in {precision} precision: largest difference {difference.max():.1e}")
            (line,) = axes.loglog(k, np.maximum(difference, 1e-7))  # the files have seven digits
            if precision == "double":
                values.loglog(k, ours, color=line.get_color(), label=label)
                values.loglog(theirs[:, 0], theirs[:, 1], ".", color=line.get_color())
        axes.set(title=f"{precision} precision", xlabel="k in h/Mpc", ylabel="relative difference", ylim=(5e-8, 1e-3))
    values.set(title="lapse (lines) and gevolution (dots)", xlabel="k in h/Mpc", ylabel="dimensionless power")
    values.legend(ncols=5, loc="upper center", bbox_to_anchor=(0.5, 0.8), fontsize="small", columnspacing=0.8)
    return figure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pictures", type=Path, help="the folder for linear-theory.png and gevolution.png")
    parser.add_argument("--build", type=Path, default=DEFAULT_BUILD, help="build folder (default: build/release)")
    parser.add_argument(
        "--gevolution",
        type=Path,
        metavar="FOLDER",
        help=f"has a settings.ini and, in expected/, gevolution's files pkNNN_*.dat of {', '.join(SPECTRA)} for it",
    )
    arguments = parser.parse_args()
    lapse = program(arguments.build, "lapse")
    with tempfile.TemporaryDirectory(prefix="lapse-validation-") as scratch:
        against_theory(lapse, Path(scratch)).savefig(arguments.pictures / "linear-theory.png", dpi=90)
        if arguments.gevolution:
            figure = against_gevolution(lapse, Path(scratch), arguments.gevolution)
            figure.savefig(arguments.pictures / "gevolution.png", dpi=90)


if __name__ == "__main__":
    main()
