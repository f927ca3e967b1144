"""The answer with no parameters: the search, its scores and its warnings."""
import io
import signal as signals
from pathlib import Path

import h5py
import numpy as np
import pandas
import pytest
import scipy.sparse
import skimage.data
import tifffile
from scipy import ndimage, optimize

from support import assert_same_results, cosplit, load, noisy_steps, refusal, solved, start
from support import save_petsc, wait_for

CASES = Path(__file__).with_name("cases")
PHANTOM = np.load(CASES / "phantom.npy")
RANDOM = np.random.default_rng(0)
STEPS = np.repeat([0.0, 4, 1, 5], 150)
NOISY_STEPS = STEPS + RANDOM.normal(0, 1, 600)
NOISY_PHANTOM = PHANTOM + RANDOM.normal(0, 20, PHANTOM.shape)


def error(x, truth):
    return np.sqrt(np.mean((x - truth) ** 2))


def attribute(name):
    with h5py.File("r.h5") as file:
        return (
            file.attrs[name].decode() if isinstance(file.attrs[name], bytes) else file.attrs[name]
        )


def changes():
    return pandas.read_csv(io.StringIO(cosplit("export r.h5 -best -changes").stdout))


@pytest.mark.parametrize("command", ["solve", "sweep"])
@pytest.mark.parametrize(
    "name, options, possible, most_lost, positions",
    [
        ("ar_steps", "", 0.11, 3, [300, 550, 800]),
        ("held_twice", "", 0.18, 1, [300, 550, 800]),
        ("binary", "", 0.03, 1, None),
        ("counts", "-loss poisson", None, None, [300, 600]),
    ],
)
def test_signals_with_ordinary_noise(command, name, options, possible, most_lost, positions):
    path = CASES / f"{name}.csv"
    done = cosplit(f"{command} -column z {options} -output r.h5 -export x.npy -input", path)
    assert "Warning" not in done.stdout and "by held_out, since" in done.stderr
    if possible:
        truth = pandas.read_csv(path).truth.values
        assert 20 * np.log10(error(np.load("x.npy"), truth) / possible) < most_lost
    if positions:
        found = changes()
        assert len(found) == len(positions)
        assert ((found.position_low <= positions) & (positions <= found.position_high)).all()
        np.testing.assert_allclose(found.position, positions, atol=5)


def test_salt_and_pepper_goes():
    point, _ = solved("-loss l1", np.load(CASES / "salt.npy"))
    assert 20 * np.log10(error(point["solution"], PHANTOM) / 4.2) < 1


def test_a_periodic_blur_that_does_not_fit_is_named():
    z = np.load(CASES / "dark_border.npy")
    options = f"-problem restore -prior tv -operator blur:{CASES}/box5.npy"
    assert "try -boundary unknown" in solved(options, z)[1].stdout
    point, done = solved(f"{options} -boundary unknown", z)
    assert "Warning" not in done.stdout
    assert 20 * np.log10(error(point["solution"], PHANTOM + 100) / 4.5) < 0.5


def test_a_kernel_as_large_as_the_data_still_gives_a_point():
    z = np.load(CASES / "wide_blurred.npy")
    point, _ = solved(f"-problem deblur -operator blur:{CASES}/wide_psf.npy", z)
    assert point["reason"] > 0 and point["held_out"] < z.var() / 4


def exact_denoising(z, chi):
    """By bounded least squares on the dual problem."""
    adjoint = np.diff(np.eye(len(z)), axis=0).T / 2
    return z - adjoint @ optimize.lsq_linear(adjoint, z, (-chi, chi), "bvls", 1e-14).x


def test_held_out_is_the_error_of_predictions():
    z = noisy_steps(60, seed=2)
    point, _ = solved("-chi 1 -mu 0 -score held_out -noise_length 1", z)
    errors = []
    for first in range(5):
        held, mirrored, filled = np.arange(first, 60, 5), np.pad(z, 1, "reflect"), z.copy()
        filled[held] = (mirrored[held] + mirrored[held + 2]) / 2
        errors.extend((exact_denoising(filled, 1.14) - z)[held] ** 2)
    assert point["held_out"] == pytest.approx(np.mean(errors), 1e-8)


