"""Objects of mpi4py and petsc4py, which must belong to the libraries that cosplit runs on."""
import functools
import sys
from typing import Any

from .arrays import is_of
from .compiled import core


def handle_of(comm: Any) -> int:
    if is_of(comm, "petsc4py.PETSc", "Comm"):
        comm = comm.tompi4py()
    if not is_of(comm, "mpi4py.MPI", "Intracomm") or not comm:
        raise ValueError("comm needs an intracommunicator of mpi4py, such as MPI.COMM_WORLD")
    theirs, own = sys.modules["mpi4py.MPI"].Get_library_version(), core().mpi_library()
    if theirs.rstrip("\0").split() != own.split():
        raise ValueError(
            f"mpi4py runs on {theirs:.40}, but cosplit on {own:.40}; build both on one"
        )
    return int(comm.py2f())


@functools.lru_cache(maxsize=None)
def require_same_petsc() -> None:
    database = sys.modules["petsc4py.PETSc"].Options()
    database["cosplit_probe"] = 1
    shared = core().has_petsc_option("cosplit_probe")
    del database["cosplit_probe"]
    if not shared:
        raise ValueError("petsc4py runs on another PETSc than cosplit; build both on one")
