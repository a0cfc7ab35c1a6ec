"""The cosmology of the accuracy benchmark, its spectra from CLASS, and Newtonian runs of it."""

import json
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import classy
import numpy as np
from numpy.typing import NDArray
from programs import execute

Array = NDArray[np.float64]
Settings = Mapping[str, object]

# The paper gives only Omega_m and h.
H = 0.6711
MATTER = 0.3175
COSMOLOGY = {"h": H, "Omega_b": 0.049, "Omega_cdm": 0.2685, "A_s": 2.13e-9, "n_s": 0.9624}
RADIATION = {"T_cmb": 2.7255, "N_ur": 3.046}
NEWTON = {
    **COSMOLOGY,
    "scheme": "gevolution",  # which leaves a lattice on the nodes of a finer mesh
    "gravity theory": "Newton",
    "initial redshift": 31,
    "LPT order": 3,
    "seed": 1,
    "random field": "isotropic",
    "template file": "sc1_crystal.dat",
    "Courant factor": 1e6,
    "generic file base": "run",
    "Pk outputs": "delta",
    "Pk window": "full",
}


@cache
def solver() -> Any:
    solved = classy.Class()
    request = {"output": "mPk", "P_k_max_h/Mpc": 30, "z_max_pk": 1, "non_linear": "hmcode", "hmcode_version": 2020}
    solved.set({**COSMOLOGY, **RADIATION, **request})
    solved.compute()
    return solved


def hmcode(k: Array, redshift: float) -> Array:
    """The dimensionless power at k in h/Mpc."""
    return np.array([solver().pk(H * each, redshift) * (H * each) ** 3 / (2 * np.pi**2) for each in k])


@cache
def growth(redshift: float) -> float:
    """Heath's integral for matter and Lambda, not normalised."""
    nodes, weights = np.polynomial.legendre.leggauss(200)  # type: ignore[no-untyped-call, unused-ignore]
    a = 1 / (1 + redshift)
    past = a * (nodes + 1) / 2
    integral = a * np.sum(weights * (MATTER / past + (1 - MATTER) * past**2) ** -1.5)
    return float(np.sqrt(MATTER / a**3 + 1 - MATTER) * integral)


@dataclass(frozen=True)
class Result:
    k: Array  # h/Mpc
    power: Mapping[float, Array]  # dimensionless, by redshift
    cycles: int

    def over(self, other: "Result", redshift: float) -> Array:
        """The ratio of the spectra, less 1."""
        return np.asarray(self.power[redshift] / other.power[redshift] - 1, dtype=np.float64)


@dataclass(frozen=True)
class Runner:
    program: Path
    folder: Path

    def scaled_back(self, redshift: float) -> Path:
        """A table of the linear spectrum that grows into CLASS's of today when there is no radiation."""
        k = np.geomspace(1e-3, 25, 1000)
        today = np.array([solver().pk_lin(H * each, 0) * H**3 for each in k])
        table = self.folder / f"linear_z{redshift:g}.dat"
        rows = np.column_stack([k, today * (growth(redshift) / growth(0)) ** 2])
        np.savetxt(table, rows, header=f"redshift z={redshift:g}")
        return table

    def run(self, name: str, settings: Settings, particles: int, mesh: int, redshifts: list[float]) -> Result:
        """`redshifts` descend. Runs in one box share their bins, which end at the particles' Nyquist frequency."""
        sizes = {"tiling factor": particles // 4, "Ngrid": mesh, "Pk bins": mesh // 2}
        lines = {**NEWTON, **settings, **sizes, "Pk redshifts": ", ".join(map(str, redshifts))}
        text = "".join(f"{key} = {value}\n" for key, value in lines.items())
        folder = self.folder / name
        file, timing = folder / "settings.ini", folder / "run_timing.json"
        if not (timing.exists() and file.read_text() == text):
            print(f"running {name}", file=sys.stderr)
            folder.mkdir(exist_ok=True)
            timing.unlink(missing_ok=True)
            file.write_text(text)
            execute([self.program, "run", file], folder=folder)
        bins = int(particles / 2 / np.sqrt(3))
        tables = {z: np.loadtxt(folder / f"pk{i:03}_delta.dat")[:bins] for i, z in enumerate(redshifts)}
        power = {z: table[:, 1] for z, table in tables.items()}
        return Result(tables[redshifts[0]][:, 0], power, json.loads(timing.read_text())["cycles"])