GAPS = np.where(RANDOM.random(PHANTOM.shape) < 0.2, np.nan, NOISY_PHANTOM)
BLURRED = ndimage.uniform_filter(PHANTOM, 5, mode="wrap") + RANDOM.normal(0, 3, PHANTOM.shape)
MATRIX = RANDOM.normal(size=(150, 100)) / 12
SHORT_STEPS = STEPS[::6]
MEASURED = MATRIX @ SHORT_STEPS + RANDOM.normal(0, 0.3, 150)
SPIKES = 5.0 * (RANDOM.random(100) < 0.08)
BALL = 100.0 * (np.linalg.norm(np.indices((16,) * 3) - 7.5, axis=0) < 6)
WEIGHTS = RANDOM.uniform(0.1, 4, 600)
RESTORE = "-problem restore -operator"
KINDS = {
    "signal": (STEPS, NOISY_STEPS, ""),
    "weights": (STEPS, STEPS + (NOISY_STEPS - STEPS) / np.sqrt(WEIGHTS), "-weights w.npy"),
    "huber": (STEPS, STEPS + RANDOM.standard_t(2, 600) / 2, "-loss huber"),
    "bounds": (STEPS, NOISY_STEPS, "-lower 0 -upper 5"),
    "image": (PHANTOM, NOISY_PHANTOM, ""),
    "wavelets": (PHANTOM, NOISY_PHANTOM, "-prior wavelet -wavelet haar"),
    "gaps": (PHANTOM, GAPS, "-missing mask"),
    "volume": (BALL, BALL + RANDOM.normal(0, 30, BALL.shape), "-axes zyx"),
    "blur": (PHANTOM, BLURRED, f"{RESTORE} blur:{CASES}/box5.npy -prior tv"),
    "dense": (SHORT_STEPS, MEASURED, f"{RESTORE} a.npy -prior tv"),
    "sparse": (SHORT_STEPS, MEASURED, f"{RESTORE} a.petsc -prior tv"),
    "lasso": (SPIKES, MATRIX @ SPIKES + RANDOM.normal(0, 0.3, 150), f"{RESTORE} a.npy -prior l1"),
}


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_problem_gets_a_good_choice_on_any_rank_count(kind):
    truth, z, options = KINDS[kind]
    np.save("w.npy", WEIGHTS)
    np.save("a.npy", MATRIX)
    save_petsc("a.petsc", scipy.sparse.csr_matrix(MATRIX))
    point, done = solved(f"{options} -score held_out", z)
    assert "Warning" not in done.stdout
    chosen = f"-chi {point['chosen_chi']} -mu {point['chosen_mu']} -score held_out"
    for ranks in (2, 3):
        again, _ = solved(f"{options} {chosen} -split_max_it 1", z, ranks=ranks, status=None)
        assert again["held_out"] == pytest.approx(point["held_out"], 1e-6)
    chis = f"{point['chosen_chi'] / 4}:{point['chosen_chi'] * 4}:log:9"
    cosplit(f"sweep -input z.npy {options} -chi {chis} -mu 0 -sure false -output grid.h5")
    least = min(error(x, truth) for x in load("grid.h5")["solution"][0, :, 0])
    assert 20 * np.log10(error(point["solution"], truth) / least) < 1


def test_a_sample_of_tiles_is_the_same_on_any_rank_count():
    z = np.kron(PHANTOM, np.ones((5, 5))) + np.random.default_rng(1).laplace(0, 15, (320, 320))
    scores = []
    for ranks in (1, 2, 3):
        solved("-score held_out -split_ftol 1e-2", z, ranks=ranks)
        scores.append(load("r.h5")["search_score"])
    np.testing.assert_allclose(scores[1:], [scores[0]] * 2, 1e-9)


def test_the_score_follows_the_noise():
    clean = np.kron(PHANTOM, np.ones((4, 4)))
    noise = np.random.default_rng(1).normal(0, 20, clean.shape)
    assert "by sure, since plain regions show white" in solved("", clean + noise)[1].stderr
    assert float(attribute("noise").split()[0]) == pytest.approx(20, 0.03)
    uneven = noise * np.linspace(0.2, 2, len(clean))
    assert "by held_out, since the data does not" in solved("", clean + uneven)[1].stderr
    enlarged = np.kron(NOISY_PHANTOM, np.ones((2, 2)))
    assert "by held_out, since the noise is correlated" in solved("", enlarged)[1].stderr
    np.save("x.npy", STEPS)
    assert "by psnr" in solved("-truth x.npy", NOISY_STEPS)[1].stderr
    assert attribute("score") == "psnr"
    assert "needs -truth" in refusal("solve -input z.npy -score psnr -output other.h5")


