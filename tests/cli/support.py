"""Runs the program as its users do, and reads what it wrote."""
import importlib
import os
import re
import shlex
import subprocess
import sys
import textwrap
import time
from pathlib import Path

import h5py
import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("COSPLIT_BUILD", ROOT / "build"))
PROGRAM = BUILD / "bin" / "cosplit"
PACKAGES = BUILD / "python"
PETSC = "PETSc" + os.environ.get("COSPLIT_PETSC_SUFFIX", "")
SANITIZED = "ASAN_OPTIONS" in os.environ
SIGNAL_SOLVERS = ["ea", "fbs", "fbs2", "fbs3", "prs", "drs", "lprs"]


def command(line, *more, ranks=1):
    launcher = ["mpirun", "-q", "-n", str(ranks)] if ranks > 1 else []
    return [*launcher, str(PROGRAM), *shlex.split(line), *map(str, more)]


def cosplit(line, *more, ranks=1, status=0, **options):
    """`line` is split as a shell would; `more` are further arguments, taken as they are."""
    done = subprocess.run(
        command(line, *more, ranks=ranks),
        capture_output=True,
        text=True,
        errors="replace",
        timeout=300,
        stdin=subprocess.DEVNULL,
        **options,
    )
    # The event loop of mpirun now and then complains of a pipe that a rank has closed.
    done.stderr = re.sub(r"^\[warn\] Epoll .*\n", "", done.stderr, flags=re.MULTILINE)
    assert status is None or done.returncode == status, done.stdout + done.stderr
    return done


def start(line, *more, ranks=1):
    return subprocess.Popen(
        command(line, *more, ranks=ranks),
        stdin=subprocess.DEVNULL,
        text=True,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        start_new_session=True,
    )


def package():
    """For a module of tests, which is skipped where Python cannot load the library."""
    if SANITIZED:
        pytest.skip("other programs cannot link a sanitized library", allow_module_level=True)
    sys.path.insert(0, str(PACKAGES))
    return importlib.import_module("cosplit")


def run(*words, ranks=1, **options):
    launcher = ["mpirun", "-q", "-n", str(ranks)] if ranks > 1 else []
    done = subprocess.run(
        [*launcher, *words],
        capture_output=True,
        text=True,
        timeout=300,
        stdin=subprocess.DEVNULL,
        **options,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def python(code, ranks=1, path=PACKAGES):
    # Debian keeps petsc4py inside its PETSc.
    petsc = run("pkg-config", "--variable=prefix", PETSC).strip()
    path = f"{path}:{petsc}/lib/python3/dist-packages"
    return run(
        sys.executable,
        "-Bc",
        textwrap.dedent(code),
        ranks=ranks,
        env={**os.environ, "PYTHONPATH": str(path)},
    )


def has_wide_indices():
    prefix = Path(run("pkg-config", "--variable=prefix", PETSC).strip())
    return "PETSC_USE_64BIT_INDICES" in (prefix / "include/petscconf.h").read_text()


def standing_in(**variables):
    """An environment in which stand_in.c is preloaded, with its variables."""
    own = {f"STAND_IN_{name.upper()}": str(value) for name, value in variables.items()}
    return {**os.environ, "LD_PRELOAD": str(BUILD / "tests/libcosplit_stand_in.so"), **own}


def compile_c(source, program="a.out"):
    """Against the build folder."""
    library = BUILD / "src"
    flags = run("pkg-config", "--cflags", "--libs", PETSC).split()
    run(
        "mpicc",
        "-std=c99",
        source,
        f"-I{ROOT}/include",
        f"-L{library}",
        f"-Wl,-rpath,{library}",
        "-lcosplit",
        *flags,
        "-lm",
        "-o",
        program,
    )


def read_all(names, ranks=1, **options):
    """For each, the array that -input would give, or the message that refuses it."""
    found = []
    for index, line in enumerate(
        run(BUILD / "bin/cosplit_read_files", *names, ranks=ranks, **options).splitlines()
    ):
        refused = line.startswith("refused")
        shape = None if refused else [int(extent) for extent in line.split()]
        found.append(line if refused else np.fromfile(f"{index}.values").reshape(shape))
    assert len(found) == len(names)
    return found


def assert_reads(expectations, ranks=1):
    """Each is an array, or a part of the refusal, which calls the file damaged only if it does."""
    for (name, expected), found in zip(expectations.items(), read_all(list(expectations), ranks)):
        if isinstance(expected, str):
            assert isinstance(found, str) and expected in found, (name, found)
            assert "damaged" not in found or "damaged" in expected, found
        else:
            assert not isinstance(found, str), found
            np.testing.assert_allclose(found, expected, rtol=1e-7, err_msg=str(name))


def files():
    return {path: path.is_file() and path.read_bytes() for path in Path().rglob("*")}


def refusal(line, *more, ranks=1, **options):
    """The one message with which the command is refused. No file may change."""
    before = files()
    done = cosplit(line, *more, ranks=ranks, status=2, **options)
    assert done.stdout == ""
    assert done.stderr.startswith("cosplit: error: ") and done.stderr.count("\n") == 1, done.stderr
    assert files() == before
    return done.stderr


def load(path):
    with h5py.File(path) as file:
        return {
            name: (item.asstr() if item.dtype == object else item)[...]
            for name, item in file.items()
            if b"not a netCDF variable" not in item.attrs.get("NAME", b"")
        }


def solved(line, z, **options):
    np.save("z.npy", z)
    done = cosplit(f"solve -input z.npy -output r.h5 -overwrite {line}", **options)
    point = {name: value[0, 0, 0] for name, value in load("r.h5").items() if value.ndim >= 3}
    return point, done


def assert_same_results(path, expected_path, rounding=0.0):
    """Equal, timings aside. Other group sizes sum in another order, so `rounding` allows for it."""
    found, expected = load(path), load(expected_path)
    assert found.keys() == expected.keys()
    for name in expected.keys() - {"seconds"}:
        if rounding and expected[name].dtype == float and name != "solution":
            # A reference from the direct solver differs in its last digit.
            digit = np.spacing(np.linalg.norm(found["input"])) if name == "history_error" else 0
            np.testing.assert_allclose(found[name], expected[name], rounding, digit, err_msg=name)
        else:
            np.testing.assert_array_equal(found[name], expected[name], err_msg=name)


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.005)
    return result


def noisy_steps(length, seed, sigma=0.3):
    random = np.random.default_rng(seed)
    clean = np.repeat(random.uniform(0, 10, length // 25 + 1), 25)[:length]
    return clean + sigma * random.standard_normal(length)


def huber(t, mu):
    return np.where(abs(t) <= mu, t * t / (2 * mu), abs(t) - mu / 2)


def real_data(name):
    folder = os.environ.get("COSPLIT_REAL_DATA")
    if not folder:
        pytest.skip("COSPLIT_REAL_DATA is not set")
    return Path(folder) / name


def save_petsc(path, data, index=">i4"):
    """A vector, a dense matrix or a CSR matrix, in PETSc's binary format."""
    if hasattr(data, "indptr"):
        head, values = [
            1211216,
            *data.shape,
            data.nnz,
            *np.diff(data.indptr),
            *data.indices,
        ], data.data
    else:
        head, values = [1211214, len(data)] if data.ndim == 1 else [1211216, *data.shape, -1], data
    Path(path).write_bytes(np.array(head, index).tobytes() + values.astype(">f8").tobytes())
