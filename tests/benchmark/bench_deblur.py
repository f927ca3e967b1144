"""deblurring the 512x512 cameraman: Gaussian blur 2, noise 2, chi = 0.3, mu = 0.1"""
import ctypes

import h5py
import numpy as np
import scipy.fft
import scipy.ndimage
import skimage.data
from skimage.restoration import richardson_lucy, wiener

from harness import Figure, best_of, cosplit, cosplit_peak_bytes, measure, seconds_of, widths

CHI, MU = 0.3, 0.1
JOB = f"-problem restore -operator blur:gaussian:2 -chi {CHI} -mu {MU}"
UNKNOWN = "-boundary unknown -split_ftol 1e-4"


def keep_freed_memory():
    """Page faults in its temporaries would otherwise slow SciPy severalfold."""
    trim_threshold, mmap_max = -1, -4
    libc = ctypes.CDLL(None)
    libc.mallopt(trim_threshold, 2**30)
    libc.mallopt(mmap_max, 0)


def photographed(truth, mode):
    noise = np.random.default_rng(0).normal(0, 2, truth.shape)
    return scipy.ndimage.gaussian_filter(truth, 2, mode=mode) + noise


def psnr(x, truth):
    return 10 * np.log10(255**2 / np.mean((x - truth) ** 2))


def admm_in_scipy(z, transfer, iterations, penalty=0.02):
    """The same iteration for total variation, with a good fixed penalty."""
    waves = (np.sin(np.pi * np.arange(n) / n) ** 2 for n in z.shape)
    laplacian = next(waves)[:, None] + next(waves)[: transfer.shape[1]]
    divisor = abs(transfer) ** 2 + penalty * laplacian
    data = transfer.conj() * scipy.fft.rfft2(z)
    counts = np.ones((2, *z.shape))
    counts[0, -1] = counts[1, :, -1] = 0

    def differences(x):
        return np.stack([np.roll(x, -1, 0) - x, np.roll(x, -1, 1) - x]) / 2

    s = differences(z)
    for _ in range(iterations):
        d = counts * s
        v = s - d * (CHI / np.maximum(penalty * np.sqrt(d[0] ** 2 + d[1] ** 2), penalty * MU + CHI))
        r = 2 * v - s
        side = (np.roll(r[0], 1, 0) - r[0] + np.roll(r[1], 1, 1) - r[1]) * (penalty / 2)
        x = scipy.fft.irfft2((data + scipy.fft.rfft2(side)) / divisor, z.shape)
        s += 1.9 * (differences(x) - v)
    return x


def against_scipy(z, kernel):
    transfer = scipy.fft.rfft2(np.roll(np.pad(kernel, (0, 512 - 17)), (-8, -8), (0, 1)))

    def convolution():
        return min(
            seconds_of(lambda: scipy.fft.irfft2(scipy.fft.rfft2(z) * transfer, z.shape))
            for _ in range(20)
        )

    for width in widths():
        for prior in ("tv", "wavelet"):
            for name, more, limit in (("wrap", "", 1200), ("reflect", UNKNOWN, 1500)):
                line = f"job -input {name}.npy {JOB} -prior {prior} {more}"
                one, own = best_of(2, convolution, lambda: measure(line, width=width)["seconds"])
                what = f"{width}: {prior}, {'unknown' if more else 'periodic'}"
                yield Figure(f"{what}: solve / SciPy's convolution", own / one, at_most=limit)
    yield Figure("SciPy's convolution, ms", 1e3 * one)
    own = measure(f"job -input wrap.npy {JOB} -prior tv")
    peer = seconds_of(lambda: admm_in_scipy(z, transfer, int(own["iterations"])))
    yield Figure("as many iterations of admm in SciPy / the solve", peer / own["seconds"])


def against_skimage(truth, kernel):
    """Each of theirs at its best parameter, on data that is padded by its mirror image."""
    z = np.load("reflect.npy")
    padded, inside = np.pad(z, 32, "symmetric"), (slice(32, -32),) * 2
    peers = {
        "Richardson-Lucy": (
            (5, 10, 20, 40, 80),
            lambda count: richardson_lucy(np.maximum(padded, 0.01), kernel, count, clip=False),
        ),
        "Wiener": (
            np.geomspace(1e-3, 1, 13),
            lambda balance: wiener(padded, kernel, balance, clip=False),
        ),
    }
    for name, (values, restore) in peers.items():
        best = max(values, key=lambda value: psnr(restore(value)[inside], truth))
        yield Figure(f"{name}: dB", psnr(restore(best)[inside], truth))
        yield Figure(f"{name}: seconds", seconds_of(lambda: restore(best)))
    cosplit(f"solve -input reflect.npy {JOB} -prior tv {UNKNOWN} -output r.h5")
    with h5py.File("r.h5") as file:
        yield Figure("cosplit, tv, unknown: dB", psnr(file["solution"][0, 0, 0], truth))
        yield Figure("cosplit, tv, unknown: seconds", file["seconds"][0, 0, 0])


def scaling(truth):
    for name, (rows, columns) in {"tenth": (640, 640), "large": (2048, 2048)}.items():
        np.save(f"{name}.npy", photographed(np.tile(truth, (4, 4))[:rows, :columns], "wrap"))
    for boundary in ("periodic", "unknown"):
        job = f"{JOB} -prior tv -boundary {boundary}"

        def iteration(name, ranks=1):
            line = f"job_iteration -input {name}.npy {job}"
            return lambda: measure(line, ranks)["iteration"]

        small, one, two = best_of(2, iteration("tenth"), iteration("large"), iteration("large", 2))
        yield Figure(f"{boundary}: iteration at 2048x2048, ns per pixel", one / 2048**2 * 1e9)
        yield Figure(f"{boundary}: speed-up on 2 ranks", one / two, at_least=1.6)
        growth = one / small * 10 * 640**2 / 2048**2
        yield Figure(f"{boundary}: iteration at ten times the pixels", growth, at_most=14)
        line = f"solve -input large.npy {job} -split_ftol 0.3 -output large.h5 -overwrite"
        (peak,) = cosplit_peak_bytes(line)
        yield Figure(f"{boundary}: peak bytes per pixel", peak / 2048**2, at_most=160)


def figures():
    keep_freed_memory()
    truth = skimage.data.camera().astype(float)
    kernel = scipy.ndimage.gaussian_filter(np.pad([[1.0]], 8), 2, mode="constant")
    for mode in ("wrap", "reflect"):
        np.save(f"{mode}.npy", photographed(truth, mode))
    yield from against_scipy(np.load("wrap.npy"), kernel)
    yield from against_skimage(truth, kernel)
    yield from scaling(truth)
