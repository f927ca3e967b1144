"""how well -prior tv -boundary unknown restores scikit-image's photographs, with no chi or mu"""
import h5py
import numpy as np
import scipy.ndimage
import skimage.color
import skimage.data

from harness import Figure, cosplit

SIZE = 200


def gaussian(down, across):
    return scipy.ndimage.gaussian_filter(np.pad([[1.0]], 10), (down, across), mode="constant")


def disc(radius):
    return 1.0 * (np.hypot(*np.mgrid[-radius : radius + 1, -radius : radius + 1]) <= radius)


def shake():
    """A hook that fades, as a trembling hand draws it."""
    kernel = np.zeros((8, 11))
    for step in np.linspace(0, 1, 60):
        kernel[int(7 * step**2), int(10 * np.sin(2 * step))] += 1.5 - step
    return kernel


def photograph(name, kernel):
    """The truth, and what a lens makes of it and of the scene around it."""
    image = getattr(skimage.data, name)()
    image = 255 * skimage.color.rgb2gray(image) if image.ndim == 3 else image.astype(float)
    top, left = ((length - SIZE) // 3 for length in image.shape)
    inside = np.s_[top : top + SIZE, left : left + SIZE]
    return image[inside], scipy.ndimage.convolve(image, kernel / kernel.sum())[inside]


def swept(z, truth, kernel, more=""):
    """The dB of the point that the sweep chooses and of the best one, and the least value."""
    np.save("z.npy", z)
    np.save("k.npy", kernel)
    cosplit(
        "sweep -problem restore -prior tv -operator blur:k.npy -normalize -boundary unknown "
        f"-input z.npy -output r.h5 -overwrite {more}",
        ranks=2,
    )
    with h5py.File("r.h5") as file:
        solutions, scores = file["solution"][...], file[file.attrs["score"]][...]
    psnr = 10 * np.log10(np.ptp(truth) ** 2 / np.mean((solutions - truth) ** 2, axis=(3, 4)))
    return psnr.flat[np.nanargmin(scores)], psnr.max(), solutions.min()


def figures():
    random = np.random.default_rng(0)
    for name, what, kernel, sigma in (
        ("astronaut", "shake", shake(), 2),
        ("coffee", "disc 4", disc(4), 1),
        ("chelsea", "Gaussian 1.5", gaussian(1.5, 1.5), 4),
        ("coins", "Gaussian 1 by 2.5", gaussian(1, 2.5), 3),
        ("brick", "box 6", np.ones((6, 6)), 2),
    ):
        truth, z = photograph(name, kernel)
        chosen, best, _ = swept(z + random.normal(0, sigma, z.shape), truth, kernel)
        what = f"{name}, {what}, noise {sigma}: dB of the choice under the best"
        yield Figure(what, best - chosen, at_most=1)

    kernel = gaussian(1.5, 1.5)
    truth = skimage.data.camera().reshape(256, 2, 256, 2).mean(axis=(1, 3))
    z = scipy.ndimage.convolve(truth, kernel)
    dice = random.random(z.shape)
    salted = np.select([dice < 0.05, dice > 0.95], [0, 255], z + random.normal(0, 2, z.shape))
    _, squares, _ = swept(salted, truth, kernel, "-mu 0 -chi 16:256:log:9")
    chosen, absolute, _ = swept(salted, truth, kernel, "-mu 0 -loss l1")
    yield Figure("10% salt and pepper: dB of l1 above squares", absolute - squares, at_least=5)
    yield Figure("10% salt and pepper: dB of the choice under the best", absolute - chosen)
    truth, counts = truth * 10 / truth.max(), random.poisson(z * 10 / truth.max()) * 1.0
    _, squares, _ = swept(counts, truth, kernel, "-mu 0 -chi 0.5:4:log:7")
    chosen, poisson, least = swept(counts, truth, kernel, "-mu 0 -loss poisson")
    yield Figure("a peak of 10 counts: dB of poisson above squares", poisson - squares, at_least=0)
    yield Figure("a peak of 10 counts: dB of the choice under the best", poisson - chosen)
    yield Figure("a peak of 10 counts: the least pixel", least, at_least=0)
