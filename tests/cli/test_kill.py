"""SIGKILL at seeded moments must lose no stored point and leave no trace in the result."""
import itertools
import os
import random
import signal
import time
from pathlib import Path

import h5py
import numpy as np
import pytest

from support import assert_same_results, cosplit, noisy_steps, start, wait_for

SWEEP = "sweep -mu 1e-3:1e-2:log:20 -solver fbs,fbs3"
JOBS = {"one": "-input z.h5 -chi 0.5:2:log:30", "batch": "-input z.npy -axes xn -chi 0.5,1,2"}
FOLDER = Path("r.h5.parts")


def stored_points():
    """(point, seconds) for every stored copy. A point computed again would have other seconds."""
    found = set()
    for path in [*FOLDER.glob("part-*.h5"), *Path().glob("r.h5")]:
        with h5py.File(path) as file:
            axes = [file[name][...] for name in ("item", "solver", "chi", "mu") if name in file]
            points = itertools.product(*axes) if path.name == "r.h5" else zip(*axes)
            stored = zip(points, file["seconds"][...].flat, file["reason"][...].flat)
            found |= {(point, seconds) for point, seconds, reason in stored if reason}
    return found


def names(pattern):
    try:
        return set(FOLDER.glob(pattern))
    except FileNotFoundError:
        return set()


def kill(run):
    """Ends the process and the ranks that it started."""
    children = "".join(
        path.read_text() for path in Path(f"/proc/{run.pid}/task").glob("*/children")
    )
    ranks = [os.pidfd_open(int(child)) for child in children.split()]
    for rank in ranks:
        signal.pidfd_send_signal(rank, signal.SIGKILL)
        os.close(rank)
    run.kill()
    run.communicate()


@pytest.mark.parametrize("seed", range(20, 20 + int(os.environ.get("COSPLIT_KILLS", 40)) // 20))
def test_twenty_kills_change_nothing(seed):
    job = list(JOBS)[seed % 2]
    sweep = f"{SWEEP} {JOBS[job]}"
    cosplit("generate steps -n 8000 -output z.h5")
    np.save("z.npy", np.column_stack([noisy_steps(8000, seed) for seed in range(10)]))
    cosplit(f"{sweep} -output undisturbed.h5")
    chance = random.Random(seed)
    stored = set()
    kills = kills_while_merging = 0
    while kills < 20:
        merging = kills % 4 == 3
        pattern = "merge-*/result.h5" if merging else "part-*.h5"
        before = names(pattern)
        run = (
            start("merge r.h5")
            if merging
            else start(
                f"{sweep} -output r.h5 -save_every 0.01 -checkpoint_every 0.005",
                ranks=1 + kills % 2,
            )
        )
        wait_for(lambda: names(pattern) - before or run.poll() is not None)
        time.sleep(chance.uniform(0, 0.01 if merging else 0.04))
        assert merging or run.poll() is None, "the sweep is too short for twenty kills"
        if run.poll() is None:
            kill(run)
        kills += 1
        kills_while_merging += merging and run.returncode == -signal.SIGKILL
        now = stored_points()
        assert now >= stored, "a stored point was lost"
        assert len(now) == len(dict(now)), "a stored point was computed again"
        stored = now
        if kills == 10:
            cosplit("merge r.h5", status=75)

    assert kills_while_merging > 0
    assert f"({len(stored)} done before)" in cosplit(f"{sweep} -output r.h5").stderr
    assert stored_points() >= stored
    assert_same_results("r.h5", "undisturbed.h5")
    assert not FOLDER.exists()
