"""One scale and one gap: no part of the data may loosen, or needlessly tighten, a verdict."""
from pathlib import Path

import numpy as np
import pytest
import pywt
import scipy.ndimage
import scipy.optimize
import scipy.sparse as sparse

import primal_dual
from newton import differences
from support import cosplit, load, noisy_steps, solved

CASES = Path(__file__).with_name("cases")
RESTORE = "-problem restore -prior tv"


def case(name):
    return np.load(CASES / f"{name}.npy")


def variation(x):
    return np.sqrt(sum((d @ x.ravel()) ** 2 for d in differences(x.shape))).sum()


def blocks(size=24):
    random = np.random.default_rng(5)
    clean = np.kron(random.uniform(0, 5, (3, 3)), np.ones((size // 3, size // 3)))
    return clean + random.normal(0, 0.5, clean.shape)


def hot(z, height):
    z = z.copy()
    z[5, 7] = z[17, 3] = z[11, 20] = height
    return z


@pytest.mark.parametrize(
    "z, line",
    [(case("far_below"), "-chi 0.2 -lower 0"), (hot(blocks(), 1e9), "-chi 1 -loss l1")],
    ids=["far_below", "hot_pixel"],
)
def test_a_tighter_tolerance_never_stops_sooner(z, line):
    points = [
        solved(f"{line} -mu 0 {more}", z)[0]
        for more in ("-split_ftol 1e-3", "", "-split_ftol 1e-4", "-split_ftol 1e-6")
    ]
    counts = [point["iterations"] for point in points]
    assert 0 < counts[0] <= counts[1] == counts[2] <= counts[3]
    if "lower" in line:
        expected = primal_dual.minimiser(sparse.eye(z.size), z, z.shape, 0.2, (0, np.inf), 0.1)
        assert abs(points[-1]["solution"] - expected).max() <= 1e-3


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_rough_region_does_not_loosen_the_rest(ranks):
    z = case("rough_region")
    taps = np.exp(-np.arange(-3, 4) ** 2 / (2 * 0.8**2))
    taps /= taps.sum()
    np.save("k.npy", np.outer(taps, taps))
    along = sparse.csr_matrix(scipy.ndimage.convolve1d(np.eye(24), taps, 0, mode="reflect"))
    expected = primal_dual.minimiser(sparse.kron(along, along).tocsr(), z, z.shape, 0.005, (0, 1))
    line = "-operator blur:k.npy -boundary reflect -chi 0.005 -mu 0 -lower 0 -upper 1"
    point, _ = solved(f"{RESTORE} {line}", z, ranks=ranks)
    assert abs(point["solution"] - expected)[:, -6:].max() < 0.05


def least_of_wide(a, z, chi):
    """Its rows are so heavy that the minimum is that of basis pursuit, a linear programme."""
    d = differences((a.shape[1],))[0].toarray()
    ones = np.eye(len(d))
    cost = np.append(np.zeros(len(d)), np.full(len(d), chi))
    within = np.block([[d, -ones], [-d, -ones]]), np.zeros(2 * len(d))
    return scipy.optimize.linprog(cost, *within, np.hstack([a, 0 * a]), z, (None, None)).fun


@pytest.mark.parametrize("solver, ranks", [("auto", 1), ("admm", 1), ("admm", 2)])
def test_a_wide_matrix_has_a_proven_gap(solver, ranks):
    a, z = case("wide_a"), case("wide_z")
    line = f"{RESTORE} -operator {CASES}/wide_a.npy -chi 0.1 -mu 0 -solver {solver}"
    point, _ = solved(line, z, ranks=ranks)
    x, least = point["solution"], least_of_wide(a, z, 0.1)
    assert point["objective"] == pytest.approx(np.sum((a @ x - z) ** 2) / 2 + 0.1 * variation(x))
    assert point["reason"] == 3 and point["objective_bound"] <= 1e-4 * least
    assert -1e-8 <= point["objective"] - least <= point["objective_bound"]


def test_a_wide_matrix_is_not_called_solved_while_the_prior_is_ignored():
    line = f"-operator {CASES}/wide_a.npy -chi 0.1 -mu 0 -solver pdhg -split_max_it 500"
    assert solved(f"{RESTORE} {line}", case("wide_z"), status=3)[0]["reason"] == -1


@pytest.mark.parametrize("ranks", [1, 2])
def test_wavelets_with_gaps_have_a_proven_gap(ranks):
    z = noisy_steps(32, seed=4)
    seen = np.arange(32) % 5 != 2
    line = "-problem restore -wavelet haar -level_weights 1,1 -missing mask -chi 0.5 -mu 0"
    point, _ = solved(line, np.where(seen, z, np.nan), ranks=ranks)
    basis = np.vstack(pywt.wavedec(np.eye(32), "haar", "periodization", 2, axis=0))[:, seen].T
    both, weights = np.hstack([basis, -basis]), np.tile(0.5 * (np.arange(32) >= 8), 2)

    def value_and_gradient(parts):
        miss = both @ parts - z[seen]
        return miss @ miss / 2 + weights @ parts, both.T @ miss + weights

    least = scipy.optimize.minimize(
        value_and_gradient, np.zeros(64), jac=True, bounds=[(0, None)] * 64, tol=1e-15
    ).fun
    assert point["reason"] == 3 and point["objective_bound"] <= 1e-4 * least
    assert -1e-9 <= point["objective"] - least <= point["objective_bound"] + 1e-9


@pytest.mark.parametrize("mu", [0, 0.01])
@pytest.mark.parametrize("blur", ["", "-operator blur:gaussian:1.5 -boundary reflect"])
def test_more_convexity_never_worsens_a_verdict(mu, blur):
    def with_weight(least, more=""):
        weights = np.ones((24, 24))
        weights[3, 4] = least
        np.save("w.npy", weights)
        return solved(f"{RESTORE} {blur} -weights w.npy -chi 0.3 -mu {mu} {more}", blocks())[0]

    plain = with_weight(0)
    for point in (with_weight(1e-5), with_weight(1e-9), with_weight(0, "-ridge 1e-5")):
        assert point["iterations"] <= 4 * plain["iterations"]
        assert abs(point["solution"] - plain["solution"]).max() < 0.05


@pytest.mark.parametrize("boundary", ["periodic", "reflect", "unknown"])
def test_a_kernel_whose_sum_is_rounding_is_one_whose_sum_is_0(boundary):
    points = []
    for last in (-0.5, -0.5 + 2e-16):
        np.save("k.npy", np.array([[0.25, 0.75], [-0.5, last]]))
        line = f"{RESTORE} -operator blur:k.npy -boundary {boundary} -chi 0.3 -mu 0"
        points.append(solved(line, blocks())[0])
    exact, rounded = points
    assert rounded["reason"] == 3 and rounded["iterations"] == exact["iterations"]
    assert rounded["objective"] == pytest.approx(exact["objective"], 1e-9)


def test_a_faint_channel_costs_nothing():
    z = case("faint_blue")
    point, _ = solved("-chi 40 -mu 0", z)
    red = z[..., 0] * 1.0
    expected = primal_dual.minimiser(sparse.eye(red.size), red, red.shape, 40, tau=0.05)
    assert point["iterations"] < 500
    assert np.sqrt(np.mean((point["solution"][..., 0] - expected) ** 2)) < 0.1


@pytest.mark.parametrize("blur", ["", "-operator blur:gaussian:1 -boundary reflect"])
def test_the_size_of_outliers_does_not_matter_to_l1(blur):
    low, *others = (
        solved(f"{RESTORE} {blur} -loss l1 -chi 1.5 -mu 0", hot(blocks(), height))[0]
        for height in (30, 1e3, 1e5, 1e7)
    )
    for point in others:
        assert point["iterations"] <= 2 * low["iterations"]
        assert np.median(abs(point["solution"] - low["solution"])) < 0.01


@pytest.mark.parametrize("line", ["-loss huber -chi 100", "-loss l1 -chi 30"])
def test_a_hot_pixel_and_a_large_chi_do_not_loosen_the_stop(line):
    line = f"-problem restore -wavelet haar -mu 0 {line}"
    expected = solved(f"{line} -split_ftol 1e-6", hot(blocks(), 100))[0]["solution"]
    assert np.median(abs(solved(line, hot(blocks(), 2.0**32))[0]["solution"] - expected)) < 0.02


def test_a_tiny_chi_asks_for_no_more_than_rounding_allows():
    point, _ = solved("-prior l1 -loss l1 -chi 1e-3 -mu 0", blocks() + 1e5)
    assert abs(point["solution"] - blocks() - 1e5).max() < 1e-6


def test_an_ordinary_wide_matrix_needs_no_inner_solves():
    random = np.random.default_rng(1)
    a = random.normal(size=(40, 120))
    np.save("a.npy", a)
    z = a @ np.repeat(random.normal(size=6), 20)
    point, done = solved(f"{RESTORE} -operator a.npy -chi 1 -mu 0", z)
    assert point["reason"] == 3 and "auto:pdhg" in done.stdout


@pytest.mark.parametrize("cap", [1, 7, 16, 40])
@pytest.mark.parametrize("more", ["", "-lower 0", "-ridge 0.5"])
def test_the_objective_of_a_capped_admm_is_that_of_its_solution(cap, more):
    random = np.random.default_rng(2)
    a, z = random.normal(size=(50, 40)) * np.geomspace(1, 1e-3, 40), random.normal(size=50)
    np.save("a.npy", a)
    line = f"{RESTORE} -operator a.npy -chi 0.01 -mu 0 -solver admm -split_max_it {cap} {more}"
    point, _ = solved(line, z, status=3)
    x = point["solution"]
    value = np.sum((a @ x - z) ** 2) / 2 + 0.01 * variation(x) + ("ridge" in more) * x @ x / 4
    assert point["objective"] == pytest.approx(value, 1e-12)


def test_all_solvers_of_a_periodic_blur_end_with_admm():
    np.save("z.npy", blocks())
    line = f"sweep {RESTORE} -input z.npy -operator blur:gaussian:1 -solver all -split_max_it 3"
    cosplit(f"{line} -chi 1 -mu 0.1 -output r.h5", status=3)
    assert list(load("r.h5")["solver"]) == ["ea", "fbs", "fista", "pdhg", "admm"]
