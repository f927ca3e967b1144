"""Batches: each item is a problem of its own."""
import csv
import io
import re
from pathlib import Path

import h5py
import numpy as np
import pytest
import xarray

from support import assert_same_results, cosplit, load, noisy_steps, refusal

CASES = Path(__file__).with_name("cases")
SIGMAS = (0.3, 0.05, 2.0)


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


@pytest.fixture
def table(in_own_folder):
    """Three named signals of different noise, beside their times."""
    z = np.column_stack([noisy_steps(300, seed, sigma) for seed, sigma in enumerate(SIGMAS)])
    times = np.cumsum(1 + np.arange(300) % 2)
    np.savetxt(
        "t.csv", np.column_stack([times, z]), delimiter=",", header="t,a,=b,<i>", comments=""
    )
    np.save("z.npy", z)
    return z


def test_the_zero_column_stays_zero():
    cosplit("sweep -axes xn -output r.h5 -input", CASES / "three_signals.npy")
    cosplit("export r.h5 -best -output x.npy")
    z, x = np.load(CASES / "three_signals.npy"), np.load("x.npy")
    assert x.shape == z.shape and list(x.any(axis=0)) == list(z.any(axis=0)) != [True] * 3


PROBLEMS = {
    "signals": ((3, 40), "nx", "-reference -solver prs,auto"),
    "images": ((6, 3, 7), "ynx", "-weights w.npy -loss huber -lower 1"),
    "blurs": ((3, 8, 9), "nyx", "-problem restore -operator blur:gaussian:1 -boundary reflect"),
    "volumes": ((3, 4, 5, 3), "zyxn", "-truth w.npy"),
    "matrices": ((3, 16), "nx", "-problem restore -operator a.npy"),
}


@pytest.mark.parametrize("name", PROBLEMS)
def test_each_item_equals_its_own_solve(name):
    shape, axes, options = PROBLEMS[name]
    random, axis = np.random.default_rng(3), axes.index("n")
    z, w = noisy_steps(np.prod(shape), 4).reshape(shape), random.uniform(0.5, 2, shape)
    np.save("a.npy", np.eye(16) + random.normal(0, 0.05, (16, 16)))
    sweep = f"sweep -input z.npy -chi 0.3,1 -mu 0.1,1 {options} -overwrite"
    np.save("z.npy", z)
    np.save("w.npy", w)
    cosplit(f"{sweep} -axes {axes} -output all.h5", ranks=2)
    batch = load("all.h5")
    for item in (0, 2):
        np.save("z.npy", z.take(item, axis))
        np.save("w.npy", w.take(item, axis))
        cosplit(f"{sweep} -axes {axes.replace('n', '')} -output one.h5")
        for dataset, own in load("one.h5").items():
            if dataset in ("input", "weights", "reason", "solution", "sure", "psnr", "whiteness"):
                # Points that share a dense product round differently.
                np.testing.assert_allclose(batch[dataset][item], own, 1e-9 * (name == "matrices"))


def test_ranks_groups_and_tasks_change_nothing(table):
    sweep = "sweep -input z.npy -axes xn -chi 0.1,1 -mu 0.01 -solver prs -split_rtol 1e-4"
    cosplit(f"{sweep} -output one.h5")
    cosplit(f"{sweep} -output group.h5 -ranks_per_job 3", ranks=3)
    assert_same_results("group.h5", "one.h5", 1e-6)
    cosplit(f"{sweep} -output r.h5 -task 0/3")
    assert "pending      4" in cosplit("status r.h5").stdout
    assert (
        "2 items (1, 2), the points are still pending"
        in cosplit("export r.h5 -best", status=3).stderr
    )
    cosplit("merge r.h5", status=75)
    assert "(2 done before)" in cosplit(f"{sweep} -output r.h5").stderr
    assert_same_results("r.h5", "one.h5")
    assert "-axes was nx" in refusal(f"{sweep.replace('xn', 'yx')} -output r.h5")


