"""Blurs with real borders, other losses, weights and bounds."""
import re
import signal
import sys
import time
from pathlib import Path

import h5py
import numpy as np
import pytest
import scipy.ndimage
import scipy.signal
import scipy.special
from PIL import Image

from support import ROOT, cosplit, huber, load, real_data, refusal, solved, start, wait_for

CASES = Path(__file__).with_name("cases")
RESTORE = "-problem restore -prior tv"
BLUR = f"{RESTORE} -operator blur:gaussian:1.5"


def scene(size=64):
    """A ramp with a disc and a bar, so that its opposite edges differ."""
    y, x = np.mgrid[:size, :size] / size
    return 30 + 90 * x + 110 * (np.hypot(x - 0.4, y - 0.45) < 0.25) + 40 * (y > 0.8)


def photographed(truth, mode="nearest", seed=0):
    noise = np.random.default_rng(seed).normal(0, 1, truth.shape)
    return scipy.ndimage.gaussian_filter(truth, 1.5, mode=mode) + noise


def psnr(x, truth, peak=255):
    return 10 * np.log10(peak**2 / np.mean((x - truth) ** 2))


def best_of_sweep(line, z, truth):
    np.save("z.npy", z)
    np.save("truth.npy", truth)
    cosplit(f"sweep -input z.npy -truth truth.npy -output r.h5 -overwrite {line}")
    result = load("r.h5")
    return result["psnr"].max(), result


def variation(x, mu):
    image = np.atleast_3d(x.reshape(len(x), -1) if x.ndim == 1 else x)
    down, across = (np.diff(image, axis=a, append=image.take([-1], a)) / 2 for a in (0, 1))
    return huber(np.hypot(down, across), mu).sum()


@pytest.mark.parametrize(
    "shape, taps, loss, ranks",
    [
        ((13, 10), (4, 3), "squares", 1),
        ((8, 9, 3), (3, 2, 1), "l1", 2),
        ((37,), (6,), "poisson", 3),
        ((5, 6), (7, 8), "huber -loss_scale 0.5", 2),
    ],
)
def test_the_objective_with_reflect_is_that_of_scipy(shape, taps, loss, ranks):
    random = np.random.default_rng(1)
    z, w, kernel = random.poisson(4, shape) * 1.0, random.random(shape), random.random(taps)
    np.save("k.npy", kernel.reshape(taps[:2]))
    np.save("w.npy", w)
    point, _ = solved(
        f"{RESTORE} -operator blur:k.npy -normalize -boundary reflect -weights w.npy -chi 0.2 "
        f"-mu 0.3 -lower 3.1 -upper 4.3 -loss {loss}",
        z,
        ranks=ranks,
    )
    x = point["solution"]
    t = scipy.ndimage.convolve(x, kernel / kernel.sum(), mode="reflect")
    each = {
        "squares": (t - z) ** 2 / 2,
        "l1": abs(t - z),
        "poisson": scipy.special.kl_div(z, t),
        "huber": scipy.special.huber(0.5, t - z),
    }[loss.split()[0]]
    assert point["objective"] == pytest.approx((w * each).sum() + 0.2 * variation(x, 0.3), 1e-12)
    assert point["reason"] == 3 and (x.min(), x.max()) == (3.1, 4.3)


def test_a_real_border_is_warned_of_and_restored():
    truth = scene()
    z = photographed(truth)
    ruined, done = solved(f"{BLUR} -chi 0.3 -mu 0.1", z)
    assert "add -boundary unknown" in done.stderr and "add -boundary unknown" in done.stdout
    assert psnr(ruined["solution"], truth) < psnr(z, truth)
    for boundary in ("unknown", "reflect"):
        point, done = solved(f"{BLUR} -chi 0.3 -mu 0.1 -boundary {boundary}", z)
        assert "arning" not in done.stdout + done.stderr
        assert psnr(point["solution"], truth) > psnr(z, truth) + 5
        assert point["objective_bound"] < 1e-4 * point["objective"]


@pytest.mark.parametrize("z", [photographed(scene(), "wrap"), photographed(scene()[30], "wrap")])
def test_a_periodic_blur_is_not_warned_of(z):
    assert "arning" not in solved(f"{BLUR} -chi 0.3 -mu 0.1", z)[1].stderr


def test_a_kernel_of_raw_counts():
    line = f"{RESTORE} -operator blur:{CASES / 'psf16.tif'} -chi 0.3 -mu 0.1"
    z = np.load(CASES / "psf_blurred.npy")
    assert "add -normalize" in solved(f"{line} -split_max_it 16", z, status=None)[1].stdout
    point, done = solved(f"{line} -normalize", z)
    assert "-normalize" not in done.stdout and abs(point["solution"].mean() - 101) < 1


def test_each_axis_has_its_width():
    solved(f"{RESTORE} -operator blur:gaussian:0.5,2 -boundary unknown -chi 1 -mu 1", scene(12))
    point = np.pad([[1.0]], [(2, 2), (8, 8)])
    expected = scipy.ndimage.gaussian_filter(point, (0.5, 2), mode="constant")
    np.testing.assert_allclose(load("r.h5")["kernel"], expected, 1e-12)


