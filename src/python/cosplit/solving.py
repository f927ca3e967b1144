"""The calls that need the compiled part."""
import atexit
import numbers
import os
import shutil
import tempfile
import warnings
from typing import TYPE_CHECKING, Any, Callable, Optional, Union

import numpy as np

from . import results
from .cautions import ConvergenceWarning, CosplitWarning
from .changes import signals_of
from .compiled import core
from .fit import Fit, fit_of
from .keywords import in_python, spelt
from .progress import Display
from .request import Request
from .series import series_of
from .terms import is_own, term_of

if TYPE_CHECKING:
    import pandas
    import xarray

Progress = Union[bool, Callable[[float], object]]


def run(work: Callable[[Any], Any], progress: Progress = False) -> Any:
    """Gives `work` the function to call with its progress, and translates its refusal."""
    refusal = core().InputError
    if not isinstance(progress, bool) and not callable(progress):
        raise ValueError("progress needs True, False or a function")
    display = Display() if progress is True else None
    try:
        return work(display or progress or None)
    except refusal as error:
        raise ValueError(in_python(str(error))) from None
    finally:
        if display:
            display.clear()


def solve(z: Any, options: dict[str, Any], comm: Any, progress: Progress) -> Fit:
    def work(display: Any) -> Fit:
        request = Request(z, options, comm)
        values, *layout, items, notes, doubts, series = core().fit(request, display)
        local, extents, order, alike = layout
        x = request.shaped(values, local, extents, order, alike, len(items) > 1)
        fit = fit_of(x, items, notes, [in_python(doubt) for doubt in doubts])
        fit._signals = signals_of(request, values, series)
        fit._series = series_of(request, x, series)
        return fit

    fit: Fit = run(work, progress)
    if fit.converged is not True:
        for verdict in fit._verdicts(failures_only=True):
            warnings.warn(verdict, ConvergenceWarning, 3)
    for doubt in fit.warnings:
        warnings.warn(doubt, CosplitWarning, 3)
    return fit


def denoise(
    z: Any = None,
    *,
    chi: Any = None,
    mu: Any = None,
    comm: Any = None,
    progress: Progress = True,
    **options: Any,
) -> Fit:
    """Removes noise from a signal, an image, a volume or a batch, by total variation.

    z: any real array-like, a petsc4py vector or the name of a file. It is never changed. The
        columns of a DataFrame are solved one by one, and what is masked is filled in.
    chi: the weight of the penalty.
    mu: the size up to which the penalty is quadratic, or 0. Where either is left out, a search
        chooses it. Of a list, the value with the best score is taken.
    comm: an mpi4py communicator, whose ranks share the work. Each passes the same arguments.
    progress: whether long work shows it, or a function to call with the share that is done.
    options: those of the command line, such as prior="tv2" for trends, couple="colour" for
        photographs, axes="zyx", loss="l1", weights=w or rtol=1e-6. `prior` may be a matrix.
        `print(cosplit.options())` lists them.

    Raises ValueError for bad input, and warns if the solve did not converge.
    """
    return solve(z, {"chi": chi, "mu": mu, **options}, comm, progress)


def restore(
    z: Any = None,
    operator: Any = None,
    *,
    chi: Any = None,
    mu: Any = None,
    comm: Any = None,
    progress: Progress = True,
    **options: Any,
) -> Fit:
    """Finds x from z = operator(x) + noise, with prior="wavelet" or prior="tv".

    operator: a blur's kernel, a matrix (dense, SciPy sparse or petsc4py), or text such as
        "blur:gaussian:2". A dense array is a matrix if it has a row for each value of z. A blur of
        real data needs boundary="unknown".

    The rest is as in `denoise`.
    """
    job = {"problem": "restore", "operator": operator, "chi": chi, "mu": mu, **options}
    return solve(z, job, comm, progress)


def deblur(
    z: Any = None,
    psf: Any = None,
    *,
    chi: Any = None,
    mu: Any = None,
    comm: Any = None,
    progress: Progress = True,
    **options: Any,
) -> Fit:
    """Sharpens a picture: `restore` with prior="tv", boundary="unknown" and normalize=True.

    psf: the blur's kernel, with its centre in the middle, or the name of its file, or text such as
        "blur:gaussian:2".

    The rest is as in `denoise`.
    """
    job = {"problem": "deblur", "operator": psf, "chi": chi, "mu": mu, **options}
    return solve(z, job, comm, progress)


