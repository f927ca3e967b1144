"""The package's calls, against the program and against answers that are known."""
import datetime
import re
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.optimize
import scipy.sparse
import xarray as xr

from support import ROOT, assert_same_results, cosplit as program, load, noisy_steps, package

cosplit = package()

RANDOM = np.random.default_rng(0)
SIGNAL = noisy_steps(120, seed=1)
IMAGE = np.kron(RANDOM.uniform(0, 9, (3, 4)), np.ones((6, 5))) + RANDOM.normal(0, 0.3, (18, 20))
VOLUME = RANDOM.normal(1e3, 1, (5, 4, 6))
TABLE = np.column_stack([noisy_steps(120, seed) for seed in range(3)])
MATRIX = RANDOM.normal(size=(120, 16))
KERNEL = np.array([[1, 2, 0], [1, 6, 1]]) / 11
# Each end moves by chi/2 over its length.
STEP, SHRUNK = np.repeat([0, 4], 10), np.repeat([0.1, 3.9], 10)

JOBS = {
    "signal": (SIGNAL, {"mu": 0}, "-mu 0"),
    "row": (SIGNAL[None], {"solver": "prs", "rtol": 1e-5}, "-solver prs -split_rtol 1e-5"),
    "weights": (SIGNAL, {"weights": 1 + SIGNAL**2}, "-weights weights.npy"),
    "image": (IMAGE, {"truth": IMAGE.round()}, "-truth truth.npy"),
    "loss": (IMAGE, {"loss": "l1", "lower": 1}, "-loss l1 -lower 1"),
    "volume": (VOLUME, {"axes": "xzy", "spacing": (2, 1, 1)}, "-axes xzy -spacing 2,1,1"),
    "batch": (TABLE, {"axes": "xn"}, "-axes xn"),
    "kernel": (
        IMAGE,
        {"operator": KERNEL, "boundary": "unknown", "prior": "tv"},
        "-problem restore -operator blur:operator.npy -boundary unknown -prior tv",
    ),
    "matrix": (SIGNAL, {"operator": MATRIX}, "-problem restore -operator operator.npy"),
}


@pytest.fixture(autouse=True)
def warnings_are_errors():
    warnings.simplefilter("error", cosplit.CosplitWarning)


def saved(z, options):
    for name, value in {"z": z, **options}.items():
        if isinstance(value, np.ndarray):
            np.save(name, value)


@pytest.mark.parametrize("job", JOBS)
def test_a_solve_gives_the_numbers_of_the_program(job):
    z, options, line = JOBS[job]
    saved(z, options)
    program(f"solve -input z.npy -chi 0.7 {'' if '-mu' in line else '-mu 0.1'} {line} -output r.h5")
    program("export r.h5 -output x.npy")
    call = cosplit.restore if "operator" in options else cosplit.denoise
    stored = load("r.h5")
    for more in ({}, {"output": "own.h5"}, {"output": "r.h5"}):
        fit = call(z, **{"chi": 0.7, "mu": 0.1, **options, **more})
        assert fit.x.shape == (z.shape if job != "matrix" else (16,))
        np.testing.assert_array_equal(fit.x.squeeze(), np.load("x.npy"))
        for name in ("iterations", "error_bound", "objective"):
            np.testing.assert_array_equal(getattr(fit, name), stored[name].squeeze())
    last = fit.history[-1] if job == "batch" else fit.history
    assert last["iteration"][-1] == stored["iterations"].flat[-1]


@pytest.mark.parametrize("job", JOBS)
def test_each_goes_on_with_the_sweep_of_the_other(job):
    z, options, line = JOBS[job]
    saved(z, options)
    warnings.filterwarnings("ignore", ".*edge of the grid")
    sweep = f"sweep -input z.npy -chi 0.5,1,2 {'' if '-mu' in line else '-mu 0.1'} {line}"
    job = {"chi": [0.5, 1, 2], "mu": 0.1, **options}
    program(f"{sweep} -output alone.h5")
    assert cosplit.sweep(z, output="a.h5", task=(0, 2), **job) is None
    assert "done before" in program(f"{sweep} -output a.h5").stderr
    program(f"{sweep} -output b.h5 -task 0/2")
    with pytest.warns(cosplit.CosplitWarning, match="pending"):
        begun = cosplit.merge("b.h5").seconds.values
    ended = cosplit.sweep(z, output="b.h5", **job).seconds.values
    np.testing.assert_array_equal(ended[begun > 0], begun[begun > 0])
    for name in ("a.h5", "b.h5"):
        np.testing.assert_allclose(load(name)["solution"], load("alone.h5")["solution"], atol=1e-9)


