"""the direct solver with its certificate: N = 2^21, steps of 50 with noise 0.3, chi = 0.7"""
from harness import Figure, best_of, cosplit, cosplit_peak_bytes, measure, widths


def on_one_core(width):
    time = measure("direct", width=width)
    yield Figure(f"{width}: mu = 0, ns per sample", time["steps"] * 1e9)
    yield Figure(
        f"{width}: Condat's algorithm / that", time["condat"] / time["steps"], at_least=1.6
    )
    yield Figure(f"{width}: relative difference of the two", time["difference"], at_most=1e-12)
    yield Figure(f"{width}: mu = 1e-4 / mu = 0", time["smoothed"] / time["steps"], at_most=1.1)
    for name in ("sine", "ramp"):
        yield Figure(
            f"{width}: a {name} at chi = 20 / the steps", time[name] / time["steps"], at_most=4
        )
        yield Figure(
            f"{width}: ten times its samples / that",
            10 * time[f"{name}_long"] / time[name],
            at_most=12,
        )


def figures():
    for width in widths():
        yield from on_one_core(width)
    one, two = best_of(3, *(lambda n=n: measure("direct_large", n)["steps"] for n in (1, 2)))
    yield Figure("speed-up on 2 ranks, N = 2^24", one / two, at_least=1.7)
    for length in (10, 2**24):
        cosplit(f"generate steps -n {length} -output {length}.h5")
    for ranks, chi in [(1, 0.7), (2, 0.7), (2, 1e7)]:
        start_up, peak = (
            sum(
                cosplit_peak_bytes(
                    f"solve -input {n}.h5 -chi {chi} -mu 0 -output r.h5 -overwrite", ranks
                )
            )
            for n in (10, 2**24)
        )
        yield Figure(
            f"peak bytes per sample beyond start-up, {ranks} rank(s), chi = {chi:g}",
            (peak - start_up) / 2**24,
            at_most=40,
        )
