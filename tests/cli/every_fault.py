"""Makes operations of one kind fail once, at every place in turn. It needs stand_in.c preloaded.

Usage: every_fault.py KIND. It prints how many places each step has. The places take the errors in
turn, or with COSPLIT_EVERY_ERROR each takes them all.
"""
import ctypes
import errno
import os
import shutil
import sys
from pathlib import Path

import h5py
import numpy as np

import cosplit

stand_in = ctypes.CDLL(None)
cosplit.results.open = lambda path: None  # it would take longer than the step
ERRORS = (errno.ESTALE, errno.EIO, errno.ENOSPC)
Z = np.arange(6.0) ** 2


def sweep(chi, **more):
    cosplit.sweep(Z, chi=chi, mu=1, solver="prs", sure=False, output="work/r.h5", **more)


def begun():
    """A result with a pending point, and a part."""
    sweep([1, 2, 3], task=(0, 3))
    cosplit.merge("work/r.h5")
    sweep([1, 2, 3], task=(1, 3))


# What is there before; the step; and the points that are finished after it.
STEPS = {
    "solve": (None, lambda: sweep([1]), 1),
    "sweep": (None, lambda: sweep([1, 2]), 2),
    "resume": (begun, lambda: sweep([1, 2, 3], task=(2, 3), overwrite=True), 3),
    "merge": (begun, lambda: cosplit.merge("work/r.h5"), 2),
}


def stored():
    """For each chi: the seconds, which tell a point that was computed again, and its numbers."""
    points = {}
    for path in [*Path("work").glob("r.h5"), *Path("work").glob("r.h5.parts/part-*.h5")]:
        with h5py.File(path) as file:
            names = ("chi", "seconds", "solution", "history_residual")
            chi, seconds, *rows = (file[name][...].reshape(len(file["chi"]), -1) for name in names)
        for k in np.flatnonzero(seconds > 0):
            points[chi[k, 0]] = seconds[k, 0], [row[k][~np.isnan(row[k])].tolist() for row in rows]
    return points


def check(step, kind, place, number, before, expected):
    stand_in.arm(kind.encode(), place, place, number)
    step()
    stand_in.arm(b"", 0, 0, 0)
    now = stored()
    assert all(now.get(chi) == point for chi, point in before.items()), "a point was lost"
    assert {chi: rows for chi, (_, rows) in now.items()} == expected, "a point is wrong or missing"
    assert not list(Path("work").rglob("*.damaged")), "a file was set aside"


def restore():
    shutil.rmtree("work")
    shutil.copytree("before", "work")


def main(kind):
    for name, (prepare, step, finished) in STEPS.items():
        for folder in ("work", "before"):
            shutil.rmtree(folder, ignore_errors=True)
        os.mkdir("work")
        prepare and prepare()
        shutil.copytree("work", "before")
        before = stored()
        stand_in.arm(kind.encode(), 0, 0, 0)
        step()
        places = stand_in.operationsSeen()
        expected = {chi: rows for chi, (_, rows) in stored().items()}
        assert len(expected) == finished
        print(name, places, flush=True)
        for place in range(1, places + 1):
            for number in ERRORS if "COSPLIT_EVERY_ERROR" in os.environ else [ERRORS[place % 3]]:
                restore()
                try:
                    check(step, kind, place, number, before, expected)
                except Exception as error:
                    sys.exit(f"{name}: {kind} {place}, {errno.errorcode[number]}: {error!r}")


if __name__ == "__main__":
    main(sys.argv[1])
