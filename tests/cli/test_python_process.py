"""The package in its process: ranks, other libraries, threads and signals."""
import copy
import itertools
import os
import pickle
import signal
import sys
import threading
from pathlib import Path

import numpy as np
import pytest

from support import assert_same_results, compile_c, cosplit as program, load, noisy_steps
from support import has_wide_indices, package, python, run, save_petsc

cosplit = package()

IMAGE = np.random.default_rng(0).normal(size=(300, 300))
ENDLESS = {"chi": 1, "mu": 1e-9, "solver": "fbs"}
START = """
import cosplit, numpy as np, pytest, scipy.sparse
from mpi4py import MPI
from petsc4py import PETSc
world = MPI.COMM_WORLD
z = np.random.default_rng(0).normal(size=(7, 5))
def vector(values, local=None):
    v = PETSc.Vec().createMPI((local, values.size))
    v.array[:] = values.ravel()[slice(*v.getOwnershipRange())]
    return v
def whole(v):
    return np.concatenate(world.allgather(v.array_r.copy()))
def close(found, expected):
    np.testing.assert_allclose(found, expected, atol=1e-7)
"""


@pytest.mark.parametrize("ranks", [1, 2, 3])
def test_ranks_share_a_solve_and_a_sweep(ranks):
    code = """
for data, more in [(z, {}), (z.ravel(), {}), (z, {"axes": "xn"}), (z, {"axes": "xy"})]:
    alone = cosplit.denoise(data, chi=1, mu=0.1, **more).x
    close(cosplit.denoise(data, chi=1, mu=0.1, comm=world, **more).x, alone)
    for local in (None, z.size if world.rank == 0 else 0):
        given = vector(data, local)
        x = cosplit.denoise(given, extents=data.shape, chi=1, mu=0.1, **more).x
        assert x.getOwnershipRange() == given.getOwnershipRange()
        close(whole(x), alone.ravel())
matrix = np.random.default_rng(1).normal(size=(35, 8))
close(*(cosplit.restore(z.ravel(), matrix, chi=1, mu=1, comm=comm).x for comm in (world, None)))
for ranks in {1, world.size}:
    spreading = {"output": f"r{ranks}.h5", "ranks_per_job": ranks}
    grid = cosplit.sweep(vector(z), extents=z.shape, chi=[1, 2], mu=0.1, **spreading)
    close(grid.solution[0, 1, 0], cosplit.denoise(z, chi=2, mu=0.1).x)

flip = cosplit.Term(lambda x: x + x[::-1], cocoercivity=0.5)
x = cosplit.solve_equation(np.eye(35), flip, z, comm=world).x
close(2 * x + x[::-1], z)
given = vector(z, z.size if world.rank == 0 else 0)
x = cosplit.solve_equation(np.eye(35), lambda x: 3 * x, given, beta=1 / 3).x
close(whole(x), z.ravel() / 4)
"""
    python(START + code, ranks)


def test_a_fault_on_one_rank_raises_on_all():
    code = """
for bad, message in [(z + world.rank, "different"), ([z, 1j * z][world.rank], "real numbers")]:
    pytest.raises(ValueError, cosplit.denoise, bad, chi=1, mu=0, comm=world).match(message)
for bad in ([[1, 2], [3]], np.ones((2, 2))):
    pytest.raises(ValueError, cosplit.restore, z, [[1.0], bad][world.rank], chi=1, mu=1, comm=world)
shifted = scipy.sparse.eye(35) + scipy.sparse.eye(35, k=2 * world.rank - 1) / 2
for b in (shifted, cosplit.Term(matrix=shifted)):
    pytest.raises(ValueError, cosplit.solve_equation, np.eye(35), b, z, comm=world)
with pytest.raises([ZeroDivisionError, OSError][world.rank]):
    cosplit.solve_equation(np.eye(35), lambda x: x * (1 // world.rank), z, beta=1, comm=world)
assert cosplit.denoise(z, chi=1, mu=1, comm=world).converged
"""
    python(START + code, 2)


def test_a_vector_is_not_copied():
    code = """
import resource
def peak():
    return 1024 * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
given = PETSc.Vec().createMPI(2**24)
given.setRandom()
cosplit.denoise(vector(z), chi=1, mu=0)
before = peak()
assert cosplit.denoise(given, chi=0.1, mu=0).converged
assert peak() - before < 1.5 * given.array_r.nbytes
"""
    python(START + code, 2)


USES = {
    "cosplit": "import cosplit; cosplit.denoise([1, 2, 4], chi=1, mu=0)",
    "mpi4py": "from mpi4py import MPI; assert MPI.COMM_WORLD.allreduce(1) == 2",
    "petsc4py": "from petsc4py import PETSc; assert PETSc.Vec().createMPI((1, None)).size == 2",
    "h5py": "import h5py; h5py.File(f'{os.getpid()}.h5', 'w')['a'] = 1",
}