def test_another_matrix_is_another_job():
    cosplit.sweep(SIGNAL, operator=MATRIX, chi=1, mu=1, output="r.h5")
    with pytest.raises(ValueError, match="holds another job.*overwrite=True"):
        cosplit.sweep(SIGNAL, operator=MATRIX[::-1], chi=1, mu=1, output="r.h5")


@pytest.mark.parametrize("z, options", [(SIGNAL, {}), (IMAGE, {}), (TABLE, {"axes": "xn"})])
def test_what_is_left_out_is_chosen_as_by_the_program(z, options):
    np.save("z.npy", z)
    job = f"-input z.npy {'-axes xn' if options else ''}"
    program(f"solve {job} -output found.h5 -export x.npy")
    fit, found = cosplit.denoise(z, **options), load("found.h5")
    np.testing.assert_array_equal(fit.x, np.load("x.npy"))
    for name, stored in [
        ("chi", "chosen_chi"),
        ("mu", "chosen_mu"),
        ("sure",) * 2,
        (fit.score,) * 2,
    ]:
        np.testing.assert_array_equal(getattr(fit, name), found[stored].squeeze())
    program(f"sweep {job} -output r.h5 -export best.npy")
    best = cosplit.best(cosplit.sweep(z, output="own.h5", **options)).solution
    np.testing.assert_array_equal(best.T if options else best, np.load("best.npy"))
    assert_same_results("own.h5", "r.h5")
    assert len(list(Path().glob("*.h5*"))) == 3


def test_changes_are_those_of_the_program_whatever_the_penalty():
    z = np.repeat([0.0, 4, 1], 100) + np.random.default_rng(0).normal(size=300)
    np.save("z.npy", z)
    program("solve -input z.npy -output r.h5")
    program("export r.h5 -changes -output c.csv")
    for penalty in ({}, {"chi": 0.1, "mu": 0}, {"chi": 500, "mu": 5}):
        pd.testing.assert_frame_equal(cosplit.denoise(z, **penalty).changes(), pd.read_csv("c.csv"))
    days = pd.date_range("2020-01-01", periods=300)
    both = cosplit.denoise(pd.DataFrame({"up": z, "down": -z}, days)).changes(min_jump=3.5)
    assert list(both["item"]) == ["up", "down"] and (both.label == days[100]).all()
    fit = cosplit.denoise(z)
    z += 1
    with pytest.raises(ValueError, match="z has changed"):
        fit.changes()
    with pytest.raises(ValueError, match="signals only"):
        cosplit.denoise(IMAGE, chi=1, mu=1).changes()


def test_deblur_has_the_defaults_of_a_photograph():
    given = {"chi": 0.1, "mu": 0, "ftol": 1e-2}
    same = cosplit.restore(IMAGE, np.ones((3, 3)) / 9, prior="tv", boundary="unknown", **given)
    np.testing.assert_array_equal(cosplit.deblur(IMAGE, np.ones((3, 3)), **given).x, same.x)


def read_only(values):
    np.save("mapped.npy", values.astype(float))
    return np.load("mapped.npy", mmap_mode="r")


@pytest.mark.parametrize(
    "made",
    [
        list,
        read_only,
        lambda z: z.astype("u1"),
        lambda z: z.astype(">f4"),
        lambda z: z.astype(object),
        lambda z: np.repeat(z.astype(float), 3)[::3],
        lambda z: np.frombuffer(b" " + z.astype(float).tobytes(), offset=1),
        lambda z: np.ma.array(z),
        lambda z: pd.Series(z, dtype="Int64"),
    ],
)
def test_any_real_array_is_taken_and_left_as_it_is(made):
    z = made(STEP)
    np.testing.assert_allclose(cosplit.denoise(z, chi=2, mu=0).x, SHRUNK)
    np.testing.assert_allclose(cosplit.denoise(z, chi=2, mu=1e-9, solver="lprs").x, SHRUNK, 1e-6)
    assert list(z) == list(STEP)


def test_what_is_masked_is_filled_in():
    z = np.ma.masked_equal(np.insert(STEP, 3, 99), 99)
    np.testing.assert_allclose(cosplit.denoise(z, chi=2, mu=0).x, np.insert(SHRUNK, 3, 0.1))
    assert z.data[3] == 99