@pytest.mark.parametrize("line", ["", f"{BLUR} -boundary unknown"])
def test_l1_beats_squares_on_salt_and_pepper(line):
    truth = scene()
    z = photographed(truth) if line else truth.copy()
    dice = np.random.default_rng(2).random(z.shape)
    z[dice < 0.05], z[dice > 0.95] = 0, 255
    squares, _ = best_of_sweep(f"{line} -chi 10:320:log:6 -mu 0", z, truth)
    absolute, _ = best_of_sweep(f"{line} -chi 0.1:3.2:log:6 -mu 0 -loss l1", z, truth)
    assert absolute > squares + 5


def test_poisson_beats_squares_on_few_counts():
    camera = np.asarray(Image.open(real_data("camera.png")), dtype=float)
    truth = camera.reshape(128, 4, 128, 4).mean(axis=(1, 3)) * 10 / 255
    z = np.random.default_rng(3).poisson(truth) * 1.0
    line = "-mu 0 -chi 0.5:8:log:9 -sure false"
    squares, _ = best_of_sweep(line, z, truth)
    poisson, result = best_of_sweep(f"{line} -loss poisson", z, truth)
    assert poisson > squares and result["solution"].min() >= 0


def test_an_offset_and_a_hot_pixel_change_nothing_else():
    z = photographed(scene(32))
    line = f"{BLUR} -boundary unknown -loss l1 -chi 0.3 -mu 0.1"
    z[9, 9] = 1e3
    plain, _ = solved(line, z)
    z[9, 9] = 1e12
    moved, _ = solved(line, z + 1e8)
    assert np.sqrt(np.mean((moved["solution"] - 1e8 - plain["solution"]) ** 2)) < 0.1


def test_wavelets_get_the_levels_that_an_unknown_margin_needs():
    truth = scene(96)
    z = scipy.ndimage.gaussian_filter(truth, 4) + np.random.default_rng(5).normal(0, 1, truth.shape)
    line = "-problem restore -operator blur:gaussian:4 -boundary unknown -chi 0.5 -mu 0"
    point, done = solved(f"{line} -split_ftol 1e-3", z)
    assert psnr(point["solution"], truth) > psnr(z, truth) and "arning" not in done.stdout
    assert "take -levels 5" in solved(f"{line} -levels 3 -split_max_it 1", z, status=3)[1].stdout


@pytest.mark.parametrize("prior", ["tv", "wavelet"])
def test_a_huge_chi_still_fits_the_data(prior):
    z = photographed(scene(32))
    line = f"-problem restore -prior {prior} -operator blur:gaussian:1 -boundary unknown -loss l1"
    flat, _ = solved(f"{line} -chi 1e4 -mu 0", z)
    huge, _ = solved(f"{line} -chi 1e9 -mu 0", z, status=None)
    assert huge["objective"] < 1.001 * flat["objective"]
    assert huge["reason"] < 0 or huge["objective_bound"] <= 1e-4 * huge["objective"]


def test_admm_proves_what_pdhg_does():
    z = photographed(scene(16))
    one, other = (solved(f"-chi 30 -mu 0 -solver {name}", z)[0] for name in ("admm", "pdhg"))
    distance = np.linalg.norm(one["solution"] - other["solution"])
    assert one["reason"] == 3 and distance <= one["error_bound"] + other["error_bound"] < np.inf


def test_a_tolerance_under_the_floor_is_not_met():
    line = f"{BLUR} -chi 0.3 -mu 0.1 -ridge 0.01 -split_rtol 1e-14 -solver admm"
    assert solved(line, photographed(scene(16), "wrap"), status=3)[0]["reason"] == -2


def test_whiteness_says_when_it_tells_little():
    cosplit(
        "solve -problem restore -truth phantom:16x16 -degrade -sigma 5 -operator gaussian:200 "
        "-chi 1 -mu 1 -split_max_it 0 -output made.h5",
        status=3,
    )
    np.save("z.npy", load("made.h5")["input"])
    done = cosplit(
        f"sweep {RESTORE} -input z.npy -operator gaussian:200 -shape 16x16 -chi 0.5:8:log:5 -mu 1 "
        "-split_rtol 1e-4 -output r.h5"
    )
    assert "tells little" in done.stdout


def test_positions_and_a_loss_go_together():
    z = np.repeat([1.0, 5.0], 10) + np.random.default_rng(4).normal(0, 0.1, 20)
    places = np.cumsum(np.resize([1.0, 1.0, 3.0], 20))
    np.savetxt("t.csv", np.c_[places, z], delimiter=",", header="t,z", comments="")
    cosplit("solve -input t.csv -x_column t -chi 1 -mu 0.2 -loss l1 -output r.h5")
    result = load("r.h5")
    x = result["solution"][0, 0, 0]
    expected = abs(x - z).sum() + huber(np.diff(x) / 2, 0.2 * np.diff(places)).sum()
    assert result["objective"].item() == pytest.approx(expected, 1e-12)


