"""exact trend filtering: a bend in every hundred samples, noise 1, chi = 400, mu = 0, one core"""
import sys

import numpy as np
from scipy.linalg import solveh_banded

from harness import BIN, Figure, best_of, seconds_of

sys.path.insert(0, str(BIN.parent / "python"))

CHI = 400


def interior_point(z, weight, gap_share=1e-6):
    """Kim, Koh, Boyd and Gorinevsky, SIAM Review 51, 2009: Newton's method on the dual."""

    def back(u):
        return np.diff(np.pad(u, 2), 2)

    def residual(u, above, below, t):
        slack = np.concatenate([above * (weight - u), below * (weight + u)]) - 1 / t
        return np.hypot(
            np.linalg.norm(np.diff(back(u) - z, 2) + above - below), np.linalg.norm(slack)
        )

    size, t, step = len(z) - 2, 1e-10, 1
    u, above, below = np.zeros(size), np.ones(size), np.ones(size)
    bands = np.repeat([[1.0], [-4.0], [6.0]], size, axis=1)
    for _ in range(200):
        x = z - back(u)
        bends = np.diff(x, 2)
        gap = weight * abs(bends).sum() - u @ bends
        if gap <= gap_share * (np.sum((x - z) ** 2) / 2 + weight * abs(bends).sum()):
            return x
        if step >= 0.2:
            t = max(4 * size / gap, 1.2 * t)
        up, down = weight - u, weight + u
        bands[2] = 6 + above / up + below / down
        du = solveh_banded(bands, bends - (1 / up - 1 / down) / t, check_finite=False)
        changes = du, (1 / t + above * du) / up - above, (1 / t - below * du) / down - below
        rooms = zip((above, below, up, down), (*changes[1:], -du, du))
        step = 0.99 / max(0.99, *(np.max(-change / room) for room, change in rooms))
        before = residual(u, above, below, t)
        for _ in range(20):
            moved = [now + step * change for now, change in zip((u, above, below), changes)]
            if residual(*moved, t) <= (1 - 0.01 * step) * before:
                break
            step /= 2
        u, above, below = moved
    raise RuntimeError("the interior-point method did not converge")


def figures():
    import cosplit

    random = np.random.default_rng(0)
    longer = np.cumsum(np.repeat(random.normal(0, 0.1, 10**5), 100)) + random.normal(size=10**7)
    z = longer[: 10**6]

    def solve(data, prior="tv2", chi=CHI):
        fit = cosplit.denoise(data, prior=prior, chi=chi, mu=0, progress=False)
        assert fit.reason == "certified"
        return fit

    own, plain, tenfold = best_of(
        3,
        lambda: solve(z).seconds,
        lambda: solve(z, "tv", 4).seconds,
        lambda: solve(longer).seconds,
    )
    yield Figure("seconds for a million samples", own)
    yield Figure("that / the direct solve of total variation", own / plain, at_most=60)
    found = []
    peer = seconds_of(lambda: found.append(interior_point(z, CHI / 4)))
    yield Figure("the interior-point method, to a gap of 1e-6 / cosplit", peer / own, at_least=10)
    yield Figure("largest difference of the two", abs(found[0] - solve(z).x).max(), at_most=0.1)
    yield Figure("ten times the samples / that", tenfold / own, at_most=15)
