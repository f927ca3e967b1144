"""Second differences, matrices and coupled channels, against an independent solver."""
import itertools

import numpy as np
import pytest
import skimage.data
from scipy import io, ndimage, sparse
from scipy.spatial import cKDTree

import dense_priors
from support import ROOT, cosplit, noisy_steps, refusal, solved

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


# The campaign has all combinations.
@pytest.mark.parametrize("name, fit", list(itertools.product(PRIORS, FITS))[::3])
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
    assert point["reason"] == (1 if prior == "tv2" else 3)


@pytest.mark.parametrize("shape", [(30,), (9, 8), (4, 5, 6)])
def test_a_plane_stays_as_it_is(shape):
    plane = 100 + sum(slope * places for slope, places in zip((3.1, -2, 0.7), np.indices(shape)))
    for given in ("-chi 50 -mu 0", ""):
        point, _ = solved(f"-prior tv2 {given} -axes {'zyx'[-len(shape):]}", plane)
        np.testing.assert_allclose(point["solution"], plane, rtol=1e-14)


def test_a_steep_plane_under_the_data_costs_no_iterations():
    z = np.random.default_rng(0).normal(size=(20, 30))
    plane = np.add.outer(700 * np.arange(20), -300 * np.arange(30))
    for line in (
        "-prior tv2 -chi 3 -mu 0 -split_ftol 1e-8",
        "-prior tv2 -chi 3 -mu 0.1 -loss huber",
    ):
        level, tilted = solved(line, z)[0], solved(line, z + plane, ranks=2)[0]
        assert tilted["iterations"] < 1.2 * level["iterations"]
        np.testing.assert_allclose(tilted["solution"] - plane, level["solution"], atol=2e-3)


def test_a_line_stays_as_it_is_at_uneven_positions():
    positions = np.cumsum(np.random.default_rng(0).uniform(0.3, 2, 20))
    line = 7 - 3 * positions
    np.savetxt("t.csv", np.c_[positions, line], delimiter=",", header="t,z", comments="")
    point, _ = solved("-input t.csv -x_column t -prior tv2 -chi 50 -mu 0", line)
    np.testing.assert_allclose(point["solution"], line, atol=1e-13)


def test_what_does_not_fit_is_refused():
    solve = "solve -input z.npy -chi 1 -mu 0 -output r.h5"
    np.save("z.npy", np.ones((8, 2)))
    assert "at least 3 values along each axis" in refusal(f"{solve} -prior tv2")
    assert "needs three channels, not 1" in refusal(f"{solve} -couple color")
    assert "needs three channels, not 2" in refusal(f"{solve} -couple colour -axes xc -loss l1")
    np.save("l.npy", np.eye(15))
    assert "has 15 columns, but the unknown is 8x2" in refusal(f"{solve} -prior matrix:l.npy")
    np.save("l.npy", np.zeros((3, 16)))
    assert "matrix of -prior is zero" in refusal(f"{solve} -prior matrix:l.npy")
    assert "matrix:FILE" in refusal(f"{solve} -prior matrix")
    np.save("s.npy", [1, 2])
    assert "at least 3 values" in refusal("solve -input s.npy -prior tv2 -output r.h5")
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


def test_the_summary_names_a_better_option():
    random = np.random.default_rng(0)
    picture, given = random.normal(size=(9, 8, 3)), "-chi 1 -mu 0"
    assert "-couple colour will probably" in solved(given, picture)[1].stdout
    assert "Hint" not in solved(f"{given} -couple channels", picture)[1].stdout
    slopes = ROOT / "tests/cli/cases/slopes.csv"
    assert "-prior tv2 will probably" in solved(f"-input {slopes} -column z", picture)[1].stdout
    for steps in (noisy_steps(1000, 0), np.arange(600) // 20 * 4 + random.normal(size=600)):
        assert "Hint" not in solved("", steps)[1].stdout


def graph():
    """Its edges as a matrix, and levels on its 300 nodes, which are in no order."""
    places = np.random.default_rng(0).uniform(size=(300, 2))
    edges = cKDTree(places).query_pairs(0.1, output_type="ndarray")
    nodes = sparse.identity(300, format="csr")
    return nodes[edges[:, 0]] - nodes[edges[:, 1]], 3.0 * (places[:, 0] > 0.5)


def test_a_graph_is_denoised_without_parameters_and_known_by_its_entries():
    edges, clean = graph()
    z = clean + np.random.default_rng(1).normal(size=300)
    io.mmwrite("edges.mtx", 1000 * edges)
    point, _ = solved("-prior matrix:edges.mtx", z, ranks=2)
    assert np.sqrt(np.mean((point["solution"] - clean) ** 2)) < 0.5
    np.save("same.npy", 1000 * edges.toarray())
    solve = "solve -input z.npy -output r.h5 -prior matrix:same.npy"
    assert "nothing to compute" in cosplit(solve).stderr
    np.save("same.npy", edges.toarray())
    assert "-prior" in refusal(solve)


def test_a_matrix_of_differences_is_total_variation():
    z = noisy_steps(60, 1)
    np.save("d.npy", np.diff(np.eye(60), axis=0) / 2)
    exact = solved("-chi 2 -mu 0.01", z)[0]["solution"]
    point, _ = solved("-chi 2 -mu 0.01 -prior matrix:d.npy", z, ranks=3)
    assert np.linalg.norm(point["solution"] - exact) <= point["error_bound"] < 1e-6
    solved("-chi 2 -mu 0 -prior matrix:d.npy -save_solution false", z)
    assert "does not hold the operator or the matrix" in refusal("export r.h5 -solution")


def test_a_stored_job_knows_its_coupling():
    z = np.random.default_rng(0).normal(size=(6, 7, 3))
    point, _ = solved("-couple colour -prior tv12 -chi 1 -mu 0", z)
    solve = "solve -input z.npy -prior tv12 -chi 1 -mu 0"
    assert "nothing to compute" in cosplit(f"{solve} -couple color -output r.h5").stderr
    assert "-couple was colour" in refusal(f"{solve} -output r.h5")
    cosplit(f"{solve} -couple colour -save_solution false -output bare.h5 -export x.npy")
    np.testing.assert_array_equal(np.load("x.npy"), point["solution"])
    cosplit("report r.h5")
