#!/usr/bin/env python3
"""What the CPU back end's ranks send to each other in a step, by formula, and its projection to large runs."""

import argparse
import math
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Traffic:
    bytes: float = 0
    messages: float = 0

    def __add__(self, other: "Traffic") -> "Traffic":
        return Traffic(self.bytes + other.bytes, self.messages + other.messages)

    def __mul__(self, factor: float) -> "Traffic":
        return Traffic(self.bytes * factor, self.messages * factor)


def round_up(value: float, multiple: int) -> int:
    return math.ceil(value / multiple) * multiple


def shares(length: int, parts: int) -> list[int]:
    return [(part + 1) * length // parts - part * length // parts for part in range(parts)]


@dataclass(frozen=True)
class Run:
    """Traffic is summed over the ranks, and leaves out particles. Every subdomain must be at least two cells thick."""

    mesh: int
    along_z: int
    along_y: int = 1
    threads: int = 1
    real_bytes: int = 4

    @classmethod
    def as_chosen(cls, mesh: int, ranks: int, threads: int) -> "Run":
        """On the grid that lapse takes if none is given."""
        squarest = max(divisor for divisor in range(1, math.isqrt(ranks) + 1) if ranks % divisor == 0)
        along_y = 1 if mesh // ranks >= 16 else squarest
        return cls(mesh, ranks // along_y, along_y, threads)

    @property
    def ranks(self) -> int:
        return self.along_z * self.along_y

    @property
    def waves(self) -> int:
        return self.mesh // 2 + 1

    def ghosts(self, meshes: int) -> Traffic:
        """Three layers along each axis that is cut, to two neighbours unless these are one."""
        row_bytes = (self.mesh + 3) * self.real_bytes
        cuts = ((self.along_z, self.mesh / self.along_y + 3), (self.along_y, self.mesh / self.along_z))
        each = (Traffic(3 * meshes * rows * row_bytes, min(parts - 1, 2)) for parts, rows in cuts if parts > 1)
        return sum(each, Traffic()) * self.ranks

    def planes(self, meshes: int) -> Traffic:
        """The transposition between x and y, in batches of about 1 MiB."""
        plane_bytes = self.waves * round_up(self.mesh / self.along_y, 2) * 2 * self.real_bytes
        batch = self.threads * max(1, 2**20 // (self.threads * plane_bytes))
        batches = sum(math.ceil(meshes * planes / batch) for planes in shares(self.mesh, self.along_z))
        return Traffic(meshes * self.mesh * plane_bytes, batches * self.along_y) * (self.along_y - 1)

    def columns(self, meshes: int) -> Traffic:
        """The transposition that joins the columns along z, in rounds. Its bytes are exact if along_z divides."""
        turns = 0
        for waves in shares(self.waves, self.along_y):
            columns = round_up(waves * self.mesh, 2)
            each = max(min(32, columns // (16 * self.along_z * self.threads)), 128 / self.threads)
            turns += math.ceil(columns / (self.threads * round_up(each, 8)))
        mesh_bytes = self.waves * self.mesh**2 * 2 * self.real_bytes
        return Traffic(meshes * mesh_bytes / self.along_z, turns) * (self.along_z - 1)

    def forward(self, meshes: int) -> Traffic:
        return self.planes(meshes) + self.columns(meshes)

    def phi(self) -> Traffic:
        return self.forward(1) * 2 + self.ghosts(1)

    def chi_and_b(self) -> Traffic:
        return self.forward(3) + self.columns(4) + self.planes(3) + self.ghosts(3) + self.planes(1) + self.ghosts(1)

    def newtonian_step(self) -> Traffic:
        return self.ghosts(1) + self.phi()

    def relativistic_step(self) -> Traffic:
        """In gevolution's scheme."""
        return self.ghosts(4) + self.phi() + self.chi_and_b()

    def accurate_step(self, share_with_stress: float) -> Traffic:
        """The mean of the accurate scheme's GR cycles, which also exchange the ghost cells of the predicted phi."""
        return self.ghosts(1) * 2 + self.phi() + (self.ghosts(3) + self.chi_and_b()) * share_with_stress


# The mesh and the ranks of each projected run, which has this many threads on a rank.
CASES = [(1080, 4), (1080, 16), (1080, 324), (2400, 64), (2400, 144), (2400, 324)]
THREADS = 72


def print_table() -> None:
    print("| Mesh | Ranks | GB | Messages | MB in a message | Seconds at 25 GB/s |\n|---|---|---|---|---|---|")
    for mesh, ranks in CASES:
        run = Run.as_chosen(mesh, ranks, THREADS)
        each = run.relativistic_step() * (1 / ranks)
        print(
            f"| {mesh}³ | {ranks} ({run.along_z} \N{MULTIPLICATION SIGN} {run.along_y}) | {each.bytes / 1e9:.2f} | "
            f"{each.messages:.0f} | {each.bytes / each.messages / 1e6:.1f} | {each.bytes / 25e9:.3f} |"
        )


def plot(path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8, 3.2), layout="constrained")
    volume, count = figure.subplots(1, 2)
    for mesh, fewest in ((1080, 2), (2400, 4)):
        runs = [Run.as_chosen(mesh, side**2, THREADS) for side in range(fewest, 33)]
        ranks = [run.ranks for run in runs]
        steps = [run.relativistic_step() * (1 / run.ranks) for run in runs]
        volume.loglog(ranks, [step.bytes / 1e9 for step in steps], ".-", label=f"{mesh}³")
        count.loglog(ranks, [step.messages for step in steps], ".-")
    volume.set(xlabel="ranks", ylabel="GB")
    count.set(xlabel="ranks", ylabel="messages")
    volume.legend()
    figure.suptitle("Projection: what a rank sends in a GR step")
    figure.savefig(path, dpi=90)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plot", type=Path, metavar="FILE", help="also draw the projection, with Matplotlib")
    arguments = parser.parse_args()
    print_table()
    if arguments.plot:
        plot(arguments.plot)


if __name__ == "__main__":
    main()
