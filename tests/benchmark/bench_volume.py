"""total variation on a phantom of 256^3 with noise 20, chi = 30; and a MODEL of 2048^3"""
import math
import re

import h5py
import numpy as np
from skimage.restoration import denoise_tv_chambolle

from harness import BIN, Figure, best_of, cosplit, cosplit_peak_bytes, launch, measure
from harness import BYTES_PER_SECOND, LATENCY, seconds_of, widths

VOXELS = 256**3
# The values of a voxel's state, by mu.
STATE = {0.5: 2, 0: 4}


def iteration(mu, ranks=1, width="widest", data="z.h5"):
    return measure(f"job_iteration -input {data} -chi 30 -mu {mu}", ranks, width)["iteration"]


def speed():
    with h5py.File("z.h5") as file:
        z = file["input"][...]
    for mu in STATE:
        peer, *times = best_of(
            2,
            lambda: seconds_of(lambda: denoise_tv_chambolle(z, 15, eps=0, max_num_iter=5)) / 5,
            *(lambda width=width: iteration(mu, width=width) for width in widths()),
        )
        for width, own in zip(widths(), times):
            yield Figure(f"mu {mu}, {width}: iteration, ns per voxel", own / VOXELS * 1e9)
            yield Figure("  iteration of denoise_tv_chambolle / that", peer / own, at_least=10)
            one, two = best_of(
                3, lambda: iteration(mu, width=width), lambda: iteration(mu, 2, width)
            )
            yield Figure("  speed-up on 2 ranks", one / two, at_least=1.7)
    np.save("far.npy", z + 1e6)


def memory():
    for data in ("z.h5", "far.npy -axes zyx"):
        for mu in STATE:
            line = f"solve -input {data} -chi 30 -mu {mu} -output r.h5 -overwrite"
            (peak,) = cosplit_peak_bytes(line)
            yield Figure(f"{data}, mu {mu}: peak bytes a voxel", peak / VOXELS, at_most=64)


def large():
    cosplit("generate phantom -shape 512x512x512 -sigma 20 -output large.h5")
    line = "solve -input large.h5 -chi 30 -mu 0.5 -output r.h5 -overwrite"
    yield Figure("512^3 on 2 ranks: seconds", cosplit(line, ranks=2))
    with h5py.File("r.h5") as result:
        yield Figure("  certified", result["reason"][...].item() == 1, at_least=1)
    for name in ("x.tif", "x.nii", "x.h5", "x.npy"):
        (peak,) = cosplit_peak_bytes(f"export r.h5 -output {name}")
        yield Figure(f"  export to {name}: peak MB", peak / 1e6, at_most=250)


def logged(ranks, iterations=64):
    """The messages and their values for each iteration, over all ranks, as PETSc counts them."""
    line = f"solve -input small.h5 -chi 30 -mu 0.5 -split_rtol 0 -split_max_it {iterations}"
    words = f"{line} -output log.h5 -overwrite -log_view".split()
    log = launch(ranks, BIN / "cosplit", *words, statuses=(3,))
    halo = re.search(r"^SplitHalo .*", log, re.MULTILINE)[0].split()
    return float(halo[7]) / iterations, float(halo[7]) * float(halo[8]) / iterations / 16


def model():
    cosplit("generate phantom -shape 16x16x16 -output small.h5")
    counted = measure("pencils 16 8")
    for name, found in zip(("messages", "received"), logged(8)):
        yield Figure(
            f"16^3 on 8 ranks, {name}: PETSc's log / counted", found / counted[f"all_{name}"]
        )
    counted = measure("pencils 2048 1024")
    yield Figure("2048^3 on 1024 ranks: messages to a rank per iteration", counted["most_messages"])
    cosplit("generate phantom -shape 72x72x2048 -sigma 20 -output pencil.h5")
    for mu, state in STATE.items():
        per_voxel = iteration(mu, data="pencil.h5") / (72 * 72 * 2048)
        size = 8 * state * counted["most_received"]
        network = LATENCY * (counted["most_messages"] + 2 * math.log2(1024) / 16)
        seconds = per_voxel * counted["most_computed"] + network + 2 * size / BYTES_PER_SECOND
        yield Figure(f"  mu {mu}: MB to a rank per iteration", size / 1e6)
        yield Figure("  model: ms per iteration", seconds * 1e3)
        yield Figure("  model: efficiency", per_voxel * 2048**3 / 1024 / seconds)


def figures():
    cosplit("generate phantom -shape 256x256x256 -sigma 20 -output z.h5")
    for part in (speed, memory, model, large):
        yield from part()
