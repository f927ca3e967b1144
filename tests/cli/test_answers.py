"""Scores, the chosen grid, export and the report."""
import csv
import io
import os
import subprocess
import sys
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.sparse
import tifffile
from PIL import Image

from support import PROGRAM, ROOT, cosplit, load, real_data, refusal

REPORT = ROOT / "src/report"


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


@pytest.mark.parametrize("seed", range(10))
def test_sure_picks_a_point_within_half_a_decibel_of_the_best(seed):
    cosplit(f"generate steps -n 4000 -sigma 0.5 -seed {seed} -output z.h5")
    cosplit("sweep -input z.h5 -truth z.h5 -save_solution false -output r.h5")
    result = load("r.h5")
    assert result["psnr"].max() - result["psnr"].flat[result["sure"].argmin()] <= 0.5


def test_the_chosen_grid_follows_the_scale_of_the_data():
    z = np.loadtxt(real_data("well_log.txt"))
    results = []
    for scale in (1, 1e-6):
        np.save("z.npy", z * scale)
        assert "by held_out" in cosplit("sweep -input z.npy -output r.h5 -overwrite").stdout
        cosplit("export r.h5 -best -output x.npy -overwrite")
        results.append(np.load("x.npy") / scale)
    np.testing.assert_allclose(results[1], results[0], rtol=1e-7)
    assert np.abs(np.diff(results[0])).sum() < np.abs(np.diff(z)).sum() / 3
    assert 1500 < np.std(z - results[0]) < 3000


def test_the_summary_warns_of_a_best_point_on_the_edge(signal):
    sweep = "sweep -input z.csv -sigma 0.3 -mu 1e-3 -output r.h5 -overwrite"
    assert "edge of the grid, at the largest chi" in cosplit(f"{sweep} -chi 0.01,0.1").stdout
    text = cosplit(f"{sweep} -chi 0.01,1,100").stdout
    assert "Best point by sure: chi 1," in text and "edge" not in text


def test_export_of_tables_histories_solutions_and_changes():
    clean = np.repeat([0.0, 5, 2, 2.5], 50)
    np.save("z.npy", clean + 0.01 * np.random.default_rng(0).standard_normal(200))
    cosplit("sweep -input z.npy -chi 0.1:10:log:4 -mu 1e-3 -solver prs,drs -reference -output r.h5")
    result = load("r.h5")

    rows = rows_of(cosplit("export r.h5").stdout)
    assert [float(row["objective"]) for row in rows] == list(result["objective"].ravel())
    cosplit("export r.h5 -table -solver drs -output t.npy")
    table = np.load("t.npy")
    assert set(table["solver"]) == {"drs"} and set(table["status"]) == {"certified"}
    np.testing.assert_array_equal(table["iterations"], result["iterations"][1].ravel())

    history = rows_of(cosplit("export r.h5 -history -chi 0.46416 -solver drs").stdout)
    assert [float(row["error"]) for row in history] == list(
        result["history_error"][1, 1, 0, : len(history)]
    )
    cosplit("export r.h5 -chi 10 -solver prs -output x.csv")
    np.testing.assert_array_equal(np.loadtxt("x.csv", skiprows=1), result["solution"][0, 3, 0])

    changes = rows_of(cosplit("export r.h5 -changes -chi 0.464").stdout)
    assert [int(row["position"]) for row in changes] == [50, 100, 150]
    assert [float(row["size"]) for row in changes] == pytest.approx([5, -3, 0.5], abs=0.05)
    assert len(rows_of(cosplit("export r.h5 -changes -chi 0.464 -min_jump 1").stdout)) == 2

    assert "the nearest is 10" in refusal("export r.h5 -chi 9")
    assert "choose one with -solver" in refusal("export r.h5 -history -chi 10")
    assert "add -overwrite" in refusal("export r.h5 -best -output x.csv")
    assert "one of .csv" in refusal("export r.h5 -best -output x.xlsx")


def test_export_of_images_and_of_an_unfinished_sweep():
    cosplit("generate phantom -shape 20x30 -output z.h5")
    cosplit("sweep -input z.h5 -truth z.h5 -chi 5,10 -mu 1 -task 0/2 -output r.h5")
    assert "still pending" in refusal("export r.h5 -chi 5")
    for name in ("x.npy", "x.png", "x.TIFF", "x.csv"):
        cosplit(f"export r.h5 -best -output {name}")
    image = np.load("x.npy")
    assert image.shape == (20, 30)
    np.testing.assert_array_equal(np.loadtxt("x.csv", delimiter=","), image)
    np.testing.assert_array_equal(tifffile.imread("x.TIFF"), image.astype("f4"))
    np.testing.assert_array_equal(Image.open("x.png"), np.clip(np.round(image), 0, 255))
    assert "signals only" in refusal("export r.h5 -best -changes")


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.figures, self.text = set(), [], ""
        self.feed(Path(path).read_text())

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        if tag == "img":
            assert dict(attributes)["src"].startswith("data:image/png;base64,")
            self.figures.append(dict(attributes)["alt"])

    def handle_data(self, data):
        self.text += data


