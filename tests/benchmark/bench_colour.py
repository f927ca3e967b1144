"""photographs with noise of 25 and no parameters, and what an iteration of each prior costs"""
import sys

import numpy as np
from skimage import data, restoration

from harness import BIN, Figure, best_of, measure, widths

sys.path.insert(0, str(BIN.parent / "python"))

PHOTOGRAPHS = ("astronaut", "chelsea", "coffee", "immunohistochemistry")


def non_local_means(z):
    """With the settings that scikit-image recommends, and the true deviation."""
    return restoration.denoise_nl_means(z, 5, 6, h=0.6 * 25, sigma=25, channel_axis=-1)


def figures():
    import cosplit

    random, leads = np.random.default_rng(0), []
    for name in PHOTOGRAPHS:
        clean = getattr(data, name)().astype(float)
        z = clean + random.normal(0, 25, clean.shape)
        answers = [cosplit.denoise(z, couple=way, progress=False).x for way in ("colour", "none")]
        own, apart, peer = (
            10 * np.log10(np.mean((x - clean) ** 2)) for x in (*answers, non_local_means(z))
        )
        yield Figure(f"{name}: dB of colour above none", apart - own, at_least=1)
        leads.append(peer - own)
    yield Figure("dB of colour above non-local means, on average", np.mean(leads), at_least=0)

    np.save("z.npy", z)
    np.save("grey.npy", z[..., 0])
    for width in widths():
        for mu in (0.5, 0):
            line = f"image_iteration z.npy 30 {mu}"
            apart, coupled = best_of(
                3,
                lambda: measure(line, 1, width)["iteration"],
                lambda: measure(f"{line} colour", 1, width)["iteration"],
            )
            yield Figure(f"{width}, mu {mu}: colour / none", coupled / apart, at_most=1.3)
            line = f"image_iteration grey.npy 30 {mu} none"
            first, second, both = best_of(
                3,
                *(
                    lambda prior=prior: measure(f"{line} {prior}", 1, width)["iteration"]
                    for prior in ("tv", "tv2", "tv12")
                ),
            )
            yield Figure(f"{width}, mu {mu}: tv2 / tv", second / first)
            yield Figure(f"{width}, mu {mu}: tv12 / tv", both / first, at_most=3)
