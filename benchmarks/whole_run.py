#!/usr/bin/env python3
"""Times whole runs, set-up and output included, in FFT units a step. Run it while nothing else does."""

import argparse
import json
import statistics
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from peer import run_peer
from programs import DEFAULT_BUILD, HERE, execute, fft_unit, program


@dataclass(frozen=True)
class Case:
    overrides: Mapping[str, str] = field(default_factory=dict)
    ranks: int = 1
    settings: Path = HERE / "problem.ini"

    def without_method(self) -> "Case":
        return replace(self, overrides={key: text for key, text in self.overrides.items() if key not in KEYS_OF_METHOD})


def standard_cases() -> dict[str, Case]:
    cases = {}
    for theory in ("GR", "Newton"):
        name, physics = theory.lower(), {"gravity theory": theory}
        for mesh in (128, 180, 256):
            cases[f"{name}-{mesh}"] = Case({**physics, "Ngrid": str(mesh), "tiling factor": str(mesh // 4)})
        cases[f"{name}-128-two-ranks"] = Case(physics, ranks=2)
        cases[f"{name}-128-clustered"] = Case({**physics, "boxsize": "32"})
        cases[f"{name}-128-linear"] = Case({**physics, "radiation treatment": "CLASS"})
        cases[f"{name}-128-tsc"] = Case({**physics, "mass assignment": "TSC"})
    cases["gr-128-metric"] = Case({"Pk redshifts": "10, 3, 1, 0.5, 0", "Pk outputs": "delta, phi, chi, B, hij"})
    cases["gr-128-every-cycle"] = Case({"metric interval": "1"})
    cases["gr-128-gevolution"] = Case({"scheme": "gevolution"})
    return cases


CASES = standard_cases()
# The peer and early versions of lapse lack these, and run in the one way that they have.
KEYS_OF_METHOD = ("scheme", "metric interval", "mass assignment")


@dataclass(frozen=True)
class Cost:
    seconds: float
    cycles: int
    unit: float  # seconds
    bytes_per_particle: float
    stages: Mapping[str, float]  # seconds
    resources: str

    def units(self, seconds: float) -> float:
        return seconds / self.cycles / self.unit

    def __str__(self) -> str:
        stages = ", ".join(f"{name} {self.units(seconds):.2f}" for name, seconds in self.stages.items())
        return (
            f"{self.units(self.seconds):.1f} units a step, {self.bytes_per_particle:.1f} bytes a particle\n"
            f"  {self.seconds:.2f} s, {self.cycles} cycles, unit {1e3 * self.unit:.2f} ms; {self.resources}\n  {stages}"
        )


def measure(build: Path, case: Case, backend: str = "cpu", unit: float | None = None) -> Cost:
    """The unit is FFTW's, unless another is given."""
    with tempfile.TemporaryDirectory(prefix="lapse-benchmark-") as folder:
        command: list[str | Path] = [program(build, "lapse"), "run", case.settings, "--backend", backend]
        for key, value in {**case.overrides, "output path": f"{folder}/", "generic file base": "run"}.items():
            command += ["--set", f"{key} = {value}"]
        seconds = execute(command, case.ranks).seconds
        timing = json.loads((Path(folder) / "run_timing.json").read_text())
    return Cost(
        seconds,
        timing["cycles"],
        unit or fft_unit(build, timing["mesh"]),
        timing["peak_memory_bytes"] / timing["particles"],
        {stage["name"]: stage["seconds"] for stage in timing["stages"]},
        timing["resources"],
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, epilog=f"cases: {', '.join(CASES)}")
    parser.add_argument("cases", nargs="*", default=["gr-128", "newton-128"], metavar="CASE", help="or a settings file")
    parser.add_argument("--build", type=Path, default=DEFAULT_BUILD, help="build folder (default: build/release)")
    parser.add_argument("--peer", type=Path, help="a gevolution binary to run on the same settings")
    parser.add_argument("--against", type=Path, metavar="BUILD", help="another build folder to run in turn")
    parser.add_argument("--rounds", type=int, default=1, help="runs of each case, of which the median counts")
    arguments = parser.parse_args()
    for name in arguments.cases:
        if name not in CASES and not Path(name).is_file():
            parser.error(f"{name} is neither a case nor a file")
    if arguments.peer and not arguments.peer.is_file():
        parser.error(f"--peer: there is no {arguments.peer}")
    if arguments.rounds < 1:
        parser.error("--rounds must be 1 or more")

    cases = {name: CASES.get(name) or Case(settings=Path(name)) for name in arguments.cases}
    costs: dict[str, list[Cost]] = {name: [] for name in cases}
    others: dict[str, list[float]] = {name: [] for name in cases}
    # Each round takes all cases in turn, so that a drift of the machine's speed falls on all alike.
    for _ in range(arguments.rounds):
        for name, case in cases.items():
            costs[name].append(measure(arguments.build, case, unit=costs[name][0].unit if costs[name] else None))
            if arguments.against:
                others[name].append(measure(arguments.against, case.without_method(), unit=1).seconds)

    for name, case in cases.items():
        cost = sorted(costs[name], key=lambda one: one.seconds)[arguments.rounds // 2]
        print(f"{name}: {cost}", flush=True)
        if arguments.against:
            ratios = [other / own.seconds for other, own in zip(others[name], costs[name], strict=True)]
            print(
                f"  the other build: {statistics.median(others[name]):.2f} s; this one is "
                f"{statistics.median(ratios):.2f} times as fast ({min(ratios):.2f} to {max(ratios):.2f})"
            )
        if arguments.peer:
            seconds, cycles = run_peer(arguments.peer, case.settings, case.without_method().overrides)
            print(
                f"  peer: {seconds / cycles / cost.unit:.0f} units a step; {seconds:.1f} s, {cycles} cycles; "
                f"lapse is {seconds / cost.seconds:.1f} times as fast"
            )


if __name__ == "__main__":
    main()
