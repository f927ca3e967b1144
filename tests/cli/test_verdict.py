"""Status 0 means a right answer: with offsets, outliers and gaps, and whatever the step."""
from pathlib import Path

import h5py
import numpy as np
import pytest
import pywt

from newton import minimiser, objective
from support import cosplit, load, noisy_steps, refusal, solved

EPSILON = np.finfo(float).eps


def blocks(gaps=0.0):
    random = np.random.default_rng(5)
    z = np.kron(random.uniform(0, 5, (3, 3)), np.ones((8, 8))) + random.normal(0, 0.5, (24, 24))
    return np.where(random.uniform(size=z.shape) < gaps, np.nan, z)


def spread(z):
    deviations = abs(z - np.median(z))
    return np.sqrt(z.size) * np.median(deviations[deviations > 0])


@pytest.mark.parametrize("solver, ranks", [("lprs", 1), ("lprs", 2), ("lprs", 3), ("direct", 2)])
def test_a_counter_near_ten_million_is_denoised(solver, ranks):
    z = np.loadtxt(Path(__file__).with_name("cases") / "counter_10MHz.txt")
    point, _ = solved(f"-chi 0.04 -mu 1e-5 -solver {solver}", z, ranks=ranks)
    expected = minimiser(z - 1e7, 0.04, 1e-5)
    assert point["reason"] == 1 and point["fused"] == 1
    assert np.linalg.norm(point["solution"] - 1e7 - expected) <= point["error_bound"]
    assert point["error_bound"] <= 2 * EPSILON * np.linalg.norm(z)
    assert point["objective"] == pytest.approx(objective(expected, z - 1e7, 0.04, 1e-5), 1e-9)


def test_a_sweep_picks_the_same_point_under_an_offset():
    cosplit("generate steps -n 2000 -output clean.h5")
    data = load("clean.h5")
    for name, offset in [("low", 0), ("high", 5e6)]:
        np.save("z.npy", data["input"] + offset)
        np.save("x.npy", data["truth"] + offset)
        cosplit(f"sweep -input z.npy -truth x.npy -solver lprs -output {name}.h5", ranks=2)
    low, high = load("low.h5"), load("high.h5")
    np.testing.assert_allclose(high["psnr"], low["psnr"], atol=1e-5)
    assert high["sure"].argmin() == low["sure"].argmin()


@pytest.mark.parametrize("mu, ranks", [(0.1, 1), (1e-3, 3)])
def test_a_hot_pixel_spoils_no_other(mu, ranks):
    z = blocks()
    z[3, 4] = z[3, 5] = z[20, 11] = 1e9
    point, _ = solved(f"-chi 1 -mu {mu}", z, ranks=ranks)
    assert point["reason"] == 1 and point["error_bound"] <= 2 * EPSILON * np.linalg.norm(z)
    assert abs(point["solution"] - minimiser(z, 1, mu))[z < 1e9].max() <= 1e-8 * spread(z)


def huge_step():
    return noisy_steps(400, seed=2) + 5e6 * (np.arange(400) >= 200)


