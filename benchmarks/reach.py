#!/usr/bin/env python3
"""Fits the error of P(k) that common/output/reach.cpp uses, for docs/accuracy.md. Needs CLASS: use build/python."""

import argparse
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from accuracy_runs import Array, Result, Runner, growth
from programs import DEFAULT_BUILD, program
from scipy.optimize import least_squares

REDSHIFTS = [10.0, 3.0, 1.0, 0.0]


@dataclass(frozen=True)
class Setup:
    box: float
    mesh: int
    particles: int
    order: int
    start: str = "lpt"  # or "plain" and "corrected", of first order
    step: float = 0.04

    def run(self, runner: Runner) -> Result:
        redshift = 31 if self.start == "lpt" else 100
        settings = {
            "scheme": "accurate",
            "boxsize": self.box,
            "initial redshift": redshift,
            "mPk file": runner.scaled_back(redshift),
            "LPT order": 3 if self.start == "lpt" else 1,
            "correct displacement": "yes" if self.start == "corrected" else "no",
            "k-domain": "sphere",
            "fixed amplitudes": "yes",
            "gradient order": self.order,
            "time step limit": self.step,
        }
        name = f"box{self.box}-mesh{self.mesh}-particles{self.particles}-gradient{self.order}-{self.start}"
        return runner.run(name, settings, self.particles, self.mesh, REDSHIFTS)


def studies() -> dict[Setup, list[Setup]]:
    """Each reference, and the runs that are compared with it."""
    found = {}
    for box, fine in ((1024, 128), (256, 256), (64, 256)):
        runs = [Setup(box, 64, 128, 2)] if box == 256 else []
        for mesh in (32, 64):
            runs += [Setup(box, mesh, mesh, order) for order in (1, 2, 4)]
            runs += [Setup(box, mesh, mesh, 2, start) for start in ("plain", "corrected")]
        runs += [Setup(box, 32, 64, order) for order in (2, 4)]
        runs += [Setup(box, mesh, mesh // 2, order) for mesh in (64, 128) if mesh < fine for order in (2, 4)]
        runs += [Setup(box, 64, 32, 2, start) for start in ("plain", "corrected")]
        runs += [Setup(box, 64, 16, 2)]
        found[Setup(box, fine, fine // 2, 4, step=0.03)] = runs
    return found


CLASSES = ("order 1", "order 2", "order 4", "fine, centres", "fine, quarter", "fine, order 4")
NAMES = [
    *(f"{name}: {term}" for name in CLASSES for term in ("per e-fold", "clustered")),
    *("plain start", "corrected start", "crossing cell", "crossing power"),
]
LEAST_LOSS = 0.06


def cell_of(setup: Setup) -> float:
    return setup.box / min(setup.mesh, 2 * setup.particles)


def loss(terms: Array, setup: Setup, redshift: float) -> float:
    """The fall of ln P over (k cell)^2."""
    row = setup.order // 2
    if setup.mesh > setup.particles:
        row = 5 if setup.order == 4 else 4 if setup.start == "lpt" and setup.mesh == 2 * setup.particles else 3
    per_e_fold, clustered = terms[2 * row : 2 * row + 2]
    plain, corrected, crossing_cell, crossing_power = terms[-4:]
    start = {"lpt": 0, "plain": plain, "corrected": corrected}[setup.start]
    e_folds = np.log(growth(redshift) / growth(31 if setup.start == "lpt" else 100))
    on_lattice = 1 / (1 + (growth(redshift) / growth(0) * crossing_cell / cell_of(setup)) ** crossing_power)
    return float(on_lattice * (start + per_e_fold * e_folds) + (1 - on_lattice) * clustered)


@dataclass(frozen=True)
class Measurement:
    setup: Setup
    reference: Setup
    redshift: float
    fall: float  # of ln P against the reference, over (k cell)^2, from the bins with k cell < 0.8

    def reference_loss(self, terms: Array) -> float:
        return loss(terms, self.reference, self.redshift) * (cell_of(self.reference) / cell_of(self.setup)) ** 2

    def misfit(self, terms: Array) -> float:
        measured = self.fall + self.reference_loss(terms)
        return (loss(terms, self.setup, self.redshift) - measured) / float(np.hypot(measured, LEAST_LOSS))

    def reach_ratio(self, terms: Array) -> float:
        """The estimated reach over the measured one."""
        measured = np.hypot(self.fall + self.reference_loss(terms), LEAST_LOSS)
        return float(np.sqrt(measured / np.hypot(loss(terms, self.setup, self.redshift), LEAST_LOSS)))


def measure(runner: Runner) -> list[Measurement]:
    found = []
    for reference, setups in studies().items():
        fine = reference.run(runner)
        for setup in setups:
            coarse = setup.run(runner)
            square = (coarse.k * cell_of(setup)) ** 2
            bins = np.flatnonzero(square < 0.8**2)
            for z in REDSHIFTS:
                fall = np.log(fine.power[z][bins] / coarse.power[z][bins])
                found.append(Measurement(setup, reference, z, fall @ square[bins] / (square[bins] @ square[bins])))
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, default=DEFAULT_BUILD)
    parser.add_argument("--folder", type=Path, help="keeps the runs, and takes up those that it has")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        folder = (arguments.folder or Path(temporary)).resolve()
        folder.mkdir(parents=True, exist_ok=True)
        data = measure(Runner(program(arguments.build, "lapse"), folder))

    guess = np.array([*[0.1] * (len(NAMES) - 2), 2, 1])
    # No mesh gives halos too much power, and the fit must not say so for cells smaller than those of the runs.
    lowest = [LEAST_LOSS if name.endswith("clustered") else -np.inf for name in NAMES]
    fit = least_squares(
        lambda trial: [one.misfit(trial) for one in data], guess, bounds=(lowest, np.inf), loss="soft_l1", f_scale=0.3
    )
    terms = fit.x
    for name, value in zip(NAMES, terms, strict=True):
        print(f"{name:26} {value:.3f}")
    factors = np.exp(abs(np.log([one.reach_ratio(terms) for one in data])))
    print(f"{len(data)} spectra; the reach is off by a factor of at most")
    for share in (50, 90, 100):
        print(f"  {np.percentile(factors, share):.2f} in {share} % of them")


if __name__ == "__main__":
    main()
