"""The direct solver, mu = 0, and weights, as users meet them."""
import numpy as np
import pytest
import pywt
from scipy.optimize import lsq_linear
from skimage.io import imread
from skimage.restoration import denoise_tv_chambolle

from newton import minimiser, objective
from support import cosplit, load, noisy_steps, real_data, refusal, solved


def by_the_dual(z, chi, mu, weights=1.0, lengths=1.0):
    """Bounded least squares in the forces on the edges."""
    roots = np.sqrt(weights * np.ones(len(z)))
    moves = np.diff(np.eye(len(z)), axis=0).T / roots[:, None]
    springs = np.diag(np.sqrt(4 * mu / chi * lengths * np.ones(len(z) - 1)))
    side = np.append(roots * z, np.zeros(len(z) - 1))
    forces = lsq_linear(np.vstack([moves, springs]), side, (-chi / 2, chi / 2), "bvls", 1e-15).x
    return z - moves @ forces / roots


def variation(x, z, chi):
    down, across = np.diff(x, axis=0, append=x[-1:]), np.diff(x, axis=1, append=x[:, -1:])
    return np.nansum((x - z) ** 2) / 2 + chi * np.hypot(down, across).sum() / 2


def blocks():
    random = np.random.default_rng(5)
    return np.kron(random.uniform(0, 5, (3, 3)), np.ones((8, 8))) + random.normal(0, 0.5, (24, 24))


@pytest.mark.parametrize("mu, ranks", [(0, 1), (0, 3), (0.01, 2)])
def test_auto_solves_a_signal_exactly(mu, ranks):
    z = noisy_steps(150, seed=1)
    point, _ = solved(f"-chi 2 -mu {mu} -split_rtol 1e-12", z, ranks=ranks)
    assert point["solver_used"] == "direct" and point["reason"] == 1
    np.testing.assert_allclose(point["solution"], by_the_dual(z, 2, mu), atol=1e-11)


def test_an_offset_and_an_outlier_cost_it_nothing():
    z = noisy_steps(150, seed=1) + 1e7
    z[70] = 1e12
    point, _ = solved("-chi 2 -mu 1e-3", z, ranks=2)
    assert point["solver_used"] == "direct" and point["reason"] == 1
    assert abs(point["solution"] - minimiser(z, 2, 1e-3))[z < 1e12].max() <= 4e-9


def test_a_solution_of_zero_is_certified():
    z = noisy_steps(150, seed=1)
    point, _ = solved("-chi 1e4 -mu 0", z - z.mean())
    assert point["reason"] == 1 and abs(point["solution"]).max() < 1e-14


@pytest.mark.parametrize(
    "asking",
    ["-split_tau 0.1", "-split_max_it 9999", "-split_monitor", "-history_every 5", "-reference"],
)
def test_questions_about_iterations_get_iterations(asking):
    point, _ = solved(f"-chi 2 -mu 0.01 {asking}", noisy_steps(60, seed=1))
    assert point["solver_used"] == "lprs" and point["iterations"] > 10


def test_weights_positions_and_gaps_come_from_one_table():
    random = np.random.default_rng(2)
    z, x, w = noisy_steps(90, 3), np.cumsum(random.integers(1, 9, 90)), random.uniform(0.2, 4, 90)
    z[[0, 30, 31]], z[60], w[60] = np.nan, -9999, 0
    np.savetxt("t.csv", np.c_[x, z, w], delimiter=",", header="Depth,Value,W", comments="")
    solve = "solve -input t.csv -x_column depth -weights_column w -missing mask -chi 2 -mu 0.05"
    cosplit(f"{solve} -output r.h5", ranks=3)
    result, seen = load("r.h5"), ~np.isnan(z) & (w > 0)
    lengths = np.diff(x[seen]) / np.sort(np.diff(x))[44]
    expected = np.interp(x, x[seen], by_the_dual(z[seen], 2, 0.05, w[seen], lengths))
    np.testing.assert_allclose(result["solution"].ravel(), expected, atol=1e-11)
    assert (
        result["reason"] == 1 and (result["weights"] == w).all() and (result["position"] == x).all()
    )
    cosplit(f"{solve} -solver drs -output drs.h5", ranks=2)
    assert load("drs.h5")["objective"] == pytest.approx(result["objective"], 1e-9)


@pytest.mark.parametrize(
    "weights, more, message",
    [
        ([1, -1, 1], "", "index 1 (from 0) is -1"),
        ([1, 1], "", "-weights has 2 values, but the data 3"),
        ([0, 0, 0], "", "no sample has a weight above 0"),
        ([1, 1, 1], "-form primal_dual", "takes only least squares"),
    ],
)
def test_bad_weights_are_refused(weights, more, message):
    np.save("z.npy", [1.0, 5, 2])
    np.save("w.npy", weights)
    assert message in refusal(f"solve -input z.npy -weights w.npy -chi 1 -mu 0 -output r.h5 {more}")


