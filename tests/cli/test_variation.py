"""Second differences and coupled channels, against an independent solver."""
import numpy as np
import pytest
import skimage.data
from scipy import ndimage

import dense_priors
from support import cosplit, refusal, solved

KERNEL = np.array([0.2, 0.5, 0.3])
# Each has the prior, the coupling, the shape in space, the channels, and the axes.
PRIORS = {
    "trend": ("tv2", "none", (23,), 1, "x"),
    "signal": ("tv12", "none", (17,), 1, "x"),
    "image": ("tv2", "none", (7, 6), 1, "yx"),
    "shaded": ("tv12", "none", (5, 7), 2, "yxc"),
    "volume": ("tv2", "none", (3, 4, 5), 1, "zyx"),
    "series": ("tv", "channels", (14,), 4, "xc"),
    "trends": ("tv2", "channels", (12,), 2, "xc"),
    "colour": ("tv", "colour", (5, 6), 3, "yxc"),
    "colour volume": ("tv12", "colour", (3, 3, 4), 3, "zyxc"),
}
FITS = ["plain", "gaps", "weights", "l1", "bounds", "periodic", "reflect", "matrix"]


def blur(shape, channels, mode):
    """Along the last axis in space."""
    columns = np.eye(np.prod(shape) * channels).reshape(*shape, channels, -1)
    return ndimage.convolve1d(columns, KERNEL, len(shape) - 1, mode=mode).reshape(
        -1, columns.shape[-1]
    )


@pytest.mark.parametrize("fit", FITS)
@pytest.mark.parametrize("name", PRIORS)
def test_the_bounds_hold_against_an_independent_solver(name, fit):
    prior, couple, shape, channels, axes = PRIORS[name]
    seed = list(PRIORS).index(name) + FITS.index(fit)
    random = np.random.default_rng(seed)
    ranks, mu, chi = 1 + seed % 3, (0, 0.05)[seed % 2], 0.7
    extents = shape + (channels,) * (channels > 1)
    z = 5 + random.normal(size=extents) + np.arange(np.prod(extents)).reshape(extents) / 20
    spacing = random.uniform(1, 2, len(shape)).round(1).tolist() if len(shape) > 1 else None
    line = f"-prior {prior} -couple {couple} -axes {axes} -chi {chi} -mu {mu} -split_ftol 1e-6"
    line += f" -spacing {','.join(map(str, spacing))}" if spacing else ""
    forward, weights, given, more = np.eye(z.size), np.ones(z.size), z.copy(), {}
    if fit == "gaps":
        weights[2::7], given.flat[2::7] = 0, np.nan
        line += " -missing mask"
    elif fit == "weights":
        weights = random.uniform(0.3, 3, z.size)
        np.save("w.npy", weights.reshape(extents))
        line += " -weights w.npy"
    elif fit == "l1":
        line, more = f"{line} -loss l1", {"loss": "l1"}
    elif fit == "bounds":
        line, more = f"{line} -lower 5.2 -upper 6.5", {"bounds": (5.2, 6.5)}
    elif fit == "matrix":
        pixels = np.eye(np.prod(shape)) + random.normal(0, 0.1, (np.prod(shape),) * 2)
        pixels[-1] = pixels[0]
        forward = np.kron(pixels, np.eye(channels))
        np.save("a.npy", pixels)
        line += " -problem restore -operator a.npy"
    elif fit != "plain":
        forward = blur(shape, channels, "wrap" if fit == "periodic" else fit)
        np.save("k.npy", KERNEL[None] if len(shape) > 1 else KERNEL)
        line += f" -problem restore -operator blur:k.npy -boundary {fit}"
    point, _ = solved(line, given, ranks=ranks)

    analysis = dense_priors.groups(prior, shape, channels, couple, spacing)
    exact = dense_priors.minimiser(forward, z.ravel(), weights, analysis, chi, mu, **more)

    def objective(x):
        miss = forward @ x - z.ravel()
        losses = abs(miss) if fit == "l1" else miss**2 / 2
        return weights @ losses + chi * dense_priors.penalty(analysis, x, mu)

    x = point["solution"].ravel()
    assert point["objective"] == pytest.approx(objective(x), 1e-9)
    assert objective(x) - objective(exact) <= point["objective_bound"] + 1e-9 < 1e-4
    assert np.linalg.norm(x - exact) <= point["error_bound"] + 1e-4
    assert np.isfinite(point["error_bound"]) or fit not in ("plain", "weights", "bounds")


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize("prior", ["tv2", "tv12"])
def test_uneven_positions(prior, ranks):
    random = np.random.default_rng(0)
    positions = np.cumsum(random.uniform(0.3, 2, 20))
    z = abs(positions - 9) + random.normal(0, 0.3, 20)
    z[7] = np.nan
    np.savetxt("t.csv", np.c_[positions, z], delimiter=",", header="t,z", comments="")
    line = f"-input t.csv -x_column t -missing mask -prior {prior} -chi 2 -mu 0 -split_ftol 1e-7"
    point, _ = solved(line, z, ranks=ranks)
    analysis = dense_priors.groups(prior, (20,), positions=positions)
    exact = dense_priors.minimiser(np.eye(20), np.nan_to_num(z), 1.0 * (z == z), analysis, 2, 0)
    # What fills a gap need not be unique.
    np.testing.assert_allclose(point["solution"][z == z], exact[z == z], atol=2e-3)
    assert point["reason"] == 3