def test_labels_are_kept():
    days = pd.date_range("2020-01-01", periods=20, name="day")
    x = cosplit.denoise(pd.Series(STEP, days, name="flow"), chi=2, mu=0, x_column="day").x
    pd.testing.assert_series_equal(x, pd.Series(SHRUNK, days, name="flow"))

    frame = pd.DataFrame({"a": STEP, "note": "text", "zero": 0}, days)
    pd.testing.assert_frame_equal(
        cosplit.denoise(frame, chi=2, mu=0).x, frame.assign(a=SHRUNK, zero=0.0)
    )
    assert cosplit.denoise(frame, chi=2, mu=0, column="a").x.name == "a"
    assert list(cosplit.sweep(frame, chi=2, mu=0)["item"]) == ["a", "zero"]

    array = xr.DataArray(VOLUME, {"z": np.arange(4) / 2}, ("x", "z", "y"), "v", {"units": "K"})
    weights = 1 + (array > 1e3)
    x = cosplit.denoise(array, chi=1, mu=1, weights=weights.T).x
    plain = cosplit.denoise(VOLUME, chi=1, mu=1, axes="xzy", weights=weights.values).x
    xr.testing.assert_identical(x, array.copy(data=plain))


def test_a_table_with_dates_is_the_job_of_its_file():
    days = [datetime.date(2020, 1, 1) + datetime.timedelta(int(n)) for n in np.arange(120) ** 1.2]
    frame = pd.DataFrame({"day": days, "north": TABLE[:, 0], "south": TABLE[:, 1]})
    frame.to_csv("t.csv", index=False)
    grid = cosplit.sweep(frame, x_column="day", chi=1, mu=0, output="r.h5")
    assert list(grid.position.dt.date) == days
    again = program("sweep -input t.csv -x_column day -axes xn -chi 1 -mu 0 -output r.h5")
    assert "nothing to compute" in again.stderr


def test_equations_take_dense_and_sparse_matrices():
    a, b = 2 * np.eye(120) + np.eye(120, k=1), np.eye(120) - np.eye(120, k=-1)
    for made in (np.array, scipy.sparse.coo_matrix, scipy.sparse.csc_array, cosplit.Term):
        first = made(matrix=a) if made is cosplit.Term else made(a)
        fit = cosplit.solve_equation(first, b, SIGNAL)
        assert np.linalg.norm(fit.x - np.linalg.solve(a + b, SIGNAL)) <= fit.error_bound < 1e-5


def test_own_terms_are_callables():
    z = IMAGE[:3, :4]
    exact = scipy.optimize.newton(lambda x: 3 * x + np.tanh(x) - z, z, tol=1e-14)
    fit = cosplit.solve_equation(
        lambda x: x + np.tanh(x), lambda x: 2 * x, z, alpha=0.5, rho=1, beta=0.5
    )
    assert np.linalg.norm(fit.x - exact) <= fit.error_bound < 1e-6 and "were given" in repr(fit)

    square = cosplit.Term(
        lambda x: x, lambda x, tau: x / (1 + tau), lambda x: (x * x).sum() / 2, 1, 1, True
    )
    size = cosplit.Term(resolvent=lambda x, tau: x - np.clip(x, -tau, tau), gradient=True)
    for side in (z - 5, z - 7, z / 100):
        shrunk = side - np.clip(side, -1, 1)
        fit = cosplit.solve_equation(square, size, side)
        assert np.linalg.norm(fit.x - shrunk) <= fit.error_bound < 1e-6
        three = cosplit.solve_equation(square, size, side, c=square).x
        np.testing.assert_allclose(three, shrunk / 2, atol=1e-6)
    with pytest.raises(ValueError, match="the point first"):
        cosplit.solve_equation(square, cosplit.Term(resolvent=lambda tau, x: x / (1 + tau)), z)

    def sides(chi, mu):
        return square, cosplit.Term(lambda x: chi * x, cocoercivity=1 / chi)

    grid = cosplit.sweep(z, terms=sides, chi=[1, 3])
    np.testing.assert_allclose(grid.solution.squeeze(), [z / 2, z / 4], atol=1e-6)