def solve_equation(
    a: Any,
    b: Any,
    z: Any,
    *,
    c: Any = None,
    comm: Any = None,
    progress: Progress = True,
    **options: Any,
) -> Fit:
    """Solves a(x) + b(x) = z for monotone operators; with `c`, a(x) + b(x) + c(x) = z.

    a, b, c: each a matrix, a `Term`, or a function that applies it. `a` carries the strong
        monotonicity. With `c`, which must be cocoercive, the others need resolvents.
    options: alpha and rho are the cocoercivity and the strong monotonicity of `a`, and beta is the
        cocoercivity of `b`. For matrices they are proven.

    The rest is as in `denoise`.
    """
    if c is None and not is_own(a) and not is_own(b):
        job = {"problem": "equation", "matrix_a": a, "matrix_b": b, **options}
        return solve(z, job, comm, progress)
    sides = [
        term_of(a, options.pop("alpha", None), options.pop("rho", None)),
        term_of(b, options.pop("beta", None)),
    ]
    sides += [] if c is None else [term_of(c)]
    return solve(z, {"terms": lambda chi, mu: sides, **options}, comm, progress)


def temporary_output() -> str:
    folder = tempfile.mkdtemp(prefix="cosplit-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return os.path.join(folder, "sweep.h5")


def is_task(task: Any) -> bool:
    whole = np.shape(task) == (2,) and all(isinstance(part, numbers.Integral) for part in task)
    return whole and bool(0 <= task[0] < task[1] <= 10**6)


def labelled(result: "xarray.Dataset", request: Request) -> "xarray.Dataset":
    for name, labels in request.labels.coordinates.items() if request.labels else ():
        if result.sizes.get(name) == len(labels):
            result.coords[name] = (name, np.asarray(labels.to_flat_index()))
    return result


def sweep(
    z: Any = None,
    *,
    chi: Any = None,
    mu: Any = None,
    output: Union[str, "os.PathLike[str]", None] = None,
    comm: Any = None,
    ranks_per_job: int = 1,
    task: Optional[tuple[int, int]] = None,
    progress: Progress = True,
    **options: Any,
) -> "Optional[xarray.Dataset]":
    """Solves a grid of (chi, mu), and returns the result file as `open` does.

    chi, mu: lists, or text such as "0.1:10:log:9". Those left out are chosen.
    output: the result file. Only the points that it lacks are computed, whether Python, C or the
        command line began it. Without one, a temporary file lasts as long as the interpreter.
    ranks_per_job: how many of the ranks of `comm` share a point.
    task: (i, n) solves share i of n, and returns None; `merge` then gathers the shares.
    options: as in `denoise`. With operator=, it restores. With terms= and name=, it solves
        the equation of the sides that terms(chi, mu) returns; see `solve_equation`.

    Ctrl-C saves the work before it raises KeyboardInterrupt.
    """
    job = {"chi": chi, "mu": mu, **options}
    for keyword, problem in (("operator", "restore"), ("matrix_a", "equation")):
        if job.get(keyword) is not None:
            job.setdefault("problem", problem)
    if not isinstance(ranks_per_job, numbers.Integral) or not 0 < ranks_per_job < 2**31:
        raise ValueError(f"ranks_per_job needs a whole number from 1, not {ranks_per_job!r}")
    if task is not None and not is_task(task):
        raise ValueError(f"task needs (i, n) with 0 <= i < n <= 1000000, not {task!r}")
    ranks = getattr(getattr(z, "comm", None) if comm is None else comm, "size", 1)
    if output is None and (task is not None or ranks > 1):
        raise ValueError("output is missing; tasks and ranks need a result file that all can reach")
    job["output"] = path = temporary_output() if output is None else output
    if output is None and "terms" in job:
        job.setdefault("name", "own")

    request = run(lambda _: Request(z, job, comm))
    unconverged, doubts = run(
        lambda display: core().sweep(request, display, ranks_per_job, task), progress
    )
    for kind, texts in ((ConvergenceWarning, unconverged), (CosplitWarning, doubts)):
        for text in texts:
            warnings.warn(in_python(text), kind, 2)
    return labelled(results.open(path), request) if task is None else None


def merge(path: Union[str, "os.PathLike[str]"]) -> "xarray.Dataset":
    """Gathers the finished points of a sweep into its result file, and opens that."""
    run(lambda _: core().merge(os.fsencode(path)))
    return results.open(path)


def rates(
    alpha: float,
    beta: float,
    rho: float,
    *,
    setting: str = "gradient",
    tau: Any = None,
    rtol: float = 1e-8,
) -> "pandas.DataFrame":
    """The best step and the rate of each solver that applies, as `cosplit rates` gives them.

    alpha, rho: the cocoercivity and the strong monotonicity of A.
    beta: the cocoercivity of B.
    setting: "gradient", or "cocoercive" if A or B is no gradient.
    tau: steps at which to give the rates instead.
    rtol: the reduction of the error that `iterations` are for.
    """
    import pandas

    steps = None if tau is None else spelt("tau", tau)
    if not all(isinstance(constant, numbers.Real) for constant in (alpha, beta, rho)):
        raise ValueError("alpha, beta and rho need numbers")
    constants = float(alpha), float(beta), float(rho)
    rows = run(lambda _: core().rates(*constants, str(setting), steps, spelt("rtol", rtol)))
    names = ["solver", "tau", "rate", "gap", "iterations", "tau_limit", "averaging"]
    return pandas.DataFrame(rows, columns=names).set_index("solver")
