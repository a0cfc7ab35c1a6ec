"""Runs CLASS with HMcode for lapse, which has this text built in. Arguments: CORES KEY=VALUE...

Standard output gets lines of a redshift from z_pk, k in h/Mpc, and the non-linear matter spectrum over the linear one.
"""

import contextlib
import os
import sys

NO_CLASS = 3  # exit status
WAVE_NUMBERS = [10 ** (step / 40) for step in range(-80, 52)]


def main(_cores: str, *assignments: str) -> None:
    results = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # CLASS prints to standard output
    if sys.path[0] == "":
        del sys.path[0]  # nothing is to be imported from the folder of the run
    try:
        import classy
    except ImportError:
        sys.exit(NO_CLASS)

    parameters = dict(assignment.split("=", 1) for assignment in assignments)
    solver = classy.Class()
    solver.set(parameters)
    solver.compute()
    h = solver.h()
    with results:
        for z in map(float, parameters["z_pk"].split(",")):
            with contextlib.suppress(classy.CosmoSevereError):  # too early for HMcode
                results.writelines([f"{z} {k} {solver.pk(h * k, z) / solver.pk_lin(h * k, z)}\n" for k in WAVE_NUMBERS])


if __name__ == "__main__":
    main(*sys.argv[1:])