@pytest.mark.parametrize("name", ["<b>=1+1", "=1+1"])
def test_names_stay_text(signal, name):
    np.savetxt(name, signal, header=name, comments="")
    cosplit(
        "sweep -chi 1,2 -mu 0.1,1 -solver prs,fbs -split_max_it 40 -input",
        name,
        "-output",
        f"{name}.h5",
        status=3,
    )
    if name.startswith("<"):
        cosplit("report", f"{name}.h5", "-output", "r.html", "-figures", "figures")
        page = Page("r.html")
        assert name in page.text and not {"b", "script", "link"} & page.tags
        assert len(page.figures) == 6 and len(os.listdir("figures")) == 12
        assert "iteration_cap" in page.text.split("Unconverged points")[1]
    row = rows_of(cosplit("export", f"{name}.h5").stdout)[0]
    assert row["input_name"] == row["input_column"] == (name if name[0] == "<" else f"'{name}")


SOLUTION, CONVERGENCE, REGIONS = "Input and solution", "Convergence", "Efficiency regions"


@pytest.mark.parametrize(
    "line, figures",
    [
        ("solve -input z.csv -chi 0 -mu 1 -history_every 0", [SOLUTION]),
        (
            "sweep -input z.csv -chi 1,2 -mu 1 -task 0/2 -split_max_it 0",
            [SOLUTION, CONVERGENCE, REGIONS],
        ),
        (
            "sweep -input z.csv -chi 0,1,2,3,4,5 -mu 1 -solver lprs -save_solution false -task 0/2",
            [SOLUTION, CONVERGENCE, "Score", "Iterations", REGIONS],
        ),
        ("sweep -input z.csv -chi 1 -mu 0,0.001,0.1", [SOLUTION, "Score"]),
        ("solve -input colour.npy -missing mask -chi 1 -mu 0", [SOLUTION, CONVERGENCE]),
        ("solve -input colour.npy -missing mask -chi 1 -mu 1", [SOLUTION, CONVERGENCE]),
        (
            "solve -problem restore -truth phantom:8x8 -degrade -sigma 1 "
            "-operator gaussian:99 -chi 1 -mu 1",
            [SOLUTION, CONVERGENCE, REGIONS],
        ),
        (
            "solve -problem equation -input z.csv -matrix_a a.mtx -matrix_b a.mtx "
            "-solver all -reference",
            [SOLUTION, CONVERGENCE, REGIONS],
        ),
    ],
)
def test_the_report_handles_every_kind_of_result(signal, line, figures):
    colour = signal[:180].reshape(6, 10, 3).copy()
    colour[2, 3] = np.nan
    np.save("colour.npy", colour)
    scipy.io.mmwrite("a.mtx", scipy.sparse.diags([-1, 2], [-1, 0], (200, 200)))
    cosplit(f"{line} -output r.h5", status=3 if "max_it" in line else 0)
    assert "Warning" not in cosplit("report r.h5").stderr
    assert Page("r.html").figures == figures
    assert ("unfinished" in Page("r.html").text) == ("-task" in line)


def test_the_report_stands_alone_and_says_what_it_lacks(signal):
    cosplit("solve -input z.csv -chi 1 -mu 1 -output r.h5")
    for _ in ("new", "in place of the earlier one"):
        subprocess.run([sys.executable, "-B", REPORT, "r.h5", "-output", "r.html"], check=True)
    bare = subprocess.run([sys.executable, "-BS", REPORT, "r.h5"], capture_output=True, text=True)
    assert bare.returncode == 1 and "pip install h5py matplotlib" in bare.stderr
    assert "is no report" in refusal("report r.h5 -output z.csv")
    assert "no cosplit result" in refusal("report z.csv")


def test_the_regions_of_the_report_are_those_of_the_program(monkeypatch):
    monkeypatch.syspath_prepend(REPORT)
    from draw_regions import CONTENDERS, winners

    for setting in ("gradient", "cocoercive"):
        for beta, rho in [(0.1, 0.0022), (3, 0.001), (25, 0.0022), (1000, 0.0022), (5, 0.9)]:
            text = cosplit(f"rates -alpha 1 -beta {beta} -rho {rho} -setting {setting}").stdout
            assert f"classical solver: {CONTENDERS[winners(beta, rho, setting)]}\n" in text


def test_one_command_draws_the_figures_of_the_paper():
    subprocess.run(
        [ROOT / "jobs/paper/run.sh", "-quick", "paper"],
        check=True,
        env={**os.environ, "COSPLIT": str(PROGRAM), "COSPLIT_PYTHON": sys.executable},
    )
    assert {path.stem for path in Path("paper").glob("*.pdf")} == {
        "rates",
        "regions",
        "estimates",
        "errors",
        "restorations",
    }


def test_the_error_curves_of_the_paper():
    cosplit(
        "sweep -column noisy -chi 0.7 -mu 2e-3 -solver all -split_rtol 0 -split_max_it 7000 "
        "-reference -history_every 1 -output r.h5 -input",
        real_data("steps200.csv"),
        status=3,
    )
    result = load("r.h5")
    expected = {"ea": 5000, "fbs": 5000, "fbs2": 2500, "fbs3": 2500, "drs": 400, "prs": 200}
    for solver, error, bound in zip(
        result["solver"], result["history_error"][:, 0, 0], result["history_bound"][:, 0, 0]
    ):
        floor = max(1e-12, 2 * error[-1])
        assert floor < 1e-11 and (error <= bound + floor).all()
        if solver in expected:
            assert np.argmax(error <= floor) == pytest.approx(expected[solver], rel=0.15)
