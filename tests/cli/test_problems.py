"""Restoration, images, equations and gaps, from the command line."""
import signal
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest
import pywt
import scipy.io
import scipy.ndimage
import scipy.sparse.linalg
import xarray
from PIL import Image

from support import (
    BUILD,
    ROOT,
    assert_same_results,
    cosplit,
    load,
    noisy_steps,
    real_data,
    refusal,
    save_petsc,
    start,
)

RESTORE = "-problem restore -input z.npy -shape 16x16 -chi 10 -mu 1"


@pytest.fixture
def restoration():
    """The golden case, as z.npy and a.npy. Returns the operator and the solution."""
    with h5py.File(ROOT / "tests/golden/cases.h5") as file:
        np.save("z.npy", file["restore/z"])
        a = file["restore/a_times_64"][...] / 64
        np.save("a.npy", a)
        return a, file["restore/solution"][...]


def assert_certified_near(path, expected):
    result = load(path)
    assert (result["reason"] == 1).all()
    errors = (result["solution"] - expected).reshape(result["reason"].size, -1)
    assert (np.linalg.norm(errors, axis=1) <= result["error_bound"].ravel()).all()


@pytest.mark.parametrize("name, ranks", [("a.npy", 1), ("a.h5", 3), ("a.mtx", 2), ("a.petsc", 3)])
def test_an_operator_from_any_format_reaches_the_golden_solution(restoration, name, ranks):
    a, expected = restoration
    with h5py.File("a.h5", "w") as file:
        file["a"] = a
    scipy.io.mmwrite("a.mtx", scipy.sparse.coo_matrix(a))
    save_petsc("a.petsc", scipy.sparse.csr_matrix(a))
    cosplit(f"solve {RESTORE} -operator {name} -output r.h5", ranks=ranks)
    assert_certified_near("r.h5", expected)
    with xarray.open_dataset("r.h5") as result:
        assert result.solution.dims[3:] == ("row", "column")
        assert result.input.dims == ("data_sample",)
        assert result.rho.item() == pytest.approx(np.linalg.eigvalsh(a.T @ a)[0], rel=1e-3)


def test_a_sweep_decomposes_once_for_all_runs_and_ranks(restoration):
    sweep = f"sweep {RESTORE} -operator a.npy -solver prs,drs,lprs -reference -output r.h5"
    cosplit(f"{sweep} -chi 10,1 -task 0/2 -ranks_per_job 4", ranks=4)
    kept = Path("r.h5.cache").stat()
    cosplit(f"{sweep} -chi 10,1,0.1", ranks=2)
    assert Path("r.h5.cache").stat().st_ino == kept.st_ino
    result = load("r.h5")
    assert (result["fused"] == 1).all() and (result["reason"] == 1).all()
    assert np.nanmax(result["history_error"] - result["history_bound"]) <= 1e-9
    assert np.linalg.norm(result["solution"][0, 0, 0] - restoration[1]) <= 1e-4
    np.save("a.npy", 2 * restoration[0])
    assert "the data of -operator differs" in refusal(sweep)


def test_the_inner_solver_takes_options_and_refuses_unknown_ones(restoration):
    scipy.io.mmwrite("a.mtx", scipy.sparse.coo_matrix(restoration[0]))
    solve = f"solve {RESTORE} -operator a.mtx -output r.h5"
    assert "-resolvent_ksp_tpye" in refusal(f"{solve} -resolvent_ksp_tpye cg")
    assert "nonesuch" in refusal(f"{solve} -resolvent_pc_type nonesuch", ranks=2)
    done = cosplit(
        f"{solve} -resolvent_ksp_type minres -resolvent_pc_type jacobi " "-resolvent_ksp_view"
    )
    assert "type: minres" in done.stdout
    assert_certified_near("r.h5", restoration[1])


def test_what_does_not_fit_is_refused_with_both_shapes(restoration):
    solve = f"solve {RESTORE} -output r.h5"
    np.save("short.npy", np.ones(299))
    assert "300x256, but the data is 299" in refusal(f"{solve} -operator a.npy -input short.npy")
    assert "300x256, but -shape or -truth makes the unknown 16x17" in refusal(
        f"{solve} -operator a.npy -shape 16x17", ranks=3
    )
    assert "the data is 300, but -shape or -truth is 16x16" in refusal(solve)
    assert "-truth is 8x8, but -shape is 16x16" in refusal(f"{solve} -truth phantom:8x8")
    assert "applies only to -problem restore" in refusal(
        "solve -input z.npy -operator a.npy " "-output r.h5"
    )
    message = refusal(f"{solve} -operator gaussian:300 -shape 30000x30000")
    assert "300x900000000" in message and "needs about 2.2 TB of memory" in message


