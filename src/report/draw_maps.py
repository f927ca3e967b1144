"""Iterations, score and fastest solver over (χ, μ)."""
from typing import Any, Iterator

import matplotlib
import numpy as np
from matplotlib.colors import ListedColormap, LogNorm
from matplotlib.patches import Patch

if not __package__:
    __import__("standalone").adopt(globals())

from .result import Array, Result
from .style import ABSENT, STAR, Drawing, canvas, colour, legend_beside, line_of, plain

GREY_NOTE = "Grey cells are pending or did not converge."


def label_axis(axis: Any, values: Array, name: str, most: int) -> None:
    places = np.arange(0, len(values), -(-len(values) // most))
    axis.set_ticks(places, [f"{float(f'{value:.3g}'):g}" for value in np.sort(values)[places]])
    axis.set_label_text(name)


def show_map(axes: Any, result: Result, values: Array, ticks: int = 8, **look: Any) -> Any:
    """Cells are of equal size, so that any spacing of the grid works."""
    ordered = values[np.ix_(np.argsort(result.chi), np.argsort(result.mu))]
    axes.set_facecolor(ABSENT)
    image = axes.imshow(ordered.T, origin="lower", aspect="auto", interpolation="nearest", **look)
    label_axis(axes.xaxis, result.chi, "χ", ticks)
    label_axis(axes.yaxis, result.mu, "μ", 6)
    return image


def plot_along(axes: Any, result: Result, values: Array, **look: Any) -> None:
    """For a grid in which only one of χ and μ varies."""
    name, axis = ("χ", result.chi) if len(result.chi) > 1 else ("μ", result.mu)
    order = np.argsort(axis)
    look["markevery"] = max(1, len(axis) // 40)
    axes.plot(axis[order], values.ravel()[order], **look)
    axes.set_xlabel(name)
    least = axis[axis > 0].min()
    if axis.max() > 10 * least and axis.min() == 0:
        axes.set_xscale("symlog", linthresh=least, linscale=0.7)
    elif axis.max() > 10 * least:
        axes.set_xscale("log")


def is_plane(result: Result) -> bool:
    return len(result.chi) > 1 and len(result.mu) > 1


def draw_iterations(result: Result) -> Drawing:
    counts = np.maximum(result.converged("iterations"), 1)
    if not is_plane(result):
        figure, (axes,) = canvas(3.4)
        for solver, values in zip(result.solvers, counts):
            plot_along(axes, result, values, **line_of(solver))
        axes.set(yscale="log", ylabel="iterations")
        legend_beside(axes)
        return Drawing("iterations", "Iterations", "Of the points that converged.", figure)
    columns = min(len(result.solvers), 3)
    rows = -(-len(result.solvers) // columns)
    figure, panels = canvas(0.8 + 2.4 * rows, rows, columns)
    norm = LogNorm(np.nanmin(counts), max(np.nanmax(counts), 2 * np.nanmin(counts)))
    for axes, solver, values in zip(panels, result.solvers, counts):
        image = show_map(axes, result, values, ticks=(8, 5, 3)[columns - 1], norm=norm)
        axes.set_title(plain(solver))
    for axes in panels[len(result.solvers) :]:
        axes.set_visible(False)
    figure.colorbar(image, ax=list(panels), label="iterations", aspect=15 * rows)
    return Drawing("iterations", "Iterations", f"One scale for all solvers. {GREY_NOTE}", figure)


def draw_score(result: Result, score: str, row: int, column: int) -> Drawing:
    higher_is_better = score == "psnr"
    scores = result.converged(score)
    values = np.fmax.reduce(scores) if higher_is_better else np.fmin.reduce(scores)
    label = "PSNR in dB" if higher_is_better else result.score_label
    caption = f"{'Higher' if higher_is_better else 'Lower'} is better; the star is the best point."
    figure, (axes,) = canvas(3.4)
    if is_plane(result):
        # A few hopeless points must not use up the scale.
        least, most = np.nanpercentile(values, (20, 100) if higher_is_better else (0, 80))
        image = show_map(
            axes,
            result,
            values,
            vmin=least,
            vmax=most,
            cmap=matplotlib.colormaps["viridis" if higher_is_better else "viridis_r"],
        )
        figure.colorbar(image, label=label, extend="min" if higher_is_better else "max")
        axes.plot(
            (result.chi < result.chi[row]).sum(), (result.mu < result.mu[column]).sum(), **STAR
        )
        caption += f" {GREY_NOTE}"
    else:
        plot_along(axes, result, values, color="black", marker=".")
        place = result.chi[row] if len(result.chi) > 1 else result.mu[column]
        axes.plot(place, values[row, column], **STAR)
        axes.set_ylabel(label)
    return Drawing("score", "Score", caption, figure)


def draw_fastest(result: Result) -> Drawing:
    seconds = np.nan_to_num(result.converged("seconds"), nan=np.inf, posinf=np.inf)
    winners = np.where(np.isfinite(seconds).any(axis=0), seconds.argmin(axis=0), np.nan)
    figure, (axes,) = canvas(3.0 if len(result.mu) > 1 else 1.8)
    show_map(
        axes,
        result,
        winners,
        vmin=-0.5,
        vmax=len(result.solvers) - 0.5,
        cmap=ListedColormap([colour(solver) for solver in result.solvers]),
    )
    legend_beside(
        axes,
        handles=[
            Patch(color=colour(solver), label=plain(solver))
            for place, solver in enumerate(result.solvers)
            if (winners == place).any()
        ],
    )
    return Drawing(
        "fastest",
        "Fastest solver",
        f"By measured time, which is noisy for very short solves. {GREY_NOTE}",
        figure,
    )


def draw(result: Result) -> Iterator[Drawing]:
    if result.reason[0].size == 1 or not (result.reason > 0).any():
        return
    best = result.best()
    if best is not None and result.score is not None:
        yield draw_score(result, result.score, best[1], best[2])
    if not result.solved_directly()[result.reason > 0].all():
        yield draw_iterations(result)
    if len(result.solvers) > 1:
        yield draw_fastest(result)
