"""dB that the answer with no parameters loses against the best chi at mu = 0"""
import sys
import warnings

import numpy as np
from scipy import ndimage, signal
from skimage import color, data

import noises
from harness import BIN, Figure

sys.path.insert(0, str(BIN.parent / "python"))

# No constant of the search was chosen on these seeds and pictures.
SEEDS = range(100, 111)
PICTURES = ("coffee", "chelsea", "rocket", "immunohistochemistry", "page", "gravel")


def picture(name, side):
    values = getattr(data, name)()
    values = 255 * color.rgb2gray(values) if values.ndim == 3 else values.astype(float)
    rows, columns = (min(length // 2, side // 2) for length in values.shape)
    down, across = (length // 2 for length in values.shape)
    return values[down - rows : down + rows, across - columns : across + columns]


def least_error(error_at, chi):
    """By steps of ever smaller factors."""
    least = error_at(chi)
    for factor in (2, 2**0.5, 2**0.25, 2**0.125):
        for step in (factor, 1 / factor):
            while (error := error_at(chi * step)) < least * (1 - 1e-4):
                chi, least = chi * step, error
    return least


def lost(truth, z, *operator, **options):
    import cosplit

    solve = cosplit.deblur if operator else cosplit.denoise

    def error_of(fit):
        return np.mean((fit.x - truth) ** 2)

    def error_at(chi):
        return error_of(solve(z, *operator, chi=chi, mu=0, progress=False, **options))

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        fit = solve(z, *operator, progress=False, **options)
        usual = 1 if options.get("loss") else np.std(z - truth) * (0.05 if operator else 1)
        return 10 * np.log10(error_of(fit) / least_error(error_at, usual))


def signals():
    for name, kind in noises.SIGNALS.items():
        losses = [lost(*kind(noises.steps(r), r)) for r in map(np.random.default_rng, SEEDS)]
        yield Figure(
            f"signal, {name}: median", np.median(losses), at_most=3 if "0.8" in name else 1
        )
    for name, clean in {
        "a slow sine": 3 * np.sin(np.arange(2000) / 100),
        "200 samples": np.repeat([0.0, 4, 1, 5], 50),
        "a million samples, 20 jumps": noises.steps(np.random.default_rng(0), 10**6, 20),
    }.items():
        losses = [lost(*noises.white(1)(clean, np.random.default_rng(seed))) for seed in SEEDS]
        yield Figure(f"signal, white, {name}: median", np.median(losses), at_most=1)


def images():
    cleans = [picture(name, 256) for name in PICTURES]
    means = []
    kinds = [(name, kind, {}) for name, kind in noises.IMAGES.items()]
    kinds.append(("salt and pepper, with l1", noises.salt_and_pepper, {"loss": "l1"}))
    for name, kind, options in kinds:
        random = np.random.default_rng(SEEDS[0])
        losses = [lost(*kind(clean, random), **options) for clean in cleans]
        means.append(np.mean(losses))
        is_strict = name in ("white, 20", "white, 50")
        yield Figure(f"image, {name}: mean", means[-1], at_most=0.3 if is_strict else 3.5)
        yield Figure("  worst picture", max(losses), at_most=0.3 if is_strict else None)
    yield Figure("image: mean of all kinds", np.mean(means), at_most=1)


def volumes():
    random = np.random.default_rng(SEEDS[0])
    for side in (12, 24, 48):
        blobs = ndimage.gaussian_filter(random.normal(size=(side,) * 3), 3)
        clean = 100.0 * (blobs > 0) + 50 * (blobs > blobs.std())
        for name in ("white, 20", "counts"):
            loss = lost(*noises.IMAGES[name](clean, random), axes="zyx")
            yield Figure(f"volume of {side}^3, {name}", loss, at_most=1)


def blurs():
    taps = np.arange(-6, 7)
    kernels = {
        "Gaussian of 1.5": np.outer(*[np.exp(-(taps**2) / 4.5)] * 2),
        "disc of 7": np.hypot(*np.meshgrid(taps[3:-3], taps[3:-3])) < 3.6,
        "motion over 9": np.eye(9),
    }
    random = np.random.default_rng(SEEDS[0])
    for (name, kernel), sigma in zip(kernels.items(), (2, 5, 1)):
        kernel, margin, losses = kernel / kernel.sum(), len(kernel) // 2, []
        for scene in (picture(name, 160) for name in PICTURES[:4]):
            z = noises.white(sigma)(signal.convolve(scene, kernel, "valid"), random)[1]
            truth = scene[margin:-margin, margin:-margin]
            losses.append(lost(truth, z, kernel))
        yield Figure(f"deblurring, {name}, noise {sigma}: worst picture", max(losses), at_most=0.5)


def figures():
    for part in (signals, images, volumes, blurs):
        yield from part()