def test_a_term_may_call_cosplit_or_raise():
    prior = cosplit.Term(resolvent=lambda x, tau: cosplit.denoise(x, chi=2 * tau, mu=0).x)
    np.testing.assert_allclose(cosplit.solve_equation(np.eye(20), prior, STEP).x, SHRUNK, atol=1e-6)
    with pytest.raises(ZeroDivisionError):
        cosplit.solve_equation(np.eye(20), lambda x: 1 // 0, STEP, beta=1)
    with pytest.raises(ValueError, match=r"shape \(3,\), not \(20,\)"):
        cosplit.solve_equation(np.eye(20), lambda x: x[:3], STEP, beta=1)
    with pytest.warns(cosplit.ConvergenceWarning, match="diverged"):
        cosplit.solve_equation(np.eye(20), lambda x: 9 * x, STEP, beta=1, solver="fbs")


def test_a_result_shows_its_verdict_and_warns():
    assert re.search(
        "certified: .*\n  Proven: the solution", repr(cosplit.denoise(STEP, chi=1, mu=0))
    )
    with pytest.warns(cosplit.ConvergenceWarning, match="iteration_cap.*raise max_it") as caught:
        assert not cosplit.denoise(IMAGE, chi=1, mu=0.1, max_it=2).converged
    assert caught[0].filename == __file__
    with pytest.warns(cosplit.ConvergenceWarning, match="2 of 2 points iteration_cap"):
        cosplit.sweep(IMAGE, chi=[1, 2], mu=0.1, max_it=2)
    with pytest.warns(cosplit.CosplitWarning, match='add boundary="unknown"'):
        cosplit.restore(np.linspace(0, 99, 64), "blur:gaussian:2", chi=1, mu=1)
    with pytest.warns(cosplit.CosplitWarning, match="edge of the grid, at the largest"):
        grid = cosplit.sweep(SIGNAL, chi=[0.01, 0.1], mu=0)
    with pytest.warns(cosplit.CosplitWarning, match="edge of the grid, at the largest"):
        assert cosplit.best(grid).chi == 0.1


def test_an_item_that_fails_is_named_and_the_rest_go_on():
    frame = pd.DataFrame({"good": SIGNAL, "bad": np.inf})
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        fit = cosplit.denoise(frame, chi=1, mu=0)
        best = cosplit.best(cosplit.sweep(frame))
    assert list(fit.reason) == ["certified", "failed"] and fit.x["bad"].isna().all()
    assert any(re.search("bad.*infinite", str(warning.message)) for warning in caught)
    assert list(best.chi.isnull()) == list(best.solution.isnull().all("sample")) == [False, True]


@pytest.mark.parametrize(
    "z, options, message",
    [
        (STEP, {"chii": 1}, "unknown keyword 'chii'; did you mean chi"),
        (STEP, {"rtol": -1}, "^rtol needs"),
        (STEP, {"lower": 2, "upper": 1}, "^lower=2 lies above upper=1"),
        (STEP, {"wavelet": "haar"}, 'applies only to prior="wavelet"'),
        (STEP, {"loss": "-chi"}, '"-chi"'),
        (STEP, {"weights": [1, 2]}, "weights has 2 values, but the data 20"),
        (STEP, {"chi": {}}, "chi needs a number"),
        (STEP, {"comm": 1}, "comm needs"),
        ([1, np.nan], {}, 'z: 1 value is missing.* add missing="mask"'),
        (VOLUME, {}, 'axes="zyx" for a volume'),
        ([], {}, "z is empty"),
        (None, {}, "z is missing"),
        (3.0, {}, "needs an array"),
        ([1j, 2], {}, "real numbers, not complex"),
        (["1", "2"], {}, "real numbers"),
        ("absent.csv", {}, "absent.csv"),
        (STEP, {"chi": None, "prior": "l1", "loss": "l1", "score": "held_out"}, "does not apply"),
    ],
)
def test_bad_input_is_a_value_error_in_pythons_words(z, options, message):
    with pytest.raises(ValueError, match=message):
        cosplit.denoise(z, **{"chi": 1, "mu": 0, **options})


def test_every_option_is_a_keyword():
    listed = {line.split()[0] for line in cosplit.options().splitlines()}
    names = re.findall(r"^  -(?:split_)?(\w+)", program("solve -help").stdout, re.MULTILINE)
    assert listed == set(names) - {"type", "export"}
    assert f"cosplit {cosplit.__version__}" in program("-version").stdout


def test_rates_are_the_golden_ones():
    golden = pd.read_csv(ROOT / "tests/golden/rates.csv")
    for row in golden.itertuples():
        found = cosplit.rates(row.alpha, row.beta, row.rho, setting=row.setting).loc[row.solver]
        np.testing.assert_allclose([found.tau, found.rate], [row.tau, row.rate], 1e-9)


def test_results_open_and_draw_without_touching_matplotlibs_settings():
    import matplotlib

    before = dict(matplotlib.rcParams)
    narrow = cosplit.sweep(SIGNAL, chi=2, mu=0, output="r.h5")
    wide = cosplit.sweep(SIGNAL, chi=[2, 0.01, 200], mu=0, output="r.h5")
    np.testing.assert_array_equal(narrow.solution, wide.solution[:, :1])
    assert all(isinstance(one, matplotlib.figure.Figure) for one in cosplit.figures(wide).values())
    assert dict(matplotlib.rcParams) == before
    Path("text.h5").write_text("no")
    pytest.raises(ValueError, cosplit.open, "text.h5").match("no cosplit result")
    cosplit.sweep(SIGNAL, chi=[1, 2], mu=0, output="parts.h5", task=(0, 2))
    pytest.raises(FileNotFoundError, cosplit.open, "parts.h5").match("cosplit.merge")


def test_the_names_of_dimensions_hold_for_every_array():
    kept = xr.DataArray(TABLE.T, {"item": [2, 0, 1], "time": np.arange(120) / 4}, ("item", "time"))
    alone = cosplit.denoise(TABLE[:, 0], chi=1, mu=0).x
    np.testing.assert_array_equal(cosplit.denoise(kept, chi=1, mu=0).x[0], alone)
    chosen = cosplit.sweep(kept, chi=1, mu=0).sel(item=2)
    np.testing.assert_array_equal(chosen.solution.squeeze(), alone)
    np.testing.assert_array_equal(chosen["sample"], kept.time)

    image = xr.DataArray(IMAGE[:, :18], dims=("y", "x"))
    down, weights = np.array([0.6, 0.3, 0.1]), 1 + (IMAGE[:, :18] > 5)
    job = {"prior": "tv", "boundary": "reflect", "chi": 1, "mu": 1, "spacing": [3, 1], "rtol": 1e-9}
    plain = cosplit.restore(image.values, down[:, None], weights=weights, **job).x
    turned = cosplit.restore(
        image.T,
        xr.DataArray(down, dims="y"),
        weights=xr.DataArray(weights, dims=("row", "column")),
        **job,
    )
    np.testing.assert_allclose(turned.x.T, plain, atol=1e-5)


def test_columns_are_paired_by_their_labels():
    frame = pd.DataFrame(TABLE[:, :2], columns=["a", "b"])
    noisy = frame.astype({"b": object}).assign(note="text")
    assert (cosplit.denoise(noisy, chi=1, mu=0, truth=frame[["b", "a"]]).psnr > 25).all()
    with pytest.raises(ValueError, match="other labels"):
        cosplit.denoise(frame.a, chi=1, mu=0, weights=pd.Series(1.0, frame.index + 1))
    x = cosplit.restore(frame, MATRIX, chi=1, mu=1).x
    np.testing.assert_allclose(
        x["b"], cosplit.restore(TABLE[:, 1], MATRIX, chi=1, mu=1).x, atol=1e-6
    )


def test_moments_that_lie_close_keep_their_spacing():
    moments = pd.Timestamp("2020") + pd.to_timedelta(np.arange(120) * 25, "ns")
    np.testing.assert_allclose(
        cosplit.denoise(SIGNAL, chi=3, mu=1, x_column=moments).x,
        cosplit.denoise(SIGNAL, chi=3, mu=1).x,
    )


def test_figures_are_of_the_dataset_that_was_given():
    frame = pd.DataFrame({"low": SIGNAL, "high": SIGNAL + 1000})
    grid = cosplit.sweep(frame, chi=1, mu=0, output="r.h5")
    assert cosplit.figures(grid.sel(item="high"))["solution"].axes[0].get_ylim()[0] > 900
    cosplit.sweep(2 * frame, chi=1, mu=0, output="r.h5", overwrite=True)
    pytest.raises(ValueError, cosplit.figures, grid).match("another job")


def test_own_terms_meet_a_skew_matrix_and_say_what_they_lack():
    skew = np.eye(20, k=1) - np.eye(20, k=-1)
    same = cosplit.Term(lambda x: x, lambda x, tau: x / (1 + tau), cocoercivity=1, monotonicity=1)
    np.testing.assert_allclose(
        cosplit.solve_equation(same, skew, STEP).x,
        np.linalg.solve(np.eye(20) + skew, STEP),
        atol=1e-6,
    )
    pytest.raises(ValueError, cosplit.solve_equation, np.tanh, skew, STEP).match("give alpha")
    with pytest.raises(ValueError, match="single precision"):
        cosplit.solve_equation(same, lambda x: x.astype("f4"), STEP, beta=1)
