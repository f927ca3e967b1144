"""change points that are found, over 100 seeds"""
import sys

import numpy as np

import noises
from harness import BIN, Figure

sys.path.insert(0, str(BIN.parent / "python"))

SEEDS = range(1000, 1100)
POSITIONS = np.array([300, 550, 800])
LEVELS = np.array([0, 4, 1, 4.5])

# Each has the levels, which differ by 3 to 4 deviations of the noise; the noise; and the loss.
KINDS = {
    "white": (LEVELS, noises.white(1), "squares"),
    "AR(1) of 0.5": (LEVELS, noises.correlated(0.5), "squares"),
    "counts": (np.array([4, 16, 6, 18]), noises.counts(1), "poisson"),
    "counts, by least squares": (np.array([4, 16, 6, 18]), noises.counts(1), "squares"),
    "Student's t, with huber": (LEVELS, noises.heavy(3**-0.5), "huber"),
    "Student's t, by least squares": (LEVELS, noises.heavy(3**-0.5), "squares"),
}


def changes_in(levels, kind, loss, seed):
    import cosplit

    clean = np.repeat(levels, np.diff([0, *POSITIONS, 1000])).astype(float)
    z = kind(clean, np.random.default_rng(seed))[1]
    # They do not depend on chi and mu.
    return cosplit.denoise(z, chi=1, mu=0, loss=loss).changes()


def figures():
    for name, (levels, kind, loss) in KINDS.items():
        tables = [changes_in(levels, kind, loss, seed) for seed in SEEDS]
        right = [t for t in tables if len(t) == 3 and (abs(t.position - POSITIONS) <= 10).all()]
        yield Figure(f"{name}: seeds with the three jumps and no others", len(right), at_least=90)
        for column, truth in (("position", POSITIONS), ("size", np.diff(levels))):
            holds = [(t[f"{column}_low"] <= truth) & (truth <= t[f"{column}_high"]) for t in right]
            yield Figure(f"  intervals of {column} that hold, %", 100 * np.mean(holds), at_least=90)
        alone = [changes_in(np.full(4, levels[0]), kind, loss, seed) for seed in SEEDS]
        yield Figure(
            "  seeds with a change in noise alone", sum(len(t) > 0 for t in alone), at_most=10
        )
