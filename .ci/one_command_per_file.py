"""Copies a compilation database, keeping one command for each source.

Kernels are compiled once for each instruction set, and clang-tidy would read them as often. CUDA sources keep
the command that compiles them as C++ for the emulated device, since clang-tidy cannot read nvcc's. Nor can it
read GCC's precompiled headers. Each source of a unity file gets that file's command.
Usage: one_command_per_file.py FROM_FOLDER TO_FOLDER
"""

import json
import re
import sys
from pathlib import Path

NAME = "compile_commands.json"


def main(source: Path, target: Path) -> None:
    entries = json.loads((source / NAME).read_text())
    by_file = {entry["file"]: entry for entry in entries if "-forward-unknown-to-host-compiler" not in entry["command"]}
    for unity in [name for name in by_file if Path(name).parent.name == "Unity"]:
        entry = by_file.pop(unity)
        for name in re.findall(r'^#include "(.+)"', Path(unity).read_text(), flags=re.MULTILINE):
            by_file[name] = entry | {"file": name, "command": entry["command"].replace(f" {unity}", f" {name}")}
    for entry in by_file.values():
        entry["command"] = re.sub(r" -include \S+cmake_pch\.hxx| -munroll-only-small-loops", "", entry["command"])
    target.mkdir(parents=True, exist_ok=True)
    (target / NAME).write_text(json.dumps(list(by_file.values()), indent=1))


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
