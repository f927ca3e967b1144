"""Trend filtering, its bends and slopes, and the changes that series share."""
import io
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import support
from support import ROOT, refusal, solved

cosplit = support.package()
SLOPES = ROOT / "tests/cli/cases/slopes.csv"


def exported(line):
    return pd.read_csv(io.StringIO(support.cosplit(f"export r.h5 {line}").stdout))


def trend(length, piece, random, steepness=0.1):
    return np.cumsum(np.repeat(random.normal(0, steepness, length // piece + 1), piece)[:length])


def assert_optimal(x, z, weights, steps, chi, mu, tolerance):
    """The twice summed pull of the data is the slope of the penalty at each bend."""
    shear = np.cumsum(weights * (np.nan_to_num(z) - x.astype(np.longdouble)))
    pull = np.cumsum(shear[:-1] * steps) / (chi / 4)
    bends = np.diff(np.diff(x) / steps) / 4
    assert abs(pull[-1]) < tolerance and abs(pull).max() < 1 + tolerance
    known = abs(bends) > 1e-9 if mu == 0 else np.ones(len(bends), bool)
    slopes = np.clip(bends / (mu or 1e-300), -1, 1)
    assert known.any() and abs(pull[:-1] - slopes)[known].max() < tolerance


@pytest.mark.parametrize("ranks", [1, 2, 3])
@pytest.mark.parametrize("mu", [0, 1e-3])
def test_direct_meets_the_conditions_with_weights_dates_and_gaps(mu, ranks):
    random = np.random.default_rng(ranks)
    days = np.cumsum(random.choice([1, 1, 1, 3], 900))
    z = 1e3 + trend(days[-1] + 1, 150, random)[days] + random.normal(size=900)
    weights = random.uniform(0.2, 5, 900)
    # One of them holds all the samples of the middle rank of three.
    z[[0, 1, 17, 899]] = z[290:610] = np.nan
    dates = np.datetime64("2020-01-01") + days
    pd.DataFrame({"day": dates, "z": z, "w": weights}).to_csv("t.csv", index=False)
    line = (
        f"-input t.csv -x_column day -weights_column w -missing mask -prior tv2 -chi 200 -mu {mu}"
    )
    point, _ = solved(line, z, ranks=ranks)
    assert point["solver_used"] == "direct" and point["error_bound"] < 1e-8
    assert_optimal(point["solution"], z, weights * (z == z), np.diff(days), 200, mu, 1e-6)


@pytest.mark.parametrize("ranks", [1, 3])
def test_the_certificate_stays_tight_on_long_pieces(ranks):
    random = np.random.default_rng(0)
    z = trend(400_000, 100_000, random) + random.normal(size=400_000)
    point, _ = solved("-prior tv2 -chi 1e7 -mu 0", z, ranks=ranks)
    assert point["reason"] == 1 and point["error_bound"] < 1e-11 * np.linalg.norm(z)
    assert_optimal(point["solution"], z, 1, 1, 1e7, 0, 1e-5)


def test_the_degrees_of_freedom_of_a_trend_are_its_divergence():
    z = trend(40, 10, np.random.default_rng(0), 1) + np.random.default_rng(1).normal(size=40)
    for mu in (0, 0.05):
        given = dict(prior="tv2", chi=8, mu=mu, sigma=1)
        fit = cosplit.denoise(z, **given)
        moved = [cosplit.denoise(z + 1e-6 * unit, **given).x @ unit for unit in np.eye(40)]
        freedom = np.sum(moved - fit.x) / 1e-6
        assert fit.sure == pytest.approx(np.sum((fit.x - z) ** 2) - 40 + 2 * freedom, abs=1e-4)


def test_slopes_give_two_bends_without_parameters():
    table = pd.read_csv(SLOPES)
    point, _ = solved(f"-input {SLOPES} -column z -prior tv2", [0])
    assert np.sqrt(np.mean((point["solution"] - table.truth) ** 2)) < 0.06
    bends, true_slopes = exported("-changes"), np.gradient(table.truth)
    np.testing.assert_allclose(bends.position, [250, 620], atol=10)
    np.testing.assert_allclose(bends.slope_before, true_slopes[[100, 400]], atol=2e-3)
    np.testing.assert_allclose(bends.slope_after, true_slopes[[400, 800]], atol=2e-3)
    slopes = exported("-derivative").derivative
    np.testing.assert_allclose(slopes, np.gradient(point["solution"]), atol=1e-12)
    assert np.median(abs(slopes - true_slopes)) < 1e-3

    fit = pickle.loads(pickle.dumps(cosplit.denoise(table.z, prior="tv2")))
    pd.testing.assert_frame_equal(fit.changes(), bends)
    pd.testing.assert_series_equal(fit.derivative(), slopes.rename("z"))


@pytest.mark.parametrize("noise", ["white", "correlated", "outliers"])
def test_bends_are_found_and_noise_has_none(noise):
    clean = np.interp(np.arange(1000), [0, 300, 700, 1000], [0, 300, 660, 960])
    right = wrong = held = 0
    for seed in range(20):
        random = np.random.default_rng(seed)
        errors = random.normal(size=1000)
        if noise == "correlated":
            errors = lfilter([0.87], [1, -0.5], errors)
        errors[:: 47 if noise == "outliers" else 2000][1:] += 25
        bends, none = (
            cosplit.denoise(line + errors, prior="tv2", chi=1, mu=0).changes()
            for line in (clean, np.arange(1000))
        )
        wrong += len(none)
        if len(bends) == 2 and np.allclose(bends.position, [300, 700], atol=10):
            right += 1
            held += np.sum((bends.position_low <= [300, 700]) & (bends.position_high >= [300, 700]))
    assert right >= 19 and wrong <= 1 and held >= 34


def test_slopes_go_by_the_day_whichever_way_the_dates_run():
    days = np.cumsum(np.random.default_rng(0).integers(1, 5, 200))
    frame = pd.DataFrame({"day": np.datetime64("2021-03-01") + days, "z": abs(days - days[80])})
    frame[::-1].to_csv("t.csv", index=False)
    solved("-input t.csv -x_column day -prior tv2 -chi 1e-6 -mu 0", [0])
    (bend,) = exported("-changes").itertuples()
    assert (bend.position, pd.Timestamp(bend.date)) == (119, frame.day[80])
    assert (bend.slope_before, bend.slope_after) == pytest.approx((-1, 1))
    expected = np.gradient(frame.z, days)
    np.testing.assert_allclose(exported("-derivative").derivative[::-1], expected, atol=1e-5)
    slopes = cosplit.denoise(frame, x_column="day", prior="tv2", chi=1e-6, mu=0).derivative()
    np.testing.assert_allclose(slopes.z, expected, atol=1e-5)
    assert slopes.day.equals(frame.day)


def test_slopes_of_a_batch_go_by_its_spacing():
    lines = np.outer([2, -3], np.arange(9))
    for z, axes in ((lines, "nx"), (lines.T, "xn"), (lines.T, "xc")):
        expected = np.where(z.sum(axes.index("x"), keepdims=True) > 0, 4, -6) + 0 * z
        fit = cosplit.denoise(z, axes=axes, spacing=0.5, prior="tv2", chi=1, mu=0.1)
        np.testing.assert_allclose(fit.derivative(), expected)
        solved(f"-axes {axes} -spacing 0.5 -prior tv2 -chi 1 -mu 0.1", z)
        support.cosplit("export r.h5 -derivative -output d.npy -overwrite")
        np.testing.assert_allclose(np.load("d.npy"), expected)
    with pytest.raises(ValueError, match="signals only"):
        cosplit.denoise(np.eye(4), chi=1, mu=0).derivative()
    solved("-chi 1 -mu 0", np.eye(4))
    assert "signals only" in refusal("export r.h5 -derivative")


@pytest.mark.parametrize(
    "length, options",
    [(2000, {}), (2000, {"loss": "huber"}), (2000, {"lower": -50}), (200_000, {})],
)
def test_a_search_comes_near_the_best_chi(length, options):
    clean = np.interp(np.arange(length) / length, [0, 0.3, 0.6, 1], [0, 800, -3, 4])
    z = clean + np.random.default_rng(0).normal(size=length)
    chosen = cosplit.denoise(z, prior="tv2", **options)
    scan = (cosplit.denoise(z, prior="tv2", chi=4**k * length, mu=0) for k in range(-2, 5))
    assert chosen.converged and not chosen.warnings
    assert np.std(chosen.x - clean) < 1.5 * min(np.std(fit.x - clean) for fit in scan)


def test_twenty_series_share_one_change():
    z = np.random.default_rng(0).normal(size=(500, 20))
    z[200:] += np.resize([1, -1], 20)
    z[50:90, 3] = np.nan
    frame = pd.DataFrame(z).add_prefix("s")
    frame.insert(0, "day", np.datetime64("2020-01-01") + np.arange(500))
    frame.to_csv("t.csv", index=False)
    given = "-input t.csv -axes xc -x_column day -missing mask -chi 30 -mu 0"
    point, _ = solved(f"{given} -couple channels -export x.csv", z, ranks=2)
    (change,) = exported("-changes").itertuples()
    assert (change.position, change.date) == (200, "2020-07-19")
    assert (change.size_of_s0, change.size_of_s3) == pytest.approx((1, -1), abs=0.3)
    written = pd.read_csv("x.csv", float_precision="round_trip")
    assert list(written) == ["date", *frame.columns[1:]]
    np.testing.assert_array_equal(written.iloc[:, 1:], point["solution"][0])
    support.cosplit("report r.h5")

    fit = cosplit.denoise(frame.iloc[:, 5:], axes="xc", couple="channels")
    assert fit.changes().position.tolist() == [200] and "size_of_s4" in fit.changes()
    noise = np.random.default_rng(1).normal(size=(500, 20))
    assert cosplit.denoise(noise, axes="xc", couple="channels", chi=9, mu=0).changes().empty
    solved("-axes xc -chi 1 -mu 0", noise)
    assert "-couple channels" in refusal("export r.h5 -changes")


def changes_of(z, **options):
    if z.ndim > 1:
        options.update(axes="xc", couple="channels")
    return cosplit.denoise(z, chi=0.01, mu=1, **options).changes()


@pytest.mark.parametrize("prior", ["tv", "tv2"])
def test_noise_that_is_shared_or_correlated_makes_no_changes(prior):
    false = 0
    for seed in range(10):
        random = np.random.default_rng(seed)
        shared = random.normal(size=(300, 20)) + 2 * random.normal(size=(300, 1))
        slow = lfilter([1], [1, -0.8], random.normal(size=(400, 4)), axis=0)[100:]
        false += sum(len(changes_of(z, prior=prior)) > 0 for z in (shared, slow))
    assert false <= 2


@pytest.mark.parametrize("curve", [np.arange(300) / 10, np.sin(np.arange(300) / 50)])
def test_a_column_without_noise_adds_no_shared_changes(curve):
    z = 3.0 * (np.arange(300) >= 120)[:, None] + np.random.default_rng(0).normal(size=(300, 4))
    z[:, 1] = curve
    assert changes_of(z).position.tolist() == [120]


def test_a_bend_in_a_gap_is_one_bend():
    places = np.arange(600.0)
    z = abs(places - 300) / 10 + np.random.default_rng(0).normal(size=600)
    kept = abs(places - 300) > 50
    (masked,) = changes_of(np.where(kept, z, np.nan), prior="tv2", missing="mask").itertuples()
    assert masked.position_low <= 300 <= masked.position_high < 310
    (left_out,) = changes_of(z[kept], prior="tv2", x_column=places[kept]).itertuples()
    assert (left_out.x_low, left_out.x_high) == (249, 351)
    assert (masked.size, left_out.size) == pytest.approx((0.2, 0.2), abs=0.01)
