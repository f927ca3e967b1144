"""What each format version stored is still read whole. The files in stored/ never change."""
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest

from support import cosplit, load, start

LONG_SOLVE = "solve -input z.csv -chi 1 -mu 1e-4 -solver fbs3"


def unpack(name):
    shutil.copytree(Path(__file__).with_name("stored") / name, ".", dirs_exist_ok=True)


@pytest.fixture(params=["format_1", "format_1_of_0.2"])
def stored(request, in_own_folder):
    unpack(request.param)


def assert_same_minimisers(path, other_path):
    one, other = load(path), load(other_path)
    assert (one["reason"] == 1).all()
    distance = np.linalg.norm(one["solution"] - other["solution"], axis=-1)
    assert (distance <= one["error_bound"] + other["error_bound"]).all()


def test_a_result_and_a_part_keep_their_points(stored):
    before = load("grid.h5")
    done = before["reason"] == 1
    assert done.sum() == 2
    assert "computing 2 points" in cosplit("sweep job.yaml -output grid.h5").stderr
    after = load("grid.h5")
    for name in ("seconds", "iterations", "objective", "solution"):
        np.testing.assert_array_equal(after[name][done], before[name][done])
    cosplit("sweep job.yaml -output anew.h5")
    assert_same_minimisers("grid.h5", "anew.h5")


def test_a_checkpoint_goes_on(stored):
    with h5py.File(next(Path("long.h5.parts").glob("checkpoint-*"))) as file:
        reached = file.attrs["iteration"]
    monitored = cosplit(f"{LONG_SOLVE} -output long.h5 -split_monitor").stdout
    assert int(monitored.split()[0]) == reached + 1
    cosplit(f"{LONG_SOLVE} -output anew.h5")
    assert_same_minimisers("long.h5", "anew.h5")


def test_a_result_without_an_objective_bound_is_reported_and_exported():
    unpack("format_1")
    cosplit("report grid.h5")
    assert "of the exact solution" in Path("grid.html").read_text()
    result = load("grid.h5")
    assert (result["objective_bound"][result["reason"] == 1] == np.inf).all()


@pytest.mark.parametrize(
    "output, options", [("drs.h5", "-solver drs"), ("pdhg.h5", "-solver pdhg")]
)
def test_a_checkpoint_that_holds_the_offset_goes_on_without_it(output, options):
    unpack("format_1_with_offset")
    with h5py.File(next(Path(f"{output}.parts").glob("checkpoint-*"))) as file:
        reached = file.attrs["iteration"]
    solve = f"solve -input z.csv -chi 1 -mu 1e-5 {options}"
    first = cosplit(f"{solve} -output {output} -split_monitor", ranks=2).stdout.split(maxsplit=4)
    cosplit(f"{solve} -output anew.h5")
    anew = load("anew.h5")
    assert int(first[0]) == reached + 1 and float(first[3]) < anew["history_residual"].flat[0]
    assert_same_minimisers(output, "anew.h5")


def test_a_point_that_passed_only_by_its_offset_is_named():
    unpack("format_1_with_offset")
    solve = "solve -input far.csv -chi 0.04 -mu 1e-5 -output far.h5"
    assert "add -overwrite to compute it again" in cosplit(solve).stdout
    assert "Warning" not in cosplit(f"{solve} -overwrite").stdout


def test_a_stored_job_keeps_its_grid_its_noise_and_its_iterations():
    unpack("format_1_automatic")
    before = load("grid.h5")
    cosplit("sweep -input z.csv -save_solution false -output grid.h5")
    after, done = load("grid.h5"), before["reason"] == 1
    assert 0 < done.sum() < done.size and (after["solver_used"] == "lprs").all()
    for name in ("chi", "mu"):
        np.testing.assert_array_equal(after[name], before[name])
    whole = load("whole.h5")
    np.testing.assert_allclose(after["sure"], whole["sure"], rtol=1e-4)


def test_dates_and_weights_are_kept():
    unpack("format_1_with_dates")
    sweep = "sweep -input t.csv -x_column day -weights_column weight -chi 1,2 -mu 0 -output grid.h5"
    assert "computing 1 point (1 done before)" in cosplit(sweep).stderr
    assert (
        cosplit("export grid.h5 -best -changes").stdout.splitlines()[1].startswith("2020-01-21,10,")
    )


BLUR = "-problem restore -prior tv -operator blur:gaussian:1.5 -input z.npy"


@pytest.mark.parametrize(
    "solver, options",
    [("fista", "-mu 1e-3"), ("admm", "-mu 0 -boundary unknown -loss l1 -lower 3")],
)
def test_a_blur_goes_on_with_the_solver_that_began_it(solver, options):
    unpack("format_1_with_blur")
    with h5py.File(next(Path(f"{solver}.h5.parts").glob("checkpoint-*"))) as file:
        reached = file.attrs["iteration"]
    solve = f"solve {BLUR} -chi 0.1 {options}"
    monitored = cosplit(f"{solve} -output {solver}.h5 -split_monitor", ranks=2).stdout
    cosplit(f"{solve} -output anew.h5")
    resumed, anew = load(f"{solver}.h5"), load("anew.h5")
    assert int(monitored.split()[0]) == reached + 1 and resumed["solver_used"].item() == solver
    bound = max(resumed["objective_bound"].item(), anew["objective_bound"].item())
    assert abs(resumed["objective"] - anew["objective"]).item() <= bound < 0.01