def steep_trend():
    return noisy_steps(400, seed=2) + 1e7 * (np.arange(400) // 50)


def narrow_peak():
    return np.exp(-np.linspace(-20, 20, 400) ** 2)


@pytest.mark.parametrize("make", [huge_step, steep_trend, narrow_peak])
def test_data_of_a_wide_range_is_solved_in_its_detail(make):
    expected = minimiser(make(), 0.7, 1e-3)
    for solver in ("lprs", "direct"):
        point, _ = solved(f"-chi 0.7 -mu 1e-3 -solver {solver}", make(), ranks=2)
        assert point["reason"] == 1 and abs(point["solution"] - expected).max() <= 1e-4


def test_the_scale_of_the_tolerance_can_be_the_solution():
    z = noisy_steps(400, seed=2) + 1000
    by_spread, _ = solved("-chi 0.7 -mu 1e-3 -solver lprs", z)
    by_solution, _ = solved("-chi 0.7 -mu 1e-3 -solver lprs -split_scale solution", z)
    assert by_spread["error_bound"] <= 1e-8 * spread(z) < by_solution["error_bound"]
    assert by_solution["error_bound"] <= 1e-8 * np.linalg.norm(z)
    assert "-split_scale was solution" in refusal(
        "solve -input z.npy -chi 0.7 -mu 1e-3 -output r.h5"
    )


def test_a_residual_is_not_small_because_the_step_is():
    z = blocks(gaps=0.1)
    least = objective(minimiser(z, 1, 1e-5), z, 1, 1e-5)
    point, done = solved("-missing mask -chi 1 -mu 1e-5 -split_atol 1e-3", z)
    assert point["reason"] == 2 and point["error_bound"] == np.inf
    assert 0 <= objective(point["solution"], z, 1, 1e-5) - least <= point["objective_bound"] < 0.02
    assert "above the minimum; nothing about the distance" in done.stdout
    point, _ = solved("-missing mask -chi 1 -mu 1e-16", z, status=3)
    assert point["reason"] == -2 and point["objective"] - least <= point["objective_bound"]


@pytest.mark.parametrize("tau", [1e-15, 1e15])
def test_an_absurd_step_on_gaps_is_no_success(tau):
    z = noisy_steps(60, seed=3)
    z[10:14] = np.nan
    line = f"-missing mask -chi 1 -mu 0.01 -solver drs -split_tau {tau} -split_max_it 2000"
    assert solved(f"{line} -split_atol 1e-3", z, status=3)[0]["reason"] < 0


@pytest.mark.parametrize("gaps, ranks", [(0, 1), (0, 3), (0.1, 1), (0.1, 2)])
def test_the_objective_can_be_certified(gaps, ranks):
    z = blocks(gaps) + 1e6
    line = "-missing mask -chi 1 -mu 1e-3"
    full, _ = solved(line, z)
    point, done = solved(f"{line} -split_ftol 1e-4", z, ranks=ranks)
    excess = objective(point["solution"], z, 1, 1e-3) - objective(minimiser(z, 1, 1e-3), z, 1, 1e-3)
    assert point["reason"] == 3 and point["iterations"] < full["iterations"]
    assert 0 < excess <= point["objective_bound"] <= 1e-4 * point["objective"]
    assert np.isfinite(point["error_bound"]) == (gaps == 0)
    assert "1 of 1 objective_certified" in done.stdout
    with h5py.File("r.h5") as file:
        assert file.attrs["constants"] == "proven"
        assert file["reason"].attrs["flag_meanings"].endswith("objective_certified")
    if ranks == 1:
        cosplit("report r.h5")
        page = Path("r.html").read_text()
        assert f"objective at most {point['objective_bound']:.2e} above" in page


def test_a_tolerance_that_nothing_can_meet_is_refused():
    np.save("z.npy", np.arange(4.0))
    np.save("a.npy", np.eye(4) + np.eye(4, k=1) - np.eye(4, k=-1))
    assert "-split_ftol needs a bound on the objective" in refusal(
        "solve -problem equation -matrix_a a.npy -matrix_b a.npy -input z.npy "
        "-split_ftol 1e-3 -output r.h5"
    )


@pytest.mark.parametrize("scale", ["spread", "solution"])
@pytest.mark.parametrize("tau", [1e-12, 1e-6])
def test_a_short_step_of_lprs_keeps_its_digits(tau, scale):
    z = noisy_steps(64, seed=2) + 1e6
    point, _ = solved(
        "-problem restore -wavelet haar -level_weights 1,0.5 -chi 0.3 -mu 0.1 -solver lprs "
        f"-split_tau {tau} -split_scale {scale}",
        z,
    )
    bands = pywt.wavedec(z - 1e6, "haar", "periodization", level=2)
    for band, w in zip(bands[1:], (0.5, 1)):
        band -= np.clip(0.3 * w * w * band / (0.1 + 0.3 * w * w), -0.3 * w, 0.3 * w)
    error = np.linalg.norm(point["solution"] - 1e6 - pywt.waverec(bands, "haar", "periodization"))
    assert point["reason"] == 1 and error <= point["error_bound"]


def test_a_reference_that_did_not_converge_is_not_used():
    z = noisy_steps(40, seed=3)
    z[10:14] = np.nan
    line = "-missing mask -chi 1 -reference -split_max_it 20"
    point, done = solved(f"{line} -mu 1e-3", z, status=3)
    assert np.isfinite(point["history_error"]).all() and "reference" not in done.stderr
    point, done = solved(f"{line} -mu 1e-12 -as_image", np.tile(z[8:16], (2, 1)), status=3)
    assert np.isnan(point["history_error"]).all()
    assert "the reference at chi 1, mu 1e-12 did not converge (iteration_cap)" in done.stderr


@pytest.mark.parametrize(
    "line",
    [
        "-chi 0",
        "-chi 1e-6 -problem restore -operator blur:gaussian:0.7",
        "-chi 0 -problem restore -operator blur:gaussian:0.7 -ridge 1e-3",
    ],
)
def test_a_noise_free_peak_is_solved_at_any_chi(line):
    rows, columns = np.indices((48, 48))
    spot = 1000 * np.exp(-((rows - 24) ** 2 + (columns - 20) ** 2) / 8)
    point, _ = solved(f"{line} -mu 1", spot)
    assert point["reason"] == 1 and point["error_bound"] <= 1e-8 * np.linalg.norm(spot) * 2
    assert point["solution"].sum() == pytest.approx(spot.sum() / (1 + 1e-3 * ("ridge" in line)))


def test_a_counter_that_idles_and_then_runs_is_denoised_where_it_idles():
    z = np.concatenate([noisy_steps(256, seed=3), 1e6 * np.arange(1, 400)])
    point, _ = solved("-chi 1 -mu 1e-3 -solver lprs", z)
    assert point["reason"] == 1
    assert abs(point["solution"] - minimiser(z, 1, 1e-3))[:256].max() <= 1e-3


def test_colours_in_other_units_do_not_hide_one():
    z = np.dstack([1e8 * blocks(), 1e8 * blocks().T, blocks()])
    point, _ = solved("-chi 1 -mu 0.01", z)
    assert point["reason"] == 1
    assert abs(point["solution"][..., 2] - minimiser(blocks(), 1, 0.01)).max() <= 1e-4


def test_a_tolerance_that_another_forestalls_is_remarked_on():
    z = np.random.default_rng(0).standard_normal((12, 10))
    for more, remarked in [("", True), ("-split_ftol 1e-6", False), ("-mu 0.1", False)]:
        _, done = solved(f"-chi 1 -mu 0 -split_rtol 1e-9 {more}", z)
        assert ("also stop at -split_ftol" in done.stderr) == remarked
