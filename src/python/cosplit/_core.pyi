"""The compiled part. Its functions take a Request of request.py."""
from typing import Any, Callable, Optional

from numpy.typing import NDArray

_Progress = Optional[Callable[[float], object]]

class InputError(ValueError): ...

# The values; whether they are this rank's alone; their extents, and the order in which they have
# those axes; whether they are like the data; a tuple for each item; notes; warnings; and of
# signals, the fields of a Series.
def fit(
    request: object, progress: _Progress
) -> tuple[
    NDArray[Any],
    bool,
    list[int],
    list[int],
    bool,
    list[tuple[Any, ...]],
    dict[str, str],
    list[str],
    Optional[tuple[list[str], int, int, NDArray[Any], float]],
]: ...

# The columns of a table for each item.
def changes(
    request: object, solutions: NDArray[Any], mus: list[float], least: float
) -> list[dict[str, list[Any]]]: ...

# What did not converge, and other warnings.
def sweep(
    request: object, progress: _Progress, ranks_per_job: int, task: Optional[tuple[int, int]]
) -> tuple[list[str], list[str]]: ...
def merge(path: bytes) -> None: ...

# The pixels of one item of the data, and whether it is a signal.
def pixels(request: object) -> tuple[int, bool]: ...

# Raises on all ranks if any has a fault, or they differ in `alike`.
def agree(request: object, fault: str, alike: str) -> None: ...
def rates(
    alpha: float, beta: float, rho: float, setting: str, tau: Optional[bytes], rtol: bytes
) -> list[tuple[Any, ...]]: ...

# The name, the value and the help of each.
def options() -> list[tuple[str, str, str]]: ...
def accepts(option: str, text: str) -> bool: ...
def explain(reason: str) -> str: ...
def describe_proof(error: float, objective: float, count: int) -> str: ...
def describe_progress(share: float, elapsed: float) -> str: ...
def mpi_library() -> str: ...
def has_petsc_option(name: str) -> bool: ...