@pytest.mark.parametrize(
    "order", [*itertools.permutations(["cosplit", "mpi4py", "petsc4py"])], ids="-".join
)
def test_any_order_of_import_works(order):
    names = [*order]
    names.insert(order.index("mpi4py") + (order[0] == "cosplit"), "h5py")
    last = "cosplit.sweep([1, 2], chi=1, mu=0, output='r', comm=MPI.COMM_WORLD); h5py.File('r')"
    python("\n".join(["import os, sys", *(USES[name] for name in names), last]), 2)


def test_one_rank_may_solve_alone():
    python(
        """
        import cosplit
        from mpi4py import MPI
        if MPI.COMM_WORLD.rank == 1:
            cosplit.denoise([1, 2, 4], chi=1, mu=0)
        cosplit.denoise([1, 2, 4], chi=1, mu=0, comm=MPI.COMM_WORLD)
        """,
        ranks=2,
    )


def test_a_lone_process_keeps_its_environment_and_starts_in_a_step_of_slurm(monkeypatch):
    for name in ("SLURM_STEP_ID", "SLURM_STEPID", "SLURM_JOBID", "SLURM_NODELIST"):
        monkeypatch.setenv(name, "1")
    python(
        """
        import cosplit, subprocess
        before = sorted(subprocess.check_output("env").splitlines())
        cosplit.denoise([1, 2], chi=1, mu=0)
        assert sorted(subprocess.check_output("env").splitlines()) == before
        """
    )


def interrupting(share):
    os.kill(os.getpid(), signal.SIGINT)


@pytest.fixture
def ctrl_c():
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    # It runs only if the solve lets go of the interpreter's lock.
    timer = threading.Timer(0.5, interrupting, [0])
    timer.start()
    yield
    timer.cancel()
    signal.signal(signal.SIGINT, before)


def test_ctrl_c_ends_a_solve(ctrl_c):
    with pytest.raises(KeyboardInterrupt):
        cosplit.denoise(IMAGE, progress=False, **ENDLESS)
    assert cosplit.denoise(IMAGE[0], chi=1, mu=0).converged


def test_an_interrupted_sweep_keeps_its_work():
    def stop(share):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        cosplit.sweep(IMAGE, output="r.h5", progress=stop, **ENDLESS)
    assert list(Path("r.h5.parts").glob("checkpoint-*"))


