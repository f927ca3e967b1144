"""the memory that a run says it needs / its peak, on 2^22 values with an offset"""
import re
import subprocess

import numpy as np

from harness import BIN, Figure, cosplit_peak_bytes

SHAPES = {"x": (2**22,), "yx": (2048, 2048), "zyx": (160, 160, 160)}
BLUR = "-problem restore -operator blur:gaussian:1"
JOBS = [
    "-mu 0.5",
    "-mu 0",
    "-mu 0.5 -sure",
    "-mu 0 -input gaps.npy -missing mask",
    "-mu 0.5 -form primal_dual -solver fbs",
    "-mu 0 -loss l1",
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
        for job in JOBS:
            line = f"solve -input z.npy -axes {axes} -chi 1 {job} -output r.h5 -overwrite"
            words = [BIN / "cosplit", *line.split(), "-split_max_it", "0"]
            said = subprocess.run(words, capture_output=True, text=True).stderr
            size, unit = re.search(r"about ([\d.]+) (.)B of memory", said).groups()
            (peak,) = cosplit_peak_bytes(f"{line} -split_max_it 40")
            ratio = float(size) * {"M": 1e6, "G": 1e9}[unit] / peak
            yield Figure(
                f"{axes} {job} ({(peak - 6e7) / z.size / 8:.1f} arrays)", ratio, at_least=0.9
            )
