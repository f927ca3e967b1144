"""The constants of matrices are proven, or else they certify nothing."""
import signal
from pathlib import Path

import h5py
import numpy as np
import pytest
import scipy.io
import scipy.sparse as sparse
from scipy.sparse.linalg import spsolve

from support import cosplit, load, noisy_steps, refusal, start, wait_for

EQUATION = "solve -problem equation -matrix_a a.mtx -matrix_b b.mtx -input z.npy -output r.h5"
RESTORE = "solve -problem restore -operator a.mtx -input z.npy -chi 0.5 -mu 0.1"


def pose(a, b=None, z=None):
    scipy.io.mmwrite("a.mtx", sparse.coo_matrix(a), precision=17)
    if b is not None:
        scipy.io.mmwrite("b.mtx", sparse.coo_matrix(b), precision=17)
    z = np.random.default_rng(1).normal(size=a.shape[0]) if z is None else z
    np.save("z.npy", z)
    return z


def provenance(path="r.h5"):
    with h5py.File(path) as file:
        return file.attrs["constants"]


def assert_certified(a, b, z):
    result = load("r.h5")
    assert result["reason"].item() == 1 and provenance() == "proven"
    error = np.linalg.norm(result["solution"].ravel() - spsolve((a + b).tocsc(), z))
    assert error <= result["error_bound"].item()
    return result


def band(size, *diagonals):
    return sparse.diags(diagonals, [-1, 0, 1], (size, size))


def laplacian(side, axes):
    matrix = line = band(side, -1, 2, -1)
    for _ in range(axes - 1):
        matrix = sparse.kronsum(matrix, line)
    return matrix


@pytest.mark.parametrize("mixed, solver, ranks", [(False, "auto", 1), (True, "ppa", 2)])
def test_an_eigenvalue_under_a_cluster_is_not_missed(mixed, solver, ranks):
    values = np.concatenate([np.random.default_rng(0).uniform(0.01, 1, 1000), [1e-6] * 999, [1e-9]])
    a, b = sparse.diags(values), sparse.diags(np.repeat([1.0, 0.0], 1000))
    if mixed:
        turn = sparse.kron([[0.8, -0.6], [0.6, 0.8]], sparse.eye(1000))
        a, b = (turn @ m @ turn.T for m in (a, b))
    z = pose(a, b)
    cosplit(f"{EQUATION} -split_rtol 1e-4 -solver {solver}", ranks=ranks)
    assert 0.99e-9 < assert_certified(a, b, z)["rho"].item() <= 1e-9


@pytest.mark.parametrize(
    "a, lowest",
    [
        (sparse.eye(20000) + laplacian(20000, 1), 1),
        (sparse.eye(140**2) + laplacian(140, 2), 1),
        (band(1500, -1.3, 2, -0.7), 2 - 2 * np.cos(np.pi / 1501)),
        (band(1500, -2.5, 2.01, 0.5), 2.01 - 2 * np.cos(np.pi / 1501)),
    ],
    ids=["line", "grid", "convection", "strong convection"],
)
def test_matrices_of_diffusion_are_certified(a, lowest):
    b = 0.1 * sparse.eye(a.shape[0])
    z = pose(a, b)
    cosplit(EQUATION)
    assert assert_certified(a, b, z)["rho"].item() == pytest.approx(lowest, rel=2e-3)


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_long_sparse_blur_is_certified(ranks):
    a = band(20000, 0.2, 0.6, 0.2)
    pose(a, z=a @ (noisy_steps(20000, seed=1) + 1e6))
    cosplit(f"{RESTORE} -output r.h5", ranks=ranks)
    result = load("r.h5")
    assert result["reason"].item() == 1 and provenance() == "proven"
    assert (
        0.0399 < result["rho"].item() <= 0.04 + 1e-8 and 0.999 < result["alpha"].item() <= 1 + 1e-8
    )
    assert result["error_bound"].item() < 1e-5


def too_large_to_factorise():
    """Far from diagonally dominant, and its factor would be nearly dense."""
    random = np.random.default_rng(2)
    size = 8000
    rows, columns = random.integers(size, size=(2, 12 * size))
    part = sparse.coo_matrix((random.normal(size=12 * size), (rows, columns)), (size, size))
    return part + part.T + 14 * sparse.eye(size)