def test_each_column_has_its_noise_its_best_point_and_its_name(table):
    done = cosplit("sweep -input t.csv -x_column t -axes xn -output r.h5")
    assert "Warning" not in done.stdout
    rows = rows_of(cosplit("export r.h5 -best").stdout)
    assert list(rows[0]) == ["x", "a", "'=b", "<i>"] and float(rows[2]["x"]) == 4
    with xarray.open_dataset("r.h5") as result:
        np.testing.assert_allclose(result.noise, SIGMAS, 0.25)
        assert result.solution.dims == ("item", "solver", "chi", "mu", "sample")
        np.testing.assert_array_equal(result.input.sel(item="=b"), table[:, 1])
        best = [result.sel(item=name) for name in result.item]
        best = [one.isel(one.held_out.argmin(...)) for one in best]
        assert best[1].chi < best[0].chi < best[2].chi
        np.testing.assert_array_equal([float(row["a"]) for row in rows], best[0].solution)
        points = rows_of(cosplit("export r.h5 -best -table").stdout)
        assert [float(row["chi"]) for row in points] == [one.chi for one in best]
    jumps = rows_of(cosplit("export r.h5 -best -changes").stdout)
    assert all(int(row["position"]) % 25 == 0 for row in jumps if row["item"] == "'=b")
    assert {row["item"] for row in jumps} == {"a", "'=b", "<i>"}
    cosplit("report r.h5 -item 2")
    assert "Item &lt;i&gt;" in Path("r.html").read_text()
    assert 'such as "a"' in refusal("export r.h5 -best -item aa")


@pytest.mark.parametrize(
    "options",
    [
        "-input t.csv -x_column t -axes xn -weights w.npy",
        "-input z.npy -axes xn -problem restore -operator blur:gaussian:1 -boundary unknown "
        "-prior tv -loss huber -chi 0.1,1 -mu 0",
    ],
)
def test_solutions_that_were_not_kept_are_solved_again(table, options):
    np.save("w.npy", 1.0 + np.arange(300) % 3)
    cosplit(f"sweep {options} -output kept.h5")
    cosplit(f"sweep {options} -save_solution false -output r.h5")
    for name in ("t.csv", "z.npy", "w.npy"):
        Path(name).unlink()
    again = cosplit("export r.h5 -best")
    assert "solved again" in again.stderr and again.stdout == cosplit("export kept.h5 -best").stdout


def test_an_item_that_cannot_be_solved_fails_alone(table):
    z = table.copy()
    z[5, 0], z[:, 2] = np.inf, np.nan
    np.save("z.npy", z)
    done = cosplit("sweep -input z.npy -axes xn -output r.h5", ranks=2, status=3)
    assert done.stderr.count("failed") == 2 and "item 0 failed" in done.stderr
    assert "infinite" in done.stderr and "every value is missing" in done.stderr
    assert [set(own.flat) for own in load("r.h5")["reason"]] == [{-4}, {1}, {-4}]
    cosplit("export r.h5 -best -output x.h5", status=3)
    with h5py.File("x.h5") as file:
        assert list(np.isnan(file["solution"]).all(axis=0)) == [True, False, True]
    cosplit("report r.h5")
    assert "Item 1" in Path("r.html").read_text()
    np.save("z.npy", z[:, [0, 2]])
    assert "no item can be solved" in refusal("sweep -input z.npy -axes xn -output s.h5")


def test_an_empty_column_is_an_item_that_fails():
    Path("t.csv").write_text("a,b,note,c\n" + "".join(f"{i},,x,{i % 3}\n" for i in range(20)))
    cosplit("solve -input t.csv -axes xn -chi 1 -mu 0 -output r.h5", status=3)
    result = load("r.h5")
    assert list(result["item"]) == ["a", "b", "c"] and list(result["reason"].flat) == [1, -4, 1]


def errors_of_best(options, clean, z, status=0):
    """For each row, what is left of its squared error."""
    np.save("z.npy", z)
    cosplit(f"sweep -input z.npy {options} -output r.h5")
    done = cosplit("export r.h5 -best -output x.npy", status=status)
    rest = tuple(range(1, z.ndim))
    return ((np.load("x.npy") - clean) ** 2).sum(rest) / ((z - clean) ** 2).sum(rest), done


