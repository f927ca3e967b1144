"""files of long sweeps, and a million points"""
import os
import subprocess
import sys
from pathlib import Path

from harness import BIN, Figure, cosplit, cosplit_peak_bytes, peak_bytes

SAVES_A_DAY = 24 * 3600 // 5
TASKS = 100


def task(index, points):
    """With a save after each point. Returns the most files that the folder had, and the opens."""
    line = f"sweep -input short.h5 -chi 0.1:9:log:{points} -mu 0.1:1:log:{TASKS} -output r.h5"
    Path("log").unlink(missing_ok=True)
    environment = {
        **os.environ,
        "LD_PRELOAD": str(BIN.parent / "tests/libcosplit_stand_in.so"),
        "STAND_IN_LOG": "log",
    }
    words = [BIN / "cosplit", *f"{line} -save_every 0 -task {index}/{TASKS}".split()]
    run = subprocess.Popen(
        words, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    most = 0
    while run.poll() is None:
        most = max(most, len(os.listdir("r.h5.parts")) if os.path.isdir("r.h5.parts") else 0)
    assert run.returncode == 0
    return most, Path("log").read_text().count("open ")


def files():
    most, _ = task(0, SAVES_A_DAY)
    yield Figure("most files of a task in a day's saves, 17,280", most)
    yield Figure("  that for 100 tasks", TASKS * most, at_most=2000)
    subprocess.run(["rm", "-r", "r.h5.parts"], check=True)
    found = [task(index, 60) for index in range(TASKS)]
    yield Figure("most files of 100 tasks with 60 saves each", found[-1][0], at_most=2000)
    yield Figure("opens of the last of them / of the second", found[-1][1] / found[1][1], at_most=1)


def million():
    sweep = "sweep -input short.h5 -chi 0.01:10:log:1000 -mu 1e-3:1:log:1000 -output m.h5"
    peaks = dict(
        run=cosplit_peak_bytes(sweep + " -task 0/1", ranks=2),
        merge=cosplit_peak_bytes("merge m.h5"),
        resume=cosplit_peak_bytes(sweep),
        whole=cosplit_peak_bytes(sweep + " -overwrite"),
        open=peak_bytes(
            sys.executable,
            "-c",
            f"import sys; sys.path += ['{BIN.parent}/python']; import cosplit as c; c.best('m.h5')",
        ),
    )
    for name, each in peaks.items():
        yield Figure(f"a million points, {name}: peak MB", max(each) / 1e6, at_most=500)


def figures():
    cosplit("generate steps -n 200 -output short.h5")
    yield from million()
    yield from files()