def test_a_kernel_and_whiteness_are_kept():
    unpack("format_1_with_blur")
    cosplit("merge grid.h5", status=75)
    merged = load("grid.h5")
    assert merged["kernel"].shape == (13, 13) and np.isfinite(merged["whiteness"]).sum() == 1
    done = cosplit(f"sweep {BLUR} -boundary reflect -chi 0.05,0.2 -mu 0 -output grid.h5")
    assert "(1 done before)" in done.stderr and "Best point by whiteness" in done.stdout


@pytest.mark.parametrize(
    "name, options, pending",
    [
        ("volume", "-input v.npy -axes xyz -spacing 2,1,1 -chi 1,2,3 -mu 0.5", "1 point (2"),
        ("batch", "-input t.csv -axes xn -chi 0.5,2 -mu 0", "2 points (4"),
    ],
)
def test_volumes_and_batches_keep_their_points(name, options, pending):
    unpack("format_2")
    assert f"computing {pending} done" in cosplit(f"sweep {options} -output {name}.h5").stderr
    cosplit(f"sweep {options} -output anew.h5")
    resumed, anew = load(f"{name}.h5"), load("anew.h5")
    assert resumed.keys() == anew.keys()
    np.testing.assert_allclose(resumed["solution"], anew["solution"], atol=1e-6)
    cosplit(f"report {name}.h5")


def test_the_checkpoint_of_a_volume_goes_on():
    unpack("format_2")
    run = start(
        "solve -input v.npy -axes xyz -chi 1 -mu 1e-9 -solver fbs -output long.h5 -split_monitor"
    )
    first = run.stdout.readline()
    run.kill()
    run.communicate()
    assert first.split()[0] == "917457"


def test_the_part_of_a_task_under_a_raised_cap_counts():
    unpack("format_1_with_raised_cap")
    sweep = "sweep -input z.csv -chi 0.1,10,20 -mu 0.1 -solver fbs -split_max_it 100000"
    assert "computing 1 point (2 done before)" in cosplit(f"{sweep} -output grid.h5").stderr
    cosplit(f"{sweep} -output anew.h5")
    assert_same_minimisers("grid.h5", "anew.h5")


@pytest.mark.parametrize(
    "name, options, chi, mu, best",
    [
        ("signal", "-input z.csv", (17, 0.105, 26.9), 6, "sure: chi 2.38, mu 0.42 "),
        (
            "blur",
            "-input b.npy -problem restore -prior tv -operator blur:gaussian:1",
            (17, 0.0102, 2.6),
            2,
            "whiteness: chi 0.919, mu 0.065 ",
        ),
    ],
)
def test_half_a_sweep_ends_with_the_grid_the_score_and_the_point_of_its_release(
    name, options, chi, mu, best
):
    unpack("format_2_automatic")
    done = cosplit(f"sweep {options} -save_solution false -history_every 0 -output {name}.h5")
    result = load(f"{name}.h5")
    assert (len(result["chi"]), *result["chi"][[0, -1]]) == chi and len(result["mu"]) == mu
    assert f"Best point by {best}" in done.stdout and "held_out" not in result


def test_searches_are_kept_and_go_on():
    unpack("format_2_with_search")
    before = load("batch.h5")
    assert "nothing to compute" in cosplit("solve -input t.npy -axes nx -output batch.h5").stderr
    cosplit("export batch.h5 -best -output x.npy")
    np.testing.assert_array_equal(np.load("x.npy"), before["solution"].squeeze())
    cosplit("report batch.h5")
    with h5py.File(next(Path("blur.h5.parts").glob("checkpoint-*"))) as file:
        trials = file["trials"][...].reshape(-1, 3)
    cosplit("solve -input b.npy -problem deblur -operator blur:gaussian:1 -output blur.h5")
    np.testing.assert_array_equal(load("blur.h5")["search_score"][: len(trials)], trials[:, 2])


def test_trends_graphs_and_coupled_series_are_kept():
    unpack("format_2_with_priors")
    jobs = {
        "trend": "-input t.csv -column a -x_column day -prior tv2",
        "series": "-input t.csv -axes xc -x_column day -couple channels -chi 4 -mu 0",
        "graph": "-input t.csv -column b -prior matrix:edges.mtx -chi 4 -mu 0",
    }
    for name, options in jobs.items():
        assert "nothing to compute" in cosplit(f"solve {options} -output {name}.h5").stderr
        cosplit(f"export {name}.h5 -solution -output {name}.npy")
        expected = load(f"{name}.h5")["solution"].squeeze()
        np.testing.assert_array_equal(np.load(f"{name}.npy"), expected)
    assert "size_of_b" in cosplit("export series.h5 -changes").stdout
    assert "slope_before" in cosplit("export trend.h5 -changes").stdout