def test_a_term_that_raises_loses_no_finished_point():
    def sides(chi, mu):
        return np.eye(3), cosplit.Term(lambda x: x * (1 // int(chi != 1)), cocoercivity=1 / chi)

    with pytest.raises(ZeroDivisionError):
        cosplit.sweep([1, 2, 3], terms=sides, name="mine", chi=[1, 50], output="r.h5")
    with pytest.warns(cosplit.CosplitWarning, match="1 of the 2 points"):
        assert list(cosplit.merge("r.h5").reason.values.flat) == [0, 1]


def test_long_work_shows_its_progress(capsys, monkeypatch):
    monkeypatch.setattr(sys.modules["cosplit.progress"], "FIRST_SECONDS", 0)
    show = sys.modules["cosplit.progress"].Display.__call__
    monkeypatch.setattr("cosplit.progress.Display.__call__", lambda *call: show(*call) or 1 // 0)
    with pytest.raises(ZeroDivisionError):
        cosplit.denoise(IMAGE, **ENDLESS)
    assert "left" in capsys.readouterr().err


def test_threads_take_turns():
    found = {}

    def work(row):
        found[row] = [cosplit.denoise(IMAGE[row], chi=1, mu=0).x for _ in range(50)]

    threads = [threading.Thread(target=work, args=[row]) for row in range(4)]
    [thread.start() for thread in threads]
    [thread.join() for thread in threads]
    for row in range(4):
        assert (np.array(found[row]) == cosplit.denoise(IMAGE[row], chi=1, mu=0).x).all()


def test_threads_share_the_netcdf_library():
    python(
        """
        import cosplit, netCDF4, numpy as np, concurrent.futures
        from concurrent.futures import ThreadPoolExecutor
        z = np.random.default_rng(0).normal(size=50)
        with netCDF4.Dataset("z.nc", "w") as file:
            file.createVariable("z", "f8", file.createDimension("t", 50))[:] = z
        cosplit.sweep(z, chi=0, mu=0, output="r.h5").close()
        def solve():
            return cosplit.denoise("z.nc", chi=0, mu=0).x
        def read():
            with cosplit.open("r.h5") as grid:
                return grid.input.values
        with ThreadPoolExecutor(2) as pool:
            with cosplit.netcdf.LOCK:
                waiting = pool.submit(solve)
                assert not concurrent.futures.wait([waiting], 1).done
            for found in [waiting, *(pool.submit(work) for work in [solve, solve, read] * 40)]:
                np.testing.assert_allclose(found.result(), z, atol=1e-12)
        """
    )


def test_a_dataset_goes_to_other_processes_loaded_or_not():
    grid = cosplit.sweep(IMAGE[0], chi=[1, 2], mu=0, output="r.h5")
    Path("lazy").write_bytes(pickle.dumps(grid))
    Path("loaded").write_bytes(pickle.dumps(copy.deepcopy(grid).load()))
    code = "import pickle; print(float(pickle.load(open('{}', 'rb')).solution[0, 1, 0, 7]))"
    expected = load("r.h5")["solution"][0, 1, 0, 7]
    assert float(python(code.format("lazy"))) == expected
    os.remove("r.h5")
    assert float(python(code.format("loaded"))) == expected


def test_the_binding_does_not_depend_on_the_structs_of_numpy():
    """They changed with NumPy 2. A module that uses them looks up this table."""
    assert b"_ARRAY_API" not in Path(cosplit.compiled.core().__file__).read_bytes()


def test_the_interpreter_ends_and_forks_while_a_thread_solves():
    python(
        """
        import cosplit, multiprocessing, numpy as np, threading
        def endless():
            b = cosplit.Term(lambda x: started.set() or x, cocoercivity=1)
            cosplit.solve_equation(np.eye(3), b, [1, 2, 3], rtol=0, max_it=10**12)
        def short(z):
            return cosplit.denoise(z, chi=0, mu=0).x[0]
        started = threading.Event()
        for _ in range(2):
            threading.Thread(target=endless, daemon=True).start()
        started.wait()
        with multiprocessing.get_context("fork").Pool(1) as pool:
            assert pool.apply_async(short, [[5, 6]]).get(60) == 5
        """
    )


def test_calls_leak_nothing():
    def resident_after(calls):
        for _ in range(calls):
            cosplit.denoise(IMAGE[0], chi=1, mu=0)
            pytest.raises(ValueError, cosplit.denoise, IMAGE[0], chi=1, mu=0, weights=[1])
        return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGESIZE")

    before = resident_after(1000)
    assert resident_after(10_000) - before < 200_000


SWEEP_IN_C = """
#include <cosplit/cosplit.h>
int main(int argc, char** argv) {
  SplitJob job; Vec z; PetscViewer file; PetscInt tasks = 0;
  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-tasks", &tasks, NULL));
  PetscCall(PetscViewerBinaryOpen(PETSC_COMM_WORLD, "z.bin", FILE_MODE_READ, &file));
  PetscCall(VecCreate(PETSC_COMM_WORLD, &z));
  PetscCall(VecLoad(z, file));
  PetscCall(SplitJobCreate(PETSC_COMM_WORLD, &job));
  PetscCall(SplitJobSetArray(job, "input", z, 2, (PetscInt[]){9, 20}));
  PetscCall(SplitJobSetFromOptions(job));
  PetscCall(SplitJobSweep(job, 1, 1 % (tasks + 1), tasks, NULL));
  return PetscFinalize();
}
"""


@pytest.mark.filterwarnings("ignore:the best point")
def test_c_python_and_the_program_share_a_sweep():
    z = noisy_steps(180, seed=0).reshape(9, 20)
    np.save("z.npy", z)
    save_petsc("z.bin", z.ravel(), ">i8" if has_wide_indices() else ">i4")
    Path("sweep.c").write_text(SWEEP_IN_C)
    compile_c("sweep.c")
    grid = "-chi 0.1:10:log:6 -mu 0.1"
    in_c = ["./a.out", *grid.split(), "-output"]
    program(f"sweep -input z.npy {grid} -output program.h5")
    run(*in_c, "c.h5", ranks=2)
    assert_same_results("c.h5", "program.h5")

    cosplit.sweep(z, chi="0.1:10:log:6", mu=0.1, output="r.h5", task=(0, 3))
    run(*in_c, "r.h5", "-tasks", "3")
    assert "(4 done before)" in program(f"sweep -input z.npy {grid} -output r.h5").stderr
    seconds = load("r.h5")["seconds"]
    run(*in_c, "r.h5")
    assert (cosplit.sweep(z, chi="0.1:10:log:6", mu=0.1, output="r.h5").seconds == seconds).all()
    assert_same_results("r.h5", "program.h5")


def test_a_pickle_does_not_read_a_file_whose_grid_has_grown():
    z = np.arange(50.0) % 7
    with cosplit.sweep(z, chi=[1, 2], mu=[0.1], output="k.h5") as grid:
        kept = pickle.dumps(grid)
    cosplit.sweep(z, chi=[0.01, 1, 2], mu=[0.1], output="k.h5").close()
    with pytest.raises(ValueError, match="has changed since it was opened"):
        pickle.loads(kept).solution.sel(chi=1).load()
