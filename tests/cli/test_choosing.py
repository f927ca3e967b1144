"""Automatic grids, the noise, warnings and change points."""
import io
import shutil
from pathlib import Path

import h5py
import numpy as np
import pandas
import pytest

from support import assert_same_results, cosplit, load

CASES = Path(__file__).with_name("cases")
LEVELS = np.array([0, 4, 1, 5])


def white_steps(seed):
    return np.repeat(LEVELS, 100) + np.random.default_rng(seed).normal(0, 0.5, 400)


def swept(z, more="", **options):
    np.save("z.npy", z)
    return cosplit(f"sweep -input z.npy -output r.h5 -overwrite {more}", **options)


def noise():
    with h5py.File("r.h5") as file:
        return float(file.attrs["noise"].split()[0])


def changes(more="-best"):
    return pandas.read_csv(io.StringIO(cosplit(f"export r.h5 -changes {more}").stdout))


@pytest.mark.parametrize("seed", range(4))
def test_steps_in_white_noise_bring_no_surprise(seed):
    assert "Warning" not in swept(white_steps(seed)).stdout
    np.testing.assert_allclose(changes()["size"], np.diff(LEVELS), rtol=0.15)


@pytest.mark.parametrize("seed", range(4))
def test_white_noise_alone_has_no_warning_and_no_jump(seed):
    assert "Warning" not in swept(np.random.default_rng(seed).normal(3, 1, 1000)).stdout
    assert changes().empty and load("r.h5")["mu"][0] == 0


def test_a_constant_stretch_does_not_spoil_the_noise():
    z = np.loadtxt(CASES / "idle_then_noisy.txt")
    swept(z[350:], "-chi 1")
    alone = noise()
    swept(z, "-chi 1", ranks=3)
    assert noise() == pytest.approx(alone, 0.01) and alone == pytest.approx(0.5, 0.15)


def test_the_sizes_of_white_steps_are_those_of_the_data():
    swept(np.loadtxt(CASES / "white_steps.txt"))
    found = changes("-best -min_jump 1")
    assert list(found.position) == [100, 200, 300]
    np.testing.assert_allclose(found["size"], [4, -3, 4], atol=0.2)


@pytest.mark.parametrize("operator", ["blur:gaussian:2", "gaussian:40"])
def test_with_a_built_in_operator_the_levels_are_those_of_the_solution(operator):
    z = np.repeat(LEVELS, 10) + np.random.default_rng(0).normal(0, 0.01, 40)
    swept(z, f"-problem restore -operator {operator} -shape 40 -chi 0.3 -mu 0.01")
    cosplit("export r.h5 -solution -output y.npy")
    y = np.load("y.npy")
    found = changes("")
    # Every jump is kept, so each rise or fall of the solution above 2 mu has its row.
    signs = np.sign(np.diff(y)) * (np.abs(np.diff(y)) > 0.02)
    assert set(np.sign(found["size"])) == set(signs) - {0}
    assert not np.allclose(y, z, atol=0.05)
    with h5py.File("r.h5", "r+") as file:
        file["input"][...] = 0
        del file.attrs["input_hash"]
    pandas.testing.assert_frame_equal(changes(""), found)


def test_weights_scale_the_noise():
    weights = np.random.default_rng(1).uniform(0.1, 10, 4000)
    np.save("w.npy", weights)
    swept(
        np.random.default_rng(2).normal(0, 2 / np.sqrt(weights)), "-weights w.npy -chi 1e-9 -mu 0"
    )
    # Nothing is smoothed, so the weighted error is that of the noise.
    assert noise() == pytest.approx(2, 0.05)
    assert load("r.h5")["sure"].item() == pytest.approx(4000 * noise() ** 2, 1e-4)


def test_a_grid_that_cosplit_chose_widens_and_is_kept():
    # It is centred on the typical item, and the last one needs a far larger chi.
    clean = np.array([np.arange(4000) // length % 2 for length in (8, 8, 8, 2000)], float)
    np.save("x.npy", clean)
    z = clean + np.random.default_rng(3).normal(size=clean.shape) * np.c_[[0.3, 0.3, 0.3, 0.5]]
    options = "-axes nx -truth x.npy -mu 0"
    done = swept(z, options, ranks=2)
    assert "the grid now spans" in done.stderr and "Warning" not in done.stdout
    result = load("r.h5")
    typical, *_, last = result["chi"][result["psnr"][:, 0, :, 0].argmax(axis=1)]
    assert last > 8 * typical and (np.diff(result["chi"]) > 0).all()
    shutil.copy("r.h5", "before.h5")
    assert "nothing to compute" in cosplit(f"sweep -input z.npy -output r.h5 {options}").stderr
    assert_same_results("r.h5", "before.h5")
    assert "at the largest chi" in swept(z, f"{options} -chi 1,2,4").stdout
    cosplit("report r.h5 -item 3")
    assert "at the largest χ" in Path("r.html").read_text()


def test_stairs_join_and_sizes_are_not_shrunk():
    z = np.concatenate([np.zeros(100), np.repeat([2.0, 4, 6], 3), np.full(100, 8.0), np.zeros(60)])
    swept(z + np.random.default_rng(4).normal(0, 0.05, len(z)), "-chi 40 -mu 0")
    found = changes("")
    np.testing.assert_allclose(found["size"], [8, -8], atol=0.05)
    assert 100 <= found.position[0] <= 109 and found.position[1] == 209


@pytest.mark.parametrize("size", [3, -3, -5])
def test_a_step_on_a_drift_has_its_own_size(size):
    z = np.linspace(0, 10, 1000) + np.repeat([0, size], 500)
    swept(z + np.random.default_rng(0).normal(0, 0.3, 1000), "-chi 8 -mu 0.03")
    (change,) = changes("").itertuples()
    assert change.position == 500 and change.size == pytest.approx(size, 0.05)


@pytest.mark.parametrize("sigma", [0.3, 0.5, 1])
def test_the_noise_of_rounded_data_is_found(sigma):
    clean = np.repeat([0, 3, 1, 4], 250)
    z = np.round(clean + np.random.default_rng(0).normal(0, sigma, 1000))
    summary = swept(z).stdout
    assert noise() == pytest.approx(np.std(z - clean), 0.1)
    assert "Warning" not in summary and len(changes()) == 3
    if sigma < 0.5:
        # Most samples have no noise at all, which is not what SURE assumes.
        assert "SURE misleads" in swept(z, "-score sure").stdout
        assert "SURE misleads" in cosplit("export r.h5 -best").stderr