@pytest.mark.parametrize("weighted", [False, True])
def test_the_grid_serves_items_in_any_units(weighted):
    units = np.array([[1], [1e8], [1], [1e-7], [300]])
    clean = units * np.stack([noisy_steps(500, seed, 0) for seed in range(5)])
    z = clean + 0.3 * units * np.random.default_rng(5).normal(size=clean.shape)
    np.save("w.npy", np.ones_like(z) / units**2)
    assert errors_of_best(f"-axes nx {'-weights w.npy' * weighted}", clean, z)[0].max() < 0.25


def test_an_image_that_the_grid_cannot_serve_is_named():
    units = np.reshape([1, 1e6, 1, 5], (4, 1, 1))
    clean = units * (np.indices((16, 16))[1] > 7) * 3
    z = clean + 0.3 * units * np.random.default_rng(6).normal(size=clean.shape)
    errors, done = errors_of_best("-axes nyx -split_rtol 1e-3", clean, z, status=3)
    assert errors[[0, 2, 3]].max() < 0.25 and "item 1, the grid does not reach" in done.stderr


def test_no_column_of_a_table_vanishes_or_is_mistaken():
    def items_of(text, options="", status=0):
        Path("t.csv").write_text(text)
        line = f"solve -input t.csv -axes xn -chi 1 -mu 0 -output r.h5 -overwrite {options}"
        done = cosplit(line, status=status)
        return done.stderr if status == 2 else list(load("r.h5")["item"])

    def rows(form, count=30):
        return "".join(form.format(i, i % 3 + 0.5) + "\n" for i in range(count))

    assert items_of(",a,b,a\n" + rows("{0},{1},{1},2.5")) == ["a", "b", "a.1"]
    assert items_of("a,t,b\n" + rows("{1},{1},2.5"), "-truth t.csv -truth_column t") == ["a", "b"]
    assert items_of("a,b\n" + rows("{1},{1}") + "1,inf\n", status=3) == ["a", "b"]
    assert items_of(rows("{1},,{1}"), status=3) == [0, 1, 2]
    assert '"offline"' in items_of("a,b,c\n1.5,2,3\n" + rows("{1},offline,2"), status=2)
    assert "empty at first" in items_of(rows("{1},{1},", 9000) + "1,2,3\n", status=2)
    Path("u.csv").write_text("b,a\n" + rows("{1},{1}"))
    assert "another order" in items_of("a,b\n" + rows("{1},{1}"), "-truth u.csv", status=2)
    items_of("a,b\n" + rows("{1},{1}"))
    assert "another job" in refusal("solve -input u.csv -axes xn -chi 1 -mu 0 -output r.h5")


@pytest.mark.parametrize("form", ["({})", "{}-", "{} kg", "${}*"])
@pytest.mark.parametrize("axes", ["-axes xn -x_column hour", "-as_image"])
def test_a_column_of_numbers_that_is_left_out_is_warned_of(form, axes):
    text = (CASES / "brackets.csv").read_text()
    Path("z.csv").write_text(re.sub(r"\((.*)\)", lambda cell: form.format(cell[1]), text))
    done = cosplit(f"sweep -input z.csv {axes} -chi 1 -mu 0.1 -output r.h5")
    warning = f'column 4 "east" is left out, since "{form.format("2.80")}" is not read as a number'
    assert warning in done.stdout + done.stderr


@pytest.mark.parametrize("label", ["ENSG0141510.1{}", "v1.{}", "200{}年"])
def test_labels_with_digits_are_no_numbers(label):
    rows = [f"{label.format(k)},{k},{k * k}" for k in range(1, 5)]
    Path("z.csv").write_text("\n".join(["name,a,b", *rows]))
    done = cosplit("sweep -input z.csv -axes xn -chi 1 -mu 0 -output r.h5")
    assert 'without 1 "name"' in done.stderr and "left out" not in done.stdout + done.stderr


def test_columns_of_text_are_named_without_a_warning():
    Path("z.csv").write_text("site,a,day,b,note\nA1,1,2020-01-01,2,ok\nA2,3,2020-01-02,5,1st\n")
    done = cosplit("sweep -input z.csv -axes xn -chi 1 -mu 0 -output r.h5")
    assert 'without 1 "site", 3 "day", 5 "note"' in done.stderr
    assert "left out" not in done.stdout + done.stderr