def test_estimated_constants_do_not_certify():
    a, b = too_large_to_factorise(), sparse.eye(8000)
    z = pose(a, b)
    done = cosplit(EQUATION, ranks=2)
    result = load("r.h5")
    assert provenance() == "estimated" and "the constants are estimated" in done.stderr
    assert result["reason"].item() == 2 and "Proven: nothing" in done.stdout
    assert result["error_bound"].item() == result["objective_bound"].item() == np.inf
    assert np.linalg.norm((a + b) @ result["solution"].ravel() - z) <= 1e-6 * np.linalg.norm(z)

    done = cosplit(f"{EQUATION} -overwrite -rho 0.5 -alpha 0.03")
    assert provenance() == "given" and load("r.h5")["reason"].item() == 1
    assert "rest on the constants that were given" in done.stdout


def test_a_volume_too_large_to_factorise_is_proven_by_its_signs():
    a = laplacian(42, 3)
    pose(a, 0.01 * sparse.eye(a.shape[0]))
    cosplit(f"{EQUATION} -split_rtol 1e-4", ranks=2)
    lowest = 3 * (2 - 2 * np.cos(np.pi / 43))
    assert provenance() == "proven" and 0.7 * lowest < load("r.h5")["rho"].item() <= lowest


def test_a_large_matrix_that_is_barely_not_monotone_is_refused():
    lowest = 2 - 2 * np.cos(np.pi / 3001)
    pose(sparse.eye(3000), band(3000, -1, 2 - 2 * lowest, -1))
    assert "-matrix_b is not monotone: <x, Mx> = -1.1e-06" in refusal(EQUATION, ranks=2)


def test_a_checkpoint_holds_its_method_and_goes_on_elsewhere():
    random = np.random.default_rng(3)
    left, right = (np.linalg.qr(random.normal(size=(rows, 64)))[0] for rows in (90, 64))
    a = left * np.geomspace(1, 1 / 500, 64) @ right
    pose(a, z=a @ noisy_steps(64, seed=1) + random.normal(0, 0.01, 90))
    solve = f"{RESTORE} -solver prs -chi 1"
    cosplit(f"{solve} -output serial.h5")
    # It fills the pipe, and so cannot finish before the signal.
    run = start(f"{solve} -output r.h5 -split_monitor")
    run.stdout.readline()
    run.send_signal(signal.SIGTERM)
    run.communicate()
    assert run.returncode == 75
    with h5py.File(next(Path("r.h5.parts").glob("checkpoint-*"))) as file:
        stored = dict(file.attrs)
    done = cosplit(f"{solve} -output r.h5 -split_monitor", ranks=2)
    assert int(done.stdout.split()[0]) == stored["iteration"] + 1
    result, serial = load("r.h5"), load("serial.h5")
    assert stored["method"] == "prs" and result["reason"].item() == 1
    assert all(stored[name] == result[name].item() for name in ("tau", "alpha", "beta", "rho"))
    distance = np.linalg.norm(result["solution"] - serial["solution"])
    assert distance <= (result["error_bound"] + serial["error_bound"]).item()


def test_a_signal_ends_a_long_set_up():
    np.save("z.npy", np.ones(9000))
    run = start(
        "sweep -problem restore -input z.npy -operator gaussian:9000 -shape 8000 -chi 1,2,3,4 "
        "-mu 1 -output r.h5"
    )
    resident = Path(f"/proc/{run.pid}/statm")
    wait_for(lambda: int(resident.read_text().split()[1]) > 50_000)
    run.send_signal(signal.SIGTERM)
    assert "interrupted during set-up" in run.communicate()[1] and run.returncode == 75


def test_each_side_has_an_inner_solver_of_its_own():
    pose(band(30, -1, 3, -1), band(30, -1, 2, -1))
    done = cosplit(
        f"{EQUATION} -solver prs -split_max_it 2 -resolvent_ksp_view -resolvent_pc_type jacobi "
        "-resolvent_b_ksp_type minres",
        status=3,
    )
    views = done.stdout.split("KSP Object: ")[1:]
    kinds = {(view.split()[0], "type: minres" in view, "type: jacobi" in view) for view in views}
    assert kinds == {("(resolvent_)", False, True), ("(resolvent_b_)", True, True)}
    both = f"{EQUATION} -overwrite -resolvent_a_ksp_type cg -resolvent_b_ksp_type cg"
    cosplit(f"{both} -resolvent_pc_type jacobi")
    assert "-resolvent_pc_tpye" in refusal(f"{both} -resolvent_pc_tpye jacobi")
    cosplit(f"{EQUATION} -overwrite -constants_eps_max_it 9000")
    assert "-constants_eps_max_itt" in refusal(f"{EQUATION} -overwrite -constants_eps_max_itt 9")
