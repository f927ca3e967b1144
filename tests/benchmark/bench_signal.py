"""the fused iteration of 1-D denoising"""
from harness import Figure, cosplit, cosplit_peak_bytes, measure, widths


def iteration(width):
    runs = [[measure("signal_iteration", ranks, width) for ranks in (1, 2)] for _ in range(2)]
    one, two = ({name: min(run[i][name] for run in runs) for name in runs[0][i]} for i in (0, 1))
    large = one["large"]
    yield Figure(f"{width}: prs iteration at N = 2^24, ns per sample", large * 1e9)
    yield Figure(f"{width}: prs iteration / VecAXPY, N = 2^24", large / one["axpy"], at_most=0.6)
    yield Figure(f"{width}: per sample, N = 2^24 / N = 2^14", large / one["small"], at_most=1.5)
    yield Figure(f"{width}: speed-up on 2 ranks, N = 2^24", large / two["large"], at_least=1.7)


def figures():
    for width in widths():
        yield from iteration(width)

    length = 2**24
    cosplit(f"generate steps -n {length} -output large.h5")
    cosplit("generate steps -n 10 -output tiny.h5")
    solve = "solve -chi 0.7 -mu 1e-2 -solver lprs -output r.h5 -overwrite"
    for ranks, options in [(1, ""), (2, ""), (1, "-reference")]:
        start_up, peaks = (
            cosplit_peak_bytes(f"{solve} {options} -input {name}.h5", ranks)
            for name in ("tiny", "large")
        )
        yield Figure(
            f"peak bytes per sample beyond start-up, {ranks} rank(s) {options}",
            (sum(peaks) - sum(start_up)) / length,
            at_most=64,
        )
        if ranks == 2:
            yield Figure(
                "larger rank's peak / smaller rank's", max(peaks) / min(peaks), at_most=1.1
            )
