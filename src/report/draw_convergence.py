"""Error or residual against iteration, under the bounds of the theory."""
from typing import Any, Optional

import numpy as np

if not __package__:
    __import__("standalone").adopt(globals())

from .result import Index, Result
from .style import Drawing, canvas, legend_beside, line_of, plain

# Their residuals need not fall at every step, so the rate does not bound them.
WITH_MOMENTUM = ("fista", "pdhg")


def plot_histories(axes: Any, result: Result, row: int, column: int) -> bool:
    """Returns whether there was anything to plot."""
    measure = "error" if "history_error" in result.file else "residual"
    counts, extremes = [], []
    for place, solver in enumerate(result.solvers):
        index = (place, row, column)
        history = result.history(index)
        positive = history[measure][history[measure] > 0]
        if len(positive) == 0:
            continue
        used, steps = result.used(index), history["iteration"]
        look = line_of(used)
        look["label"] = plain(used if used == solver else f"{solver}: {used}")
        if len(steps) < 3:
            look["markevery"] = None
        axes.plot(steps, np.where(history[measure] > 0, history[measure], np.nan), **look)
        bound = history.get("bound", history["residual"][0] * result.values["rate"][index] ** steps)
        if result.values["gap"][index] > 0 and ("bound" in history or used not in WITH_MOMENTUM):
            axes.plot(steps, bound, color=look["color"], linestyle="--", linewidth=0.9)
        counts.append(max(steps[-1], 1))
        extremes += [positive.min(), positive.max()]
    if not counts:
        return False
    if any(line.get_linestyle() == "--" for line in axes.lines):
        axes.plot([], [], color="black", linestyle="--", linewidth=0.9, label="bound")
    axes.set(
        yscale="log",
        xlabel="iteration",
        ylim=(min(extremes) / 5, max(extremes) * 50),
        ylabel="distance from the solution" if measure == "error" else "residual",
    )
    if max(counts) > 15 * min(counts):
        axes.set_xscale("symlog", linthresh=1, linscale=0.5)
    axes.set_xlim(left=0)
    return True


def draw(result: Result, index: Optional[Index]) -> Optional[Drawing]:
    if index is None or "history_iteration" not in result.file:
        return None
    figure, (axes,) = canvas(4.0)
    if not plot_histories(axes, result, index[1], index[2]):
        return None
    legend_beside(axes)
    theory = ""
    if any(line.get_linestyle() == "--" for line in axes.lines):
        estimated = result.note("constants") == "estimated"
        claim = "predicts from estimated constants" if estimated else "guarantees"
        theory = f" Dashed lines are what the theory {claim}."
    elif not result.values["gap"][index] > 0:
        theory = " The theory guarantees no rate here."
    return Drawing(
        "convergence", "Convergence", f"Each solver{result.place_of(index)}.{theory}", figure
    )
