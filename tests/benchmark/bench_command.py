"""whole commands: start-up, reading, writing and the report"""
import os

import h5py
import numpy as np
import pandas

from harness import Figure, best_of, cosplit, cosplit_peak_bytes, measure, seconds_of


def around_the_solve():
    cosplit(f"generate steps -n {2**24} -output z.h5")
    runs = []
    for _ in range(5):
        total = cosplit("solve -input z.h5 -chi 0.7 -mu 1e-4 -solver lprs -output r.h5")
        with h5py.File("r.h5") as result:
            solve = result["seconds"][...].item()
        runs.append((total - solve, solve))
        os.remove("r.h5")
    outside, solve = np.min(runs, axis=0)
    yield Figure("solve by lprs at N = 2^24, s", solve)
    yield Figure("everything outside it / the solve", outside / solve, at_most=0.25)


def tables():
    values = np.random.default_rng(0).normal(50, 20, 10**7)
    for lines in (10, 10**6, 10**7):
        with open(f"{lines}.csv", "w") as file:
            file.write("time,value\n")
            file.writelines(f"{i},{value:.6f}\n" for i, value in enumerate(values[:lines].tolist()))
    few, many, peer = best_of(
        3,
        lambda: measure("read 1000000.csv value")["seconds"],
        lambda: measure("read 10000000.csv value")["seconds"],
        lambda: seconds_of(lambda: pandas.read_csv("10000000.csv", usecols=["value"])),
    )
    yield Figure("pandas.read_csv / cosplit, 10 million lines", peer / many, at_least=1)
    yield Figure("time of 10 million lines / that of 1 million", many / few, at_most=12)
    none, few, many = (
        cosplit_peak_bytes(
            f"solve -input {lines}.csv -column value -chi 0 -mu 1 -solver lprs -output {lines}.h5"
        )[0]
        for lines in (10, 10**6, 10**7)
    )
    yield Figure("the same for memory beyond start-up", (many - none) / (few - none), at_most=12)


def report():
    cosplit("generate steps -n 200 -output short.h5")
    cosplit(
        "sweep -input short.h5 -chi 0.01:10:log:250 -mu 1e-3:1:log:100 -solver fbs3,prs,drs,lprs "
        "-output many.h5",
        ranks=2,
    )
    yield Figure("report of 100,000 points, s", cosplit("report many.h5"), at_most=30)
    yield Figure("its peak memory, MB", cosplit_peak_bytes("report many.h5")[0] / 1e6, at_most=1000)
    yield Figure("its page, MB", os.path.getsize("many.html") / 1e6, at_most=5)


def figures():
    yield from around_the_solve()
    yield from tables()
    yield from report()
