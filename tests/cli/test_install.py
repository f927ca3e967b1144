"""An installed cosplit, moved after its installation, away from its sources."""
import hashlib
import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

from support import BUILD, load

pytestmark = pytest.mark.skipif(
    "ASAN_OPTIONS" in os.environ, reason="other programs cannot link a sanitized library"
)


def run(*words, **options):
    done = subprocess.run(words, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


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