@pytest.mark.parametrize("shape", [(30,), (9, 8), (4, 5, 6)])
def test_a_plane_stays_as_it_is(shape):
    plane = 100 + sum(slope * places for slope, places in zip((3, -2, 0.5), np.indices(shape)))
    point, _ = solved(f"-prior tv2 -chi 50 -mu 0 -axes {'zyx'[-len(shape):]}", plane, status=None)
    np.testing.assert_allclose(point["solution"], plane, atol=1e-6)


def test_a_line_stays_as_it_is_at_uneven_positions():
    positions = np.cumsum(np.random.default_rng(0).uniform(0.3, 2, 20))
    line = 7 - 3 * positions
    np.savetxt("t.csv", np.c_[positions, line], delimiter=",", header="t,z", comments="")
    point, _ = solved("-input t.csv -x_column t -prior tv2 -chi 50 -mu 0", line, status=None)
    np.testing.assert_allclose(point["solution"], line, atol=1e-6)


def test_what_does_not_fit_is_refused():
    solve = "solve -input z.npy -chi 1 -mu 0 -output r.h5"
    np.save("z.npy", np.ones((8, 2)))
    assert "at least 3 values along each axis" in refusal(f"{solve} -prior tv2")
    assert "needs three channels, not 1" in refusal(f"{solve} -couple color")
    assert "needs three channels, not 2" in refusal(f"{solve} -couple colour -axes xc -loss l1")
    np.save("s.npy", np.arange(9))
    assert "give -chi and -mu" in refusal("solve -input s.npy -prior tv2 -output r.h5")
    assert "-couple applies only to" in refusal(f"{solve} -couple channels -prior wavelet")


@pytest.mark.parametrize("ranks", [1, 2, 3])
@pytest.mark.parametrize("couple, shape", [("colour", (21, 19, 3)), ("channels", (40, 9, 5))])
def test_the_fused_path_of_coupled_channels_is_the_plain_one_at_a_kink(couple, shape, ranks):
    z = np.random.default_rng(ranks).normal(size=shape)
    line = f"-axes yxc -couple {couple} -chi 2 -mu 0 -solver pdhg -split_max_it 40 "
    line += "-split_rtol 0 -split_ftol 0"
    fused, _ = solved(line, z, ranks=ranks, status=3)
    plain, _ = solved(f"{line} -split_fused false", z, status=3)
    assert fused["fused"] and not plain["fused"]
    for name in ("solution", "history_objective", "history_residual"):
        np.testing.assert_allclose(fused[name], plain[name], 1e-9, 1e-12, err_msg=name)


def test_a_search_couples_the_channels_of_each_tile_and_gains_by_it():
    clean = skimage.data.astronaut()[:300, 100:400].astype(float)
    z = clean + np.random.default_rng(0).normal(0, 25, clean.shape)
    apart, coupled = (solved(f"-couple {name}", z)[0]["solution"] for name in ("none", "colour"))
    assert 10 * np.log10(np.mean((apart - clean) ** 2) / np.mean((coupled - clean) ** 2)) > 1


def test_a_stored_job_knows_its_coupling():
    z = np.random.default_rng(0).normal(size=(6, 7, 3))
    point, _ = solved("-couple colour -prior tv12 -chi 1 -mu 0", z)
    solve = "solve -input z.npy -prior tv12 -chi 1 -mu 0"
    assert "nothing to compute" in cosplit(f"{solve} -couple color -output r.h5").stderr
    assert "-couple was colour" in refusal(f"{solve} -output r.h5")
    cosplit(f"{solve} -couple colour -save_solution false -output bare.h5 -export x.npy")
    np.testing.assert_array_equal(np.load("x.npy"), point["solution"])
    cosplit("report r.h5")
