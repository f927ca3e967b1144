"""An installed cosplit, moved after its installation, away from its sources."""
import hashlib
import os
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest

from support import BUILD, ROOT, SANITIZED, load, python, run

pytestmark = pytest.mark.skipif(SANITIZED, reason="other programs cannot link a sanitized library")

USE_FROM_PYTHON = """
    import cosplit, numpy as np
    from mpi4py import MPI
    z = np.repeat([0.0, 4.0], 10)
    assert np.allclose(cosplit.denoise(z, chi=2, mu=0).x, np.repeat([0.1, 3.9], 10))
    grid = cosplit.sweep(z, chi=[1, 2], mu=[0], output="r.h5", comm=MPI.COMM_WORLD)
    if MPI.COMM_WORLD.rank == 0:
        cosplit.figures(grid)["solution"].savefig("x.png")
        print(*{line.split()[-1] for line in open("/proc/self/maps") if "libcosplit" in line})
"""


@pytest.fixture
def prefix():
    run("cmake", "--install", BUILD, "--prefix", "first")
    return Path(shutil.move("first", "moved")).resolve()


def test_the_program_runs_an_example_job_and_its_report(prefix):
    program = prefix / "bin/cosplit"
    assert str(prefix) in next(
        line for line in run("ldd", program).splitlines() if "libcosplit" in line
    )
    run(
        "mpirun",
        "-n",
        "2",
        program,
        "sweep",
        prefix / "share/cosplit/jobs/denoise.yaml",
        "-output",
        "r.h5",
    )
    run(program, "report", "r.h5")
    assert (load("r.h5")["reason"] == 1).all() and Path("r.html").exists()


def test_a_project_finds_the_library_by_cmake(prefix):
    run(
        "cmake",
        "-S",
        prefix / "share/cosplit/jobs/examples",
        "-B",
        "build",
        f"-DCMAKE_PREFIX_PATH={prefix}",
    )
    run("cmake", "--build", "build", "--target", "nonlinear_equation")
    assert "ended as certified" in run("build/nonlinear_equation")


def test_a_project_finds_the_library_by_pkg_config(prefix):
    flags = run("pkg-config", "--cflags", "--libs", next(prefix.rglob("cosplit.pc"))).split()
    run("c++", prefix / "share/cosplit/jobs/examples/own_method.cpp", *flags)
    assert "ended as certified" in run("./a.out")


def test_the_examples_are_those_of_the_first_release(prefix):
    """That they still build and run is what shows that its programs do."""
    for name, digest in {
        "nonlinear_equation.cpp": "a219cedfa59e8484",
        "own_method.cpp": "6668de871cfb164d",
    }.items():
        text = (prefix / "share/cosplit/jobs/examples" / name).read_bytes()
        assert hashlib.sha256(text).hexdigest().startswith(digest)


def test_a_program_denoises_and_sweeps_its_own_model_in_parts(prefix):
    flags = run("pkg-config", "--cflags", "--libs", next(prefix.rglob("cosplit.pc"))).split()
    run("c++", prefix / "share/cosplit/jobs/examples/own_sweep.cpp", *flags)
    first = run("mpirun", "-n", "2", "./a.out", "-half", "0")
    assert "by direct on the tuned path" in first and "computed 3 of 3 points" in first
    assert list(Path("own_sweep.h5.parts").glob("part-*")) and not Path("own_sweep.h5").exists()
    assert "computed 3 of 6 points" in run("mpirun", "-n", "3", "./a.out")
    assert "computed 0 of 6 points" in run("./a.out")

    result = load("own_sweep.h5")
    x, chi, mu = result["solution"][0], result["chi"][:, None, None], result["mu"][:, None]
    gradient = np.linalg.norm(x - result["input"] + chi * np.tanh(x / mu), axis=-1)
    assert (result["reason"] == 1).all() and (gradient < 1e-5).all()
    run(prefix / "bin/cosplit", "report", "own_sweep.h5")


def test_python_denoises_sweeps_and_draws(prefix):
    (packages,) = prefix.glob("lib/python3*/site-packages")
    assert python(USE_FROM_PYTHON, 2, packages).startswith(str(prefix)) and Path("x.png").exists()


@pytest.mark.parametrize("variable", ["COSPLIT_BUILD", "COSPLIT_RESULTS_ONLY"])
def test_pip_installs_the_package(variable):
    Path("source/src").mkdir(parents=True)
    for name in ("setup.py", "pyproject.toml", "README.md", "src/python", "src/report"):
        (shutil.copytree if "/" in name else shutil.copy)(ROOT / name, Path("source", name))
    offline = "--no-index --no-deps --no-build-isolation --target site ./source".split()
    run(sys.executable, "-m", "pip", "install", *offline, env={**os.environ, variable: str(BUILD)})
    shutil.rmtree("source")
    site = Path("site").resolve()
    if variable == "COSPLIT_BUILD":
        assert python(USE_FROM_PYTHON, 2, site).startswith(str(site))
        return
    assert not list(site.rglob("*.so*"))
    python(
        f"""
        import cosplit, pytest
        result = cosplit.open("{ROOT}/tests/cli/stored/format_1_automatic/whole.h5")
        assert cosplit.best(result).sure == result.sure.min() and cosplit.figures(result)
        pytest.raises(ImportError, cosplit.denoise, [1, 2]).match("needs the compiled part")
        """,
        path=site,
    )


def test_a_c_program_finds_the_library_by_pkg_config(prefix):
    flags = run("pkg-config", "--cflags", "--libs", next(prefix.rglob("cosplit-c.pc"))).split()
    run("cc", "-std=c99", "-Werror", prefix / "share/cosplit/jobs/examples/own_problem.c", *flags)
    assert "ended as certified" in run("./a.out", ranks=2)
    x = load("own_problem.h5")["solution"].ravel()
    np.testing.assert_allclose(2 * x + np.tanh(x) - np.r_[0, x[:-1]], 1, atol=1e-6)
    listed = run("./a.out", "-help")
    assert "-split_rtol R: " in listed and "-smooth_chi VALUES: " in listed


def test_the_rest_builds_without_the_headers_of_python():
    run("cmake", "-S", ROOT, "-B", "build", "-DPython_INCLUDE_DIR=/nonexistent")
    targets = run("cmake", "--build", "build", "--target", "help")
    assert "cosplit_program" in targets and "cosplit_python" not in targets


def test_the_folder_of_the_report_runs_and_imports_on_its_own(prefix):
    run("cp", "-r", prefix / "share/cosplit/report", ".")
    shutil.copy(ROOT / "tests/cli/stored/format_1_automatic/whole.h5", ".")
    run(sys.executable, "-B", "report", "whole.h5")
    assert Path("whole.html").exists()
    python(
        """
        from pathlib import Path
        from publish import save_figures
        from result import Result
        from draw_maps import draw
        save_figures(list(draw(Result(Path("whole.h5")))), Path("figures"))
        """,
        path="report",
    )
    assert list(Path("figures").glob("*.pdf"))
