"""the whole call with no parameters, against one solve at its choice"""
import sys

import numpy as np
from scipy import ndimage, signal
from skimage import data, restoration

import noises
from harness import BIN, Figure, best_of, cosplit_peak_bytes, seconds_of

sys.path.insert(0, str(BIN.parent / "python"))


def cases():
    """Each has its name, the data, and the options."""
    random = np.random.default_rng(0)

    def noisy(clean, sigma):
        return noises.white(sigma)(clean, random)[1]

    yield "a signal of 10^6 samples", noisy(noises.steps(random, 10**6, 1000), 1), {}
    yield "a grey photograph, 512^2", noisy(data.camera(), 25), {}
    yield "the same, with counts for noise", noises.counts(0.2)(data.camera(), random)[1], {}
    yield "a colour photograph, 512^2", noisy(data.astronaut(), 25), {"axes": "yxc"}
    blobs = ndimage.gaussian_filter(random.normal(size=(96,) * 3), 5)
    yield "a volume, 96^3", noisy(100.0 * (blobs > 0), 25), {"axes": "zyx"}
    taps = np.exp(-np.arange(-8, 9) ** 2 / 8)
    lens = np.outer(taps, taps) / taps.sum() ** 2
    blurred = signal.convolve(data.camera()[64:320, 128:384].astype(float), lens, "valid")
    yield "deblurring, 240^2", noisy(blurred, 2), {
        "problem": "deblur",
        "operator": "blur:gaussian:2",
    }


def calibrated(z):
    weights = {"weight": np.geomspace(2, 128, 13)}
    return restoration.calibrate_denoiser(z, restoration.denoise_tv_chambolle, weights)


def figures():
    import cosplit

    for name, z, options in cases():

        def call(**penalty):
            return cosplit.denoise(z, progress=False, **options, **penalty)

        fit = call()
        whole, one = best_of(
            3, lambda: seconds_of(call), lambda: seconds_of(lambda: call(chi=fit.chi, mu=fit.mu))
        )
        yield Figure(f"{name}: {whole:.2g} s by {fit.score}, in solves", whole / one, at_most=8)
        if "grey" in name:
            (peer,) = best_of(3, lambda: seconds_of(lambda: calibrated(z)))
            yield Figure("  as a share of calibrate_denoiser, 13 weights", whole / peer, at_most=1)
        np.save("z.npy", z)
        solve = "solve -input z.npy -output r.h5 -overwrite "
        solve += " ".join(f"-{option} {value}" for option, value in options.items())
        (searched,), (given,) = map(
            cosplit_peak_bytes, (solve, f"{solve} -chi {fit.chi} -mu {fit.mu}")
        )
        yield Figure("  peak memory, in solves", searched / given, at_most=1.5)
