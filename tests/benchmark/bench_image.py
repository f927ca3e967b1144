"""total variation on scikit-image's 512x512 cameraman with noise 20: chi = 30, mu = 0.5"""
import numpy as np
import skimage.data
from skimage.restoration import denoise_tv_chambolle

from harness import Figure, best_of, best_of_tao, cosplit, measure, seconds_of, widths

CHI, MU = 30, 0.5


def iteration(path, ranks=1, width="widest"):
    return measure(f"image_iteration {path} {CHI} {MU}", ranks, width)["iteration"]


def figures():
    camera = skimage.data.camera()
    noisy = camera + np.random.default_rng(0).normal(0, 20, camera.shape)
    np.save("z.npy", noisy)
    names = widths()
    peer, *times = best_of(
        3,
        lambda: seconds_of(lambda: denoise_tv_chambolle(noisy, CHI / 2, eps=0, max_num_iter=100))
        / 100,
        *(lambda width=width: iteration("z.npy", width=width) for width in names),
    )
    for width, own in zip(names, times):
        yield Figure(f"{width}: iteration, ns per pixel", own / noisy.size * 1e9)
        yield Figure(
            f"{width}: iteration of denoise_tv_chambolle / of cosplit",
            peer / own,
            at_least=12 if width == "AVX2" else 15,
        )

    times = measure(f"denoising z.npy {CHI} {MU} 1e-6 tao")
    method, seconds = best_of_tao(times)
    yield Figure(f"TAO {method} / cosplit, to 1e-6", seconds / times["cosplit"], at_least=10)

    cosplit("generate phantom -shape 4096x4096 -sigma 20 -output large.h5")
    one, two = best_of(2, lambda: iteration("large.h5"), lambda: iteration("large.h5", ranks=2))
    yield Figure("speed-up on 2 ranks, 4096x4096", one / two, at_least=1.6)