@pytest.mark.parametrize(
    "line, cause",
    [
        ("-loss poisson -input negative.npy", "index 5 (from 0) is -1, but counts cannot"),
        ("-loss poisson -upper 0", "-upper to be above 0"),
        (f"-loss poisson {RESTORE} -operator blur:edge.npy", "without negative entries"),
        (f"-loss poisson {RESTORE} -operator gaussian:64 -shape 4x4 -input flat.npy", "negative"),
        ("-loss huber -input flat.npy", "-loss_scale is missing"),
        ("-loss_scale 1", "applies only to -loss huber"),
        ("-lower 2 -upper 1", "-lower 2 lies above -upper 1"),
        ("-boundary unknown", "applies only to -operator blur"),
        (f"{RESTORE} -operator blur:edge.npy -normalize", "its sum, but that is 0"),
        (f"{RESTORE} -operator blur:gaussian:1,2 -input flat.npy", "the data is a signal"),
        ("-loss l1 -form primal_dual", "takes only least squares"),
        ("-loss l1 -solver fista", "these would work: admm, dys"),
        ("-loss l1 -reference", "needs a smooth objective"),
        ("-weights flat.npy", "-weights has 64 values, but the data 8x8"),
    ],
)
def test_what_cannot_be_solved_is_refused_by_cause(line, cause):
    np.save("z.npy", scene(8))
    np.save("negative.npy", np.where(np.arange(64) == 5, -1.0, 1.0))
    np.save("flat.npy", np.ones(64))
    np.save("edge.npy", np.array([[1.0, -1.0]]))
    data = "" if "-input" in line else "-input z.npy"
    assert cause in refusal(f"solve {data} -chi 1 -mu 1 -output r.h5 {line}")


def test_a_sweep_chooses_by_whiteness_and_reports_the_residual():
    truth = scene(48)
    z = photographed(truth)
    np.save("z.npy", z)
    done = cosplit(
        f"sweep -input z.npy {BLUR} -boundary unknown -mu 0 -score whiteness -output r.h5"
    )
    assert "Best point by whiteness" in done.stdout
    result = load("r.h5")
    solutions, scores = result["solution"][0, :, 0], result["whiteness"][0, :, 0]
    cosplit("export r.h5 -best -output best.npy")
    np.testing.assert_array_equal(np.load("best.npy"), solutions[scores.argmin()])
    residual = z[6:-6, 6:-6] - scipy.signal.convolve2d(solutions[3], result["kernel"], "valid")
    power = abs(np.fft.fft2(residual, z.shape)) ** 2
    assert scores[3] == pytest.approx(z.size * (power**2).sum() / power.sum() ** 2, 1e-9)

    cosplit("report r.h5")
    page = Path("r.html").read_text()
    assert re.findall('<img alt="(.*?)"', page)[:3] == [
        "Input and solution",
        "Residual",
        "Convergence",
    ]
    assert "Best point by whiteness" in page and not re.search("Dashed|Efficiency", page)
    sys.path.insert(0, str(ROOT / "src" / "report"))
    from residual import residual_of
    from result import Result

    shown = residual_of(Result(Path("r.h5")), (0, 3, 0))
    np.testing.assert_allclose(shown[6:-6, 6:-6], residual, atol=1e-10)
    assert np.isnan(shown).sum() == z.size - residual.size


def test_the_report_of_fista_leaves_out_what_does_not_apply():
    solved(f"{BLUR} -chi 1 -mu 1 -ridge 0.1 -solver fista", photographed(scene(16), "wrap"))
    cosplit("report r.h5")
    assert not re.search("Dashed|Efficiency", Path("r.html").read_text())


def test_the_real_photograph_needs_no_parameters():
    cosplit(
        f"sweep {RESTORE} -operator blur:gaussian:2 -boundary unknown -output r.h5 -input",
        real_data("photo_blurred.npy"),
    )
    cosplit("export r.h5 -best -output best.npy")
    assert psnr(np.load("best.npy"), np.load(real_data("photo_truth.npy"))) >= 28.0


def test_a_checkpoint_goes_on_on_other_ranks():
    np.save("z.npy", photographed(scene(96)))
    line = (
        f"solve -input z.npy {BLUR} -boundary reflect -loss l1 -chi 0.5 -mu 0 -upper 200 "
        "-split_rtol 0 -split_max_it 4000"
    )
    cosplit(f"{line} -output whole.h5", status=3)
    run = start(f"{line} -output r.h5 -checkpoint_every 0")
    wait_for(lambda: list(Path().glob("r.h5.*/*checkpoint*")))
    time.sleep(0.05)
    run.send_signal(signal.SIGUSR1)
    run.communicate()
    (checkpoint,) = Path().glob("r.h5.*/*checkpoint*")
    with h5py.File(checkpoint) as file:
        assert file.attrs["method"] == "admm" and file.attrs["iteration"] < 4000
    assert "damaged" not in cosplit(f"{line} -output r.h5", ranks=2, status=3).stderr
    np.testing.assert_allclose(load("r.h5")["solution"], load("whole.h5")["solution"], 1e-6)