@pytest.mark.parametrize("given, value", [("chi", 9), ("mu", 0.1)])
def test_what_is_given_is_kept(given, value):
    solved(f"-{given} {value}", NOISY_STEPS)
    result = load("r.h5")
    assert result[given].item() == value and (result[f"search_{given}"] == value).all()
    assert len(result["search_score"]) > 1


def test_each_item_has_the_search_that_it_would_have_alone():
    z = np.array([NOISY_STEPS, 1000 * noisy_steps(600, seed=3)])
    np.save("batch.npy", z)
    cosplit("solve -input batch.npy -axes nx -output batch.h5 -export x.npy", ranks=2)
    for item, chi, x in zip(z, load("batch.h5")["chosen_chi"].flat, np.load("x.npy")):
        point, _ = solved("", item)
        assert point["chosen_chi"] == chi
        np.testing.assert_allclose(x, point["solution"], atol=1e-9 * item.std())


def test_a_sweep_is_centred_on_the_search():
    point, _ = solved("", NOISY_STEPS)
    assert "Best point by held_out" in cosplit("sweep -input z.npy -output grid.h5").stdout
    grid = load("grid.h5")
    assert len(grid["chi"]) == 9 and grid["chi"][4] == pytest.approx(point["chosen_chi"], 0.2)


def test_a_given_grid_keeps_its_score_but_warns():
    sweep = f"sweep -input {CASES}/ar_steps.csv -column z -chi 1,8,64 -mu 0 -output r.h5 -overwrite"
    assert "is correlated over about" in cosplit(sweep).stderr
    assert attribute("score") == "sure" and "held_out" not in load("r.h5")
    assert "correlated over about" not in cosplit(f"{sweep} -score held_out").stdout
    assert load("r.h5")["held_out"].argmin() > 0


def test_a_search_resumes_from_its_last_trial():
    np.save("z.npy", BLURRED)
    solve = "solve -input z.npy -problem deblur -operator blur:gaussian:1.5 -split_ftol 0.05"
    run = start(f"{solve} -output r.h5 -checkpoint_every 0.01")
    wait_for(lambda: list(Path().glob("r.h5.parts/checkpoint-*.h5")))
    run.send_signal(signals.SIGUSR1)
    run.communicate()
    assert run.returncode == 75
    cosplit(f"{solve} -output r.h5")
    cosplit(f"{solve} -output anew.h5")
    assert_same_results("r.h5", "anew.h5")
    assert "nothing to compute" in cosplit(f"{solve} -output r.h5").stderr


def test_the_report_draws_the_trials():
    solved("", NOISY_STEPS)
    cosplit("report r.h5 -figures figures")
    assert Path("figures/search.png").exists() and "held-out" in Path("r.html").read_text()


@pytest.mark.parametrize("z", [[1.0, 3], np.ones(50), np.arange(50.0), np.eye(3)], ids=len)
def test_data_that_is_tiny_or_has_no_noise_comes_back(z):
    point, done = solved("", z)
    assert "Warning" in done.stdout or error(point["solution"], z) <= np.ptp(z) / 2 + 1e-12


def test_an_export_alone_leaves_one_file_and_replaces_none():
    np.save("z.npy", NOISY_STEPS)
    cosplit("solve -input z.npy -export x.npy", ranks=2)
    assert sorted(path.name for path in Path().iterdir()) == ["x.npy", "z.npy"]
    np.testing.assert_allclose(np.load("x.npy"), solved("", NOISY_STEPS)[0]["solution"], atol=1e-9)
    assert "-overwrite" in refusal("solve -input z.npy -export x.npy")
    assert "input" in refusal("solve -input z.npy -export z.npy -overwrite")
    assert "-export" in refusal("solve -input z.npy -export x.doc")
    np.save("v.npy", BALL)
    assert "PNG" in refusal("solve -input v.npy -axes zyx -export x.png")


def test_deblur_is_restore_with_other_defaults():
    np.save("k.npy", np.ones((3, 3)))
    given = "-operator blur:k.npy -chi 1 -mu 0 -split_ftol 1e-2"
    for more, same in [("", "-boundary unknown"), ("-boundary periodic", "")]:
        found, _ = solved(f"-problem deblur {given} {more}", BLURRED)
        expected, _ = solved(f"-problem restore {given} -prior tv -normalize {same}", BLURRED)
        np.testing.assert_array_equal(found["solution"], expected["solution"])
    assert "needs a kernel" in refusal("solve -problem deblur -input z.npy -output other.h5")