def test_a_degraded_experiment_is_the_same_on_any_rank_count():
    line = (
        "solve -problem restore -truth phantom:12x10 -degrade -sigma 2 -operator gaussian:150 "
        "-chi 1 -mu 1"
    )
    cosplit(f"{line} -output one.h5")
    cosplit(f"{line} -output three.h5", ranks=3)
    one, three = load("one.h5"), load("three.h5")
    np.testing.assert_allclose(three["input"], one["input"], atol=1e-12)
    assert_certified_near("three.h5", one["solution"])
    assert 0.9 < 1 / one["alpha"].item() < 1.02
    cosplit("generate phantom -shape 12x10 -output p.h5")
    truth = load("p.h5")["truth"]
    assert one["psnr"].item() == pytest.approx(
        10 * np.log10(np.ptp(truth) ** 2 / np.mean((one["solution"] - truth) ** 2))
    )
    assert "-seed 0 and is now" in refusal(f"{line} -seed 1 -output one.h5")


@pytest.mark.parametrize("size", [(3, 5), (4, 2), (1, 6)])
def test_blur_has_the_centre_of_scipy(size):
    random = np.random.default_rng(0)
    image, kernel = random.normal(size=(9, 8)), random.uniform(size=size)
    np.save("x.npy", image)
    np.savetxt("k.txt", kernel)
    cosplit(
        "solve -problem restore -truth x.npy -degrade -sigma 0 -operator blur:k.txt -ridge 1 "
        "-chi 1 -mu 1 -output r.h5",
        ranks=2,
    )
    np.testing.assert_allclose(
        load("r.h5")["input"], scipy.ndimage.convolve(image, kernel, mode="wrap"), atol=1e-13
    )


@pytest.mark.filterwarnings("ignore:Level value")
@pytest.mark.parametrize("wavelet", ["db8", "db10", *(f"sym{order}" for order in range(4, 11))])
def test_wavelet_denoising_is_shrinkage_of_the_coefficients_of_pywavelets(wavelet):
    z = noisy_steps(64, seed=2)
    np.save("z.npy", z)
    cosplit(
        f"solve -problem restore -input z.npy -wavelet {wavelet} -level_weights 2,0.5 -chi 0.3 "
        "-mu 0.1 -output r.h5"
    )
    bands = pywt.wavedec(z, wavelet, "periodization", level=2)
    for band, w in zip(bands[1:], (0.5, 2)):
        band -= np.clip(0.3 * w * w * band / (0.1 + 0.3 * w * w), -0.3 * w, 0.3 * w)
    np.testing.assert_allclose(
        load("r.h5")["solution"].ravel(), pywt.waverec(bands, wavelet, "periodization"), atol=1e-7
    )


def test_a_blurred_photograph_is_restored():
    camera = real_data("camera.png")
    done = cosplit(
        "solve -chi 2 -output r.h5 -options_file",
        ROOT / "jobs/deblur.yaml",
        "-truth",
        camera,
        ranks=2,
    )
    assert "rho = 0" in done.stderr and "-ridge" in done.stderr
    result, truth = load("r.h5"), np.asarray(Image.open(camera), dtype=float)
    assert result["reason"].item() == 3 and result["error_bound"].item() == np.inf
    assert (
        result["psnr"].item()
        > 10 * np.log10(255**2 / np.mean((result["input"] - truth) ** 2)) + 1
    )


@pytest.mark.parametrize("options", ["-form primal", "-form primal_dual -epsilon 0.5"])
def test_an_image_is_denoised_with_total_variation(options):
    with h5py.File(ROOT / "tests/golden/cases.h5") as file:
        expected = file["tv2d/solution_eps" if "epsilon" in options else "tv2d/solution"][...]
    cosplit(
        f"solve {options} -chi 0.4 -mu 0.01 -solver all -output r.h5 -input",
        f"{ROOT}/tests/golden/cases.h5:/tv2d/z",
        ranks=3,
    )
    assert_certified_near("r.h5", expected)


