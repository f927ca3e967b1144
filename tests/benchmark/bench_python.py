"""calls from Python: steps of 50 with noise 0.3, chi = 0.7, mu = 0"""
import sys

import numpy as np

from harness import BIN, Figure, best_of, measure, seconds_of

sys.path.insert(0, str(BIN.parent / "python"))


def steps(size):
    random = np.random.default_rng(0)
    return np.repeat(random.uniform(0, 10, size // 50 + 1), 50)[:size] + random.normal(0, 0.3, size)


def figures():
    import cosplit

    def call(z):
        return cosplit.denoise(z, chi=0.7, mu=0)

    short = steps(400)
    call(short)
    times = [seconds_of(lambda: call(short)) for _ in range(10_000)]
    yield Figure("400 samples, median microseconds", 1e6 * np.median(times), at_most=100)

    long = steps(2**24)
    np.save("z.npy", long)
    own, job, bare = best_of(
        5,
        lambda: seconds_of(lambda: call(long)),
        lambda: measure("fit -input z.npy -chi 0.7 -mu 0")["seconds"],
        lambda: call(long).seconds,
    )
    yield Figure("2^24 samples, seconds", own)
    yield Figure("  that / the same call in C++", own / job, at_most=1.1)
    yield Figure(
        "  that / the solve inside it, without the checks of the data", own / bare, at_most=1.1
    )