def test_a_solver_that_needs_smoothness_names_the_others():
    np.save("z.npy", noisy_steps(60, seed=1))
    message = refusal("sweep -input z.npy -chi 1 -mu 0,0.1 -solver prs -output r.h5")
    assert "prs cannot" in message and "mu > 0" in message and "pdhg, direct" in message
    cosplit("sweep -input z.npy -chi 1 -solver prs -output r.h5")
    assert load("r.h5")["mu"].min() > 0
    cosplit("sweep -input z.npy -chi 0,1 -mu 0.1,0 -solver all -output all.h5")
    assert list(load("all.h5")["solver"]) == ["pdhg", "direct"]


@pytest.mark.parametrize("solver", ["auto", "fbs2", "drs"])
def test_wavelets_at_mu_0_are_soft_thresholding(solver):
    z = noisy_steps(64, seed=4)
    line = "-problem restore -wavelet db2 -levels 2 -chi 0.5 -mu 0 -sigma 0.3 -split_ftol 0"
    point, _ = solved(f"{line} -solver {solver}", z)
    low, *highs = pywt.wavedec(z, "db2", "periodization", 2)
    highs = [pywt.threshold(c, 0.5 * w) for c, w in zip(highs, (0.5, 1))]
    expected = pywt.waverec([low, *highs], "db2", "periodization")
    assert np.linalg.norm(point["solution"] - expected) <= point["error_bound"] + 1e-13 < 1e-6
    if solver == "auto":
        kept = len(low) + sum(np.count_nonzero(c) for c in highs)
        assert point["sure"] == pytest.approx(np.sum((expected - z) ** 2) + 0.09 * (2 * kept - 64))


@pytest.mark.parametrize("more, ranks", [("", 1), ("", 3), ("-split_fused false", 2)])
def test_an_image_at_mu_0_ends_on_its_gap(more, ranks):
    z = blocks()
    point, _ = solved(f"-chi 1 -mu 0 {more}", z, ranks=ranks)
    peer = denoise_tv_chambolle(z, 0.5, eps=0, max_num_iter=5000)
    assert point["reason"] == 3 and point["objective_bound"] <= 1e-4 * point["objective"]
    assert point["objective"] == pytest.approx(variation(point["solution"], z, 1), 1e-12)
    assert point["objective"] - point["objective_bound"] <= variation(peer, z, 1)
    assert np.linalg.norm(point["solution"] - peer) <= point["error_bound"] < 0.3


def test_a_hot_pixel_does_not_loosen_the_default_tolerance_on_the_objective():
    z = blocks()
    clean, _ = solved("-chi 1 -mu 0", z)
    z[3, 4] = 1e9
    point, _ = solved("-chi 1 -mu 0", z)
    assert point["reason"] == 3 and point["objective_bound"] <= 5e-4 * clean["objective"]
    assert point["objective"] - point["objective_bound"] <= variation(minimiser(z, 1, 1e-4), z, 1)


def test_gaps_in_an_image_at_mu_0_have_a_bound_on_the_objective():
    z = blocks()
    z[5:8, 3:12] = np.nan
    point, _ = solved("-chi 1 -mu 0 -missing mask", z)
    smoothed = minimiser(z, 1, 1e-4)
    assert point["reason"] == 3 and point["error_bound"] == np.inf
    assert objective(smoothed, z, 1, 1e-4) <= point["objective"]
    assert point["objective"] - point["objective_bound"] <= variation(smoothed, z, 1)


def test_the_noisy_cameraman_at_mu_0():
    clean = imread(real_data("camera.png")).astype(float)
    point, _ = solved("-chi 30 -mu 0", clean + np.random.default_rng(0).normal(0, 20, clean.shape))
    assert point["reason"] == 3 and point["fused"] == 1
    assert np.std(point["solution"] - clean) < 10


def test_a_rough_majority_does_not_hide_the_rest_at_mu_0():
    z = np.hstack([blocks(), 1e7 * np.random.default_rng(1).uniform(size=(24, 40))])
    point, _ = solved("-chi 1 -mu 0", z)
    alone = denoise_tv_chambolle(blocks(), 0.5, eps=0, max_num_iter=5000)
    assert point["reason"] > 0 and np.std((point["solution"][:, :24] - alone)[:, :12]) < 0.03


def test_weights_over_six_decades_are_certified_under_a_large_chi():
    weights = 10 ** np.random.default_rng(3).uniform(-3, 3, 200)
    np.save("w.npy", weights)
    z = noisy_steps(200, seed=5)
    point, _ = solved("-weights w.npy -chi 1e4 -mu 1e-3", z)
    assert point["reason"] == 1
    np.testing.assert_allclose(point["solution"], by_the_dual(z, 1e4, 1e-3, weights), atol=1e-7)