@pytest.mark.parametrize("operator", ["identity", "blur:gaussian:1", "gaussian:50", "a.mtx"])
def test_every_operator_takes_both_priors_colour_and_gaps(operator):
    random = np.random.default_rng(3)
    np.save("x.npy", random.uniform(0, 9, (6, 7, 3)))
    scipy.io.mmwrite(
        "a.mtx", scipy.sparse.random(42, 42, 0.1, random_state=1) + scipy.sparse.eye(42)
    )
    common = f"-problem restore -operator {operator} -truth x.npy -ridge 0.05 -chi 0.5 -mu 0.1"
    cosplit(f"solve {common} -degrade -sigma 0.1 -output first.h5")
    z = load("first.h5")["input"]
    z[2, 0, 1] = np.nan
    np.save("z.npy", z)
    gaps = f"solve {common} -input z.npy -missing mask -prior tv"
    cosplit(f"{gaps} -solver fista -split_rtol 1e-11 -output expected.h5")
    cosplit(f"{gaps} -solver pdhg,fbs -output r.h5", ranks=2)
    assert_certified_near("r.h5", load("expected.h5")["solution"])


def test_gaps_are_an_error_unless_masked():
    Path("z.csv").write_text("z\n1\n1\nNA\n1\n5\n\n5\n")
    solve = "solve -input z.csv -chi 0.1 -mu 0.01 -output r.h5"
    assert "on line 4; correct the data, or add -missing mask" in refusal(
        f"{solve} -blank_lines skip"
    )
    cosplit(f"{solve} -missing mask", ranks=2)
    result = load("r.h5")
    assert result["reason"].item() == 1 and np.isnan(result["input"]).sum() == 2
    np.testing.assert_allclose(result["solution"].ravel(), [1, 1, 1, 1, 5, 5, 5], atol=0.05)


@pytest.mark.parametrize("size, ranks", [(2, 3), (40, 1), (4000, 2)])
def test_an_equation_agrees_with_a_direct_solve(size, ranks):
    a = scipy.sparse.diags([-1.2, 2.5, -0.8], [-1, 0, 1], (size, size))
    b = scipy.sparse.diags([-1, 1.5], [-1, 0], (size, size))
    z = noisy_steps(size, seed=4)
    scipy.io.mmwrite("a.mtx", a)
    scipy.io.savemat("b.mat", {"b": b.toarray() if size < 100 else b.tocsc()})
    np.save("z.npy", z)
    solve = "solve -problem equation -matrix_a a.mtx -matrix_b b.mat -input z.npy -solver all"
    given = "-alpha 0.2 -rho 0.5 -beta 0.4" if size > 100 else ""
    cosplit(f"{solve} {given} -output r.h5", ranks=ranks)
    assert_certified_near("r.h5", scipy.sparse.linalg.spsolve((a + b).tocsc(), z))
    assert load("r.h5")["reason"].shape == (6, 1, 1)
    assert "-chi applies only" in refusal(f"{solve} -chi 1 -output x.h5")
    scipy.io.mmwrite("a.mtx", -a)
    assert "-matrix_a is not monotone" in refusal(f"{solve} {given} -output x.h5", ranks=ranks)


def test_a_checkpoint_of_an_image_goes_on_elsewhere():
    cosplit("generate phantom -shape 200x190 -output z.h5")
    solve = "solve -input z.h5 -chi 30 -mu 1e-3 -solver pdhg"
    cosplit(f"{solve} -output serial.h5")
    run = start(f"{solve} -output r.h5 -split_monitor", ranks=2)
    run.stdout.readline()
    run.send_signal(signal.SIGUSR1)
    run.communicate()
    assert run.returncode == 75 and list(Path("r.h5.parts").glob("checkpoint-*"))
    cosplit(f"{solve} -output r.h5", ranks=3)
    assert_same_results("r.h5", "serial.h5", rounding=1e-9)


@pytest.mark.parametrize("example", ["nonlinear_equation", "own_method"])
def test_the_examples_of_the_library_run(example):
    done = subprocess.run(
        ["mpirun", "-n", "2", BUILD / "bin" / example], capture_output=True, text=True, check=True
    )
    assert "ended as certified" in done.stdout
    if example == "nonlinear_equation":
        x = load("nonlinear.h5")["solution"].ravel()
        assert np.abs(x + np.tanh(x) + np.diff(x, prepend=0) - 1).max() < 1e-7
        cosplit("report nonlinear.h5")
