"""A prior that is only a linear map gets its gap, its scores and every loss from that."""
import numpy as np
import pytest
import scipy.ndimage
import scipy.optimize

from support import cosplit, load, refusal, solved


def spikes(shape, level=0):
    random = np.random.default_rng(3)
    clean = (random.random(shape) < 0.1) * random.uniform(3, 9, shape)
    return clean + level + random.normal(0, 0.3, shape)


def shrunk(z, chi, mu=0):
    return z - np.clip(chi * z / (mu + chi), -chi, chi)


@pytest.mark.parametrize("shape, ranks", [((200,), 1), ((12, 9, 3), 2), ((4, 5, 6), 3)])
@pytest.mark.parametrize("mu, level", [(0, 0), (0.2, 0), (0, 1e4)])
def test_l1_denoising_is_soft_thresholding(shape, ranks, mu, level):
    z = spikes(shape, level)
    axes = "-axes zyx" if shape[-1] == 6 else ""
    point, _ = solved(f"-prior l1 -chi 0.8 -mu {mu} {axes}", z, ranks=ranks)
    assert np.linalg.norm(point["solution"] - shrunk(z, 0.8, mu)) <= point["error_bound"] < 1e-6


def test_the_degrees_of_freedom_of_l1_are_the_values_that_are_left():
    z = spikes(300)
    np.save("z.npy", z)
    cosplit("sweep -input z.npy -prior l1 -chi 0.3,0.6,2 -mu 0 -sigma 0.3 -output r.h5")
    for chi, found in zip((0.3, 0.6, 2), load("r.h5")["sure"].ravel()):
        x = shrunk(z, chi)
        expected = np.sum((x - z) ** 2) + 0.09 * (2 * np.sum(abs(z) > chi) - z.size)
        assert found == pytest.approx(expected)


@pytest.mark.parametrize("kind, ranks", [("wide", 1), ("wide", 2), ("blur", 1), ("blur", 3)])
@pytest.mark.parametrize("lower", ["", "-lower 0"])
def test_the_lasso_has_a_proven_gap(kind, ranks, lower):
    random = np.random.default_rng(4)
    if kind == "wide":
        a, line = random.normal(size=(20, 50)), "-operator a.npy"
        np.save("a.npy", a)
    else:
        np.save("k.npy", [0.25, 0.5, 0.25])
        a = scipy.ndimage.convolve1d(np.eye(50), [0.25, 0.5, 0.25], 0, mode="reflect")
        line = "-operator blur:k.npy -boundary reflect"
    z = a @ spikes(50)
    point, _ = solved(f"-problem restore -prior l1 {line} {lower} -chi 0.5 -mu 0", z, ranks=ranks)
    both = a if lower else np.hstack([a, -a])

    def value_and_gradient(parts):
        miss = both @ parts - z
        return miss @ miss / 2 + 0.5 * parts.sum(), both.T @ miss + 0.5

    size = both.shape[1]
    least = scipy.optimize.minimize(
        value_and_gradient, np.zeros(size), jac=True, bounds=[(0, None)] * size, tol=1e-15
    ).fun
    x = point["solution"]
    assert point["objective"] == pytest.approx(np.sum((a @ x - z) ** 2) / 2 + 0.5 * abs(x).sum())
    assert point["reason"] == 3 and point["objective_bound"] <= 1e-4 * least
    assert -1e-9 <= point["objective"] - least <= point["objective_bound"] + 1e-9


def test_l1_takes_no_option_of_another_prior():
    np.save("z.npy", spikes(20))
    line = "solve -input z.npy -prior l1 -chi 1 -mu 0 -output r.h5"
    assert "-epsilon applies only to -prior tv" in refusal(f"{line} -epsilon 1")
    assert "-levels applies only to -prior wavelet" in refusal(f"{line} -levels 1")
