"""Clean signals, and the kinds of noise that people have. Each kind returns (truth, data)."""
import numpy as np
from scipy import ndimage, signal
from scipy.stats import norm


def steps(random, size=2000, jumps=15, height=10):
    edges = np.sort(random.choice(np.arange(1, size), jumps, replace=False))
    return np.repeat(random.uniform(0, height, jumps + 1), np.diff([0, *edges, size]))


def autoregressive(random, size, factor):
    """Of deviation 1."""
    noise = signal.lfilter([np.sqrt(1 - factor**2)], [1, -factor], random.normal(size=size + 100))
    return noise[100:]


def added(noise_of):
    return lambda x, random: (x, x + noise_of(random, x.shape))


def white(sigma):
    return added(lambda random, shape: random.normal(0, sigma, shape))


def correlated(factor):
    return added(lambda random, shape: autoregressive(random, shape[0], factor))


def heavy(scale):
    return added(lambda random, shape: scale * random.standard_t(3, shape))


def repeated(times, sigma):
    def kind(x, random):
        coarse = x[(slice(None, None, times),) * x.ndim]
        block = np.ones((times,) * x.ndim)
        return np.kron(coarse, block), np.kron(white(sigma)(coarse, random)[1], block)

    return kind


def uneven(quiet, loud):
    def noise_of(random, shape):
        sigma = np.where(np.arange(shape[-1]) < 0.7 * shape[-1], quiet, loud)
        return sigma * random.normal(size=shape)

    return added(noise_of)


def clipped(sigma, level):
    def kind(x, random):
        """The truth is what the data has on average."""
        t = (x - level) / sigma
        return sigma * (t * norm.cdf(t) + norm.pdf(t)), sigma * np.maximum(
            t + random.normal(size=x.shape), 0
        )

    return kind


def counts(gain):
    return lambda x, random: (gain * x, random.poisson(gain * x).astype(float))


def smoothed(width, sigma):
    def noise_of(random, shape):
        noise = ndimage.gaussian_filter(random.normal(size=shape), width, mode="wrap")
        return sigma * noise / noise.std()

    return added(noise_of)


def masked(x, random):
    rows, columns = np.indices(x.shape) / np.reshape(x.shape, (2, 1, 1)) - 0.5
    inside = np.hypot(rows, columns) < 0.4
    return inside * x, inside * white(20)(x, random)[1]


def salt_and_pepper(x, random):
    chance = random.random(x.shape)
    return x, np.where(chance < 0.05, 0, np.where(chance > 0.95, 255, x))


SIGNALS = {
    "white": white(1),
    "steps of 10 samples": lambda x, random: white(1)(
        np.repeat(random.uniform(0, 10, len(x) // 10), 10), random
    ),
    "AR(1) of 0.3": correlated(0.3),
    "AR(1) of 0.5": correlated(0.5),
    "AR(1) of 0.8": correlated(0.8),
    "held for two samples": repeated(2, 1),
    "held for four samples": repeated(4, 1),
    "Student's t, 3 degrees": heavy(0.6),
    "Laplace": added(lambda random, shape: random.laplace(0, 0.7, shape)),
    "ten times as large in a part": uneven(0.2, 2),
    "rounded, sigma 0.4": lambda x, random: (x, np.round(white(0.4)(x, random)[1])),
    "clipped at 0": clipped(1, 5),
    "0 and 1": lambda x, random: (x / 10, (random.random(x.shape) < x / 10).astype(float)),
    "counts": counts(1),
    "mean of three neighbours": added(
        lambda random, shape: np.convolve(random.normal(size=shape[0] + 2), [0.6] * 3, "valid")
    ),
}

IMAGES = {
    "white, 5": white(5),
    "white, 10": white(10),
    "white, 20": white(20),
    "white, 50": white(50),
    "masked background": masked,
    "enlarged twice": repeated(2, 20),
    "correlated over 0.7 pixels": smoothed(0.7, 15),
    "correlated over 1.2 pixels": smoothed(1.2, 15),
    "Student's t, 3 degrees": heavy(10),
    "five times as large in a part": uneven(6, 30),
    "clipped at 0": clipped(25, 80),
    "rounded to 8 levels": lambda x, random: (x, 32 * np.round(white(14)(x, random)[1] / 32)),
    "counts": counts(0.1),
    "speckle": lambda x, random: (x, x * random.gamma(16, 1 / 16, x.shape)),
    "salt and pepper": salt_and_pepper,
}
