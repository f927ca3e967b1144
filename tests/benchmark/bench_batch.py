"""10,000 signals of 1,000 samples, with -save_solution false: swept by SURE, and searched"""
import h5py
import numpy as np

from harness import Figure, cosplit, cosplit_peak_bytes, measure, seconds_of

JOB = "-input z.npy -axes nx -save_solution false -output r.h5 -overwrite"
SWEEP = f"sweep {JOB} -score sure"


def figures():
    random = np.random.default_rng(0)
    clean = np.repeat(random.uniform(0, 10, (10_000, 20)), 50, axis=1)
    np.save("z.npy", clean + random.normal(0, 0.3, clean.shape))
    peaks = []
    whole = seconds_of(lambda: peaks.extend(cosplit_peak_bytes(SWEEP)))
    with h5py.File("r.h5") as result:
        chi, mu = (",".join(map(str, result[name][...])) for name in ("chi", "mu"))
        yield Figure("points", result["reason"].size)
        yield Figure("share of them that is certified", (result["reason"][...] == 1).mean(), 1)
    bare = measure(f"bare_solves z.npy {chi} {mu}")["seconds"]
    yield Figure("the whole command, seconds", whole)
    yield Figure("that / the bare solves", whole / bare, at_most=2)
    peaks += cosplit_peak_bytes(SWEEP, ranks=2)
    yield Figure("peak MB of a rank, on one or two", max(peaks) / 1e6, at_most=500)
    yield Figure("export -best, seconds", cosplit("export r.h5 -best -output x.npy"))
    error = np.sqrt(np.mean((np.load("x.npy") - clean) ** 2))
    yield Figure("error of those solutions / the noise", error / 0.3, at_most=0.5)
    yield Figure("a search for each instead, seconds", cosplit(f"solve {JOB}"))
