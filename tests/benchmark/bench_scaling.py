"""communication of the fused 1-D iteration, and a MODEL of its scaling that is built from it"""
import math
import re
from pathlib import Path

import h5py

from harness import BIN, BYTES_PER_SECOND, LATENCY, Figure, cosplit, launch, measure

ITERATIONS = 64000


def communication():
    """Messages, bytes and reductions of one rank for each iteration, as PETSc's log counts them."""
    log = launch(
        2,
        BIN / "cosplit",
        *"solve -input z.h5 -chi 0.7 -mu 1e-4 -split_rtol 0".split(),
        *f"-split_max_it {ITERATIONS} -history_every 0 -output r.h5 -log_view".split(),
        statuses=(3,),
    )
    halo, reduce = (
        re.search(rf"^{name} .*", log, re.MULTILINE)[0].split()
        for name in ("SplitHalo", "SplitReduce")
    )
    messages = float(halo[7]) / 2 / ITERATIONS
    return (
        messages,
        messages * float(halo[8]),
        int(reduce[1]) / ITERATIONS,
        float(halo[3]) / ITERATIONS,
    )


def across_hosts():
    """The same solve on two hosts that share no memory. It needs root, for their namespaces."""
    line = "solve -input z.h5 -chi 0.7 -mu 1e-4 -solver lprs"
    text = launch(
        1,
        Path(__file__).with_name("across_namespaces.sh"),
        BIN / "cosplit",
        *f"{line} -output tcp.h5".split(),
        statuses=(0, 77),
    )
    if not text:
        return
    cosplit(f"{line} -output one.h5")
    with h5py.File("tcp.h5") as tcp, h5py.File("one.h5") as one:
        difference = abs(tcp["solution"][...] - one["solution"][...]).max()
    yield Figure(
        "two network namespaces over TCP: bytes on the cable", int(text.split()[-1]), at_least=1
    )
    yield Figure("largest difference from the solution on one rank", difference, at_most=0)


def figures():
    cosplit("generate steps -n 4096 -output z.h5")
    yield from across_hosts()
    messages, size, reductions, packing = communication()
    yield Figure("messages per iteration and neighbour", messages)
    yield Figure("bytes per iteration and neighbour", size)
    yield Figure("reductions per iteration", reductions)
    yield Figure("measured time of the exchange, ns per iteration", packing * 1e9)
    per_sample = measure("signal_iteration")["large"]

    def iteration(length, ranks):
        # An inner rank has two neighbours, and repeats the work on 130 samples of each.
        network = (
            2 * messages + 2 * math.log2(ranks) * reductions
        ) * LATENCY + 2 * size / BYTES_PER_SECOND
        return per_sample * (length / ranks + 260) + 2 * packing + network

    for ranks in (16, 128, 1024):
        yield Figure(
            f"model: strong efficiency, N = 2^24 on {ranks} ranks",
            per_sample * 2**24 / ranks / iteration(2**24, ranks),
        )
    yield Figure(
        "model: weak efficiency, 2^20 samples a rank on 1024 ranks",
        per_sample * 2**20 / iteration(2**30, 1024),
    )
