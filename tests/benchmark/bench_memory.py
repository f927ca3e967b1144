"""the memory that a run says it needs / its peak, on 2^22 values with an offset"""
import re
import subprocess

import numpy as np

from harness import BIN, Figure

SHAPES = {"x": (2**22,), "yx": (2048, 2048), "zyx": (168, 168, 150)}
BLUR = "-problem restore -operator blur:gaussian:1"
JOBS = [
    "-mu 0.5",
    "-mu 0",
    "-mu 0.5 -sure",
    "-mu 0 -input gaps.npy -missing mask",
    "-mu 0.5 -form primal_dual -solver fbs",
    "-mu 0 -loss l1",
    "-mu 0 -prior tv12",
    "-mu 0 -prior tv2",
    "-mu 0 -weights w.npy -lower 0",
    "-mu 0 -problem restore",
    "-mu 0 -problem restore -prior tv -ridge 0.1",
    f"-mu 0 {BLUR} -prior tv",
    f"-mu 0 {BLUR} -prior tv -boundary unknown",
    f"-mu 0 {BLUR} -prior tv -boundary reflect",
    f"-mu 0 {BLUR} -boundary unknown",
]


def figures():
    for axes, shape in SHAPES.items():
        z = np.random.default_rng(0).normal(1e4, 1, shape)
        np.save("z.npy", z)
        np.save("w.npy", np.ones(shape))
        np.save("gaps.npy", np.where(z > 1e4 + 2, np.nan, z))
        for job in JOBS if axes != "x" else JOBS[:8]:
            line = f"solve -input z.npy -axes {axes} -chi 1 {job} -split_max_it 20 -output r.h5"
            words = ["/usr/bin/time", "--format=%M", BIN / "cosplit", *line.split(), "-overwrite"]
            said = subprocess.run(words, capture_output=True, text=True).stderr
            peak = 1024 * int(said.split()[-1])
            size, unit = re.search(r"about ([\d.]+) (.)B of memory", said).groups()
            ratio = float(size) * {"M": 1e6, "G": 1e9}[unit] / peak
            yield Figure(f"{axes} {job}", ratio, at_least=0.9)