def test_doubtful_kernels_are_named():
    def remarks(kernel, name="k.npy", data="z.npy"):
        np.save("k.npy", kernel)
        line = f"solve -problem deblur -input {data} -operator blur:{name} -chi 1 -mu 0"
        return cosplit(f"{line} -split_max_it 1 -output r.h5 -overwrite", status=3).stderr

    np.save("z.npy", BLURRED)
    lens = np.outer(*[np.exp(-np.arange(-5, 6) ** 2 / 4)] * 2)
    assert "kernel" not in remarks(lens).partition("warning")[2]
    assert "fftshift" in remarks(np.fft.ifftshift(lens))
    assert "subtract the kernel's median" in remarks(lens + 0.05)
    for name, values, depth in [("z.tif", BALL, 2), ("k.tif", BALL[1:6, 6:9, 6:9], 0.5)]:
        metadata = {"axes": "ZYX", "spacing": depth, "unit": "um"}
        tifffile.imwrite(
            name, values.astype("f4"), imagej=True, resolution=(1, 1), metadata=metadata
        )
    assert "resample it" in remarks(lens, "k.tif", "z.tif")


def best_error(z, truth, chis):
    np.save("z.npy", z)
    cosplit(f"sweep -input z.npy -chi {chis} -mu 0 -sure false -output grid.h5 -overwrite")
    return min(error(x, truth) for x in load("grid.h5")["solution"][0, :, 0])


def test_fine_structure_is_not_taken_for_correlated_noise():
    random = np.random.default_rng(0)
    code = np.kron(random.integers(0, 2, (24, 24)), np.full((4, 4), 200.0))
    telegraph = np.cumsum(random.random(3000) < 1 / 6) % 2 * 5.0
    for clean, sigma in ((code, 10), (telegraph, 0.25)):
        point, done = solved("", clean + random.normal(0, sigma, clean.shape))
        assert "correlated" not in done.stderr and error(point["solution"], clean) < 1.5 * sigma


def test_smooth_noise_goes_if_something_larger_lies_under_it():
    noise = ndimage.gaussian_filter1d(np.random.default_rng(0).normal(size=3000), 2)
    clean = np.repeat(STEPS, 5)
    z = clean + noise / noise.std()
    assert error(solved("", z)[0]["solution"], clean) < 1.25 * best_error(z, clean, "8:512:log:13")
    point, done = solved("", noise)
    assert error(point["solution"], noise) < 0.1 * noise.std() and "-noise_length" in done.stdout
    assert changes().empty


def test_spikes_are_named_and_spoil_nothing_else():
    z = NOISY_STEPS.copy()
    z[[40, 200, 500]] = 1e6
    assert "stand far out" in solved("", z)[1].stderr
    np.testing.assert_allclose(changes()["size"], [4, -3, 4], atol=0.3)
    without, _ = solved("-loss huber", NOISY_STEPS)
    assert solved("-loss huber", z)[0]["chosen_chi"] == pytest.approx(without["chosen_chi"], 0.5)


def test_rare_counts_have_no_changes():
    solved("-loss poisson -chi 1 -mu 0", np.random.default_rng(0).poisson(0.05, 1000))
    assert changes().empty


def test_deblurring_notices_correlated_noise_and_a_kernel_that_is_too_wide():
    noise = ndimage.gaussian_filter(np.random.default_rng(0).normal(size=PHANTOM.shape), 0.7)
    z = ndimage.gaussian_filter(PHANTOM, 1.5) + 3 * noise / noise.std()
    deblur = "-problem deblur -operator blur:gaussian:1.5 -split_ftol 1e-2"
    point, done = solved(deblur, z)
    assert "correlated" in done.stderr and error(point["solution"], PHANTOM) < error(z, PHANTOM)
    assert "the kernel is too wide" in solved(deblur.replace("1.5", "3"), BLURRED)[1].stderr


def test_changes_under_a_blur_leave_out_the_ripples_of_the_iteration():
    z = ndimage.uniform_filter1d(STEPS, 9) + 0.01 * (NOISY_STEPS - STEPS)
    np.save("k.npy", np.ones(9))
    solved("-problem deblur -operator blur:k.npy -chi 1 -mu 0", z)
    assert list(changes().position) == [150, 300, 450]


def test_the_texture_of_a_small_photograph_is_not_taken_for_noise():
    clean = skimage.data.astronaut()[40:232:4, 130:322:4]
    point, _ = solved("", clean + np.random.default_rng(3).normal(0, 25, clean.shape))
    assert error(point["solution"], clean) < 0.7 * 25
