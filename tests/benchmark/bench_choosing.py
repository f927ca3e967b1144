"""surprises in automatic sweeps, over seeds"""
import io

import numpy as np
import pandas

from harness import BIN, Figure, launch

LEVELS = np.array([0, 4, 1, 5])


def swept(z):
    """Whether the sweep warns, and the sizes of the jumps at its best point."""
    np.save("z.npy", z)
    summary = launch(1, BIN / "cosplit", *"sweep -input z.npy -output r.h5 -overwrite".split())
    changes = launch(1, BIN / "cosplit", *"export r.h5 -best -changes".split())
    return "Warning" in summary, pandas.read_csv(io.StringIO(changes))["size"].values


def figures():
    noises = [np.random.default_rng(seed).normal(0, 0.5, 400) for seed in range(100)]
    steps = [swept(np.repeat(LEVELS, 100) + noise) for noise in noises]
    right = sum(
        len(sizes) == 3 and (abs(sizes / np.diff(LEVELS) - 1) <= 0.15).all() for _, sizes in steps
    )
    yield Figure(
        "three steps in white noise, 100 seeds: warnings", sum(w for w, _ in steps), at_most=5
    )
    yield Figure("right count of jumps, and sizes within 15%", right, at_least=95)
    plain = [swept(noise) for noise in noises]
    yield Figure("that noise alone: warnings", sum(w for w, _ in plain), at_most=5)
    yield Figure("seeds with any jump", sum(len(sizes) > 0 for _, sizes in plain))
