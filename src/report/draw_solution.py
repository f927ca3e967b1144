"""The input beside the solution and the residual."""
from typing import Any, Optional

import numpy as np
from matplotlib.dates import ConciseDateFormatter

if not __package__:
    __import__("standalone").adopt(globals())

from .residual import residual_of
from .result import Array, Index, Result
from .style import DATA, Drawing, canvas, colour, legend_beside, plain

MOST_SAMPLES = 6000
MOST_PIXELS_ACROSS = 1024


class Observed:
    """The input, with NaN where its weight is 0."""

    def __init__(self, result: Result) -> None:
        self.file = result.file
        self.shape, self.ndim = self.file["input"].shape, self.file["input"].ndim

    def __getitem__(self, index: Any) -> Array:
        return np.where(self.file["weights"][index] > 0, self.file["input"][index], np.nan)


class FirstChannel:
    """Of series that share their samples, which a file holds as an image of one row."""

    def __init__(self, dataset: Any) -> None:
        self.dataset, self.ndim = dataset, dataset.ndim - 2
        self.shape = (*dataset.shape[:-3], dataset.shape[-2])

    def __getitem__(self, index: tuple[Any, ...]) -> Any:
        *point, samples = (*index, slice(None))[: self.ndim]
        return self.dataset[(*point, 0, samples, 0)]


def as_drawn(dataset: Any, index: tuple[int, ...]) -> Any:
    is_series = dataset.ndim - len(index) == 3 and dataset.shape[-3] == 1
    return FirstChannel(dataset) if is_series else dataset


def read_signal(dataset: Any, index: tuple[int, ...]) -> tuple[Array, Array]:
    """Places and values. Of a long signal, the extremes of each stretch, so that peaks show."""
    length = dataset.shape[-1]
    if length <= MOST_SAMPLES:
        return np.arange(length), dataset[index]
    stretch = -(-2 * length // MOST_SAMPLES)
    starts = np.arange(0, length, stretch)
    pieces = (dataset[(*index, slice(start, start + stretch))] for start in starts)
    extremes = [(np.fmin.reduce(piece), np.fmax.reduce(piece)) for piece in pieces]
    return np.repeat(starts, 2), np.ravel(extremes)


def read_image(dataset: Any, index: tuple[int, ...]) -> Array:
    rows, columns = dataset.shape[len(index) :][:2]
    every = slice(None, None, -(-max(rows, columns) // MOST_PIXELS_ACROSS))
    return np.asarray(dataset[(*index, every, every)])


def is_signal(dataset: Any, index: tuple[int, ...]) -> bool:
    return bool(dataset.ndim - len(index) == 1)


def plot_signal(
    axes: Any, result: Result, dataset: Any, index: tuple[int, ...], **look: Any
) -> None:
    samples, values = read_signal(dataset, index)
    name, places = result.positions(samples)
    axes.plot(places, values, marker="." if len(values) < 60 else None, **look)
    axes.set(xlabel=plain(name), ylabel="value")
    if places.dtype.kind == "M":
        dated = result.note("position_kind") != "time"
        locator = axes.xaxis.get_major_locator()
        axes.xaxis.set_major_formatter(ConciseDateFormatter(locator, show_offset=dated))


def show_image(axes: Any, image: Array, limits: tuple[float, float], extents: Any) -> Any:
    """Gaps are orange. Of channels that are no colours it shows the first."""
    if image.ndim == 3 and image.shape[2] != 3:
        image = image[..., 0]
    scaled = np.clip((image - limits[0]) / ((limits[1] - limits[0]) or 1), 0, 1)
    rows, columns = extents[:2]
    axes.set(xlabel="column", ylabel="row", facecolor="#EE7733")
    if image.ndim == 3:
        scaled = np.dstack([np.nan_to_num(scaled), ~np.isnan(image).any(axis=2)])
    return axes.imshow(
        scaled if image.ndim == 3 else image,
        cmap="gray",
        vmin=limits[0],
        vmax=limits[1],
        extent=(-0.5, columns - 0.5, rows - 0.5, -0.5),
        aspect="equal" if 1 / 8 < rows / columns < 8 else "auto",
    )


def limits_of(values: Array) -> tuple[float, float]:
    """A few overshoots must not grey the whole picture."""
    finite = values[np.isfinite(values)]
    return (
        (float(np.percentile(finite, 0.2)), float(np.percentile(finite, 99.8)))
        if finite.size
        else (0, 1)
    )


def central_slices(dataset: Any, index: tuple[int, ...]) -> list[Array]:
    """Across z, across y and across x."""
    extents = dataset.shape[len(index) :][:3]
    every = [slice(None, None, -(-extent // MOST_PIXELS_ACROSS)) for extent in extents]
    return [
        np.asarray(dataset[(*index, *every[:axis], extents[axis] // 2, *every[axis + 1 :])])
        for axis in range(3)
    ]


def show_volumes(result: Result, panels: list[tuple[str, Any, tuple[int, ...]]]) -> Any:
    """A row of three orthogonal slices for each, all on the scale of the last."""
    figure, axes = canvas(3.0 * len(panels), len(panels), 3)
    slices = [central_slices(dataset, where) for _, dataset, where in panels]
    limits = limits_of(np.concatenate([image.ravel() for image in slices[-1]]))
    spacing = [float(size) for size in (result.note("spacing") or "1,1,1").split(",")]
    names = ("slice", "row", "column")
    for row, (name, dataset, where) in enumerate(panels):
        extents = dataset.shape[len(where) :]
        for axis, image in enumerate(slices[row]):
            down, across = (other for other in range(3) if other != axis)
            panel = axes[3 * row + axis]
            shown = show_image(panel, image, limits, (extents[down], extents[across]))
            title = f"{name}, {names[axis]} {extents[axis] // 2}"
            panel.set(title=title, xlabel=names[across], ylabel=names[down])
            aspect = spacing[down] / spacing[across] if len(spacing) == 3 else 1
            panel.set_aspect(
                aspect if 1 / 8 < aspect * extents[down] / extents[across] < 8 else "auto"
            )
    if slices[-1][0].ndim == 2:
        figure.colorbar(shown, ax=axes, label="value", shrink=0.6)
    return figure


def draw(result: Result, index: Optional[Index]) -> Drawing:
    data = Observed(result) if "weights" in result.file else result.file["input"]
    panels: list[tuple[str, Any, tuple[int, ...]]] = [("input", data, ())]
    caption = "The input. This result has no solution to show."
    if index is not None and result.has_solution(index):
        panels.append(("solution", result.file["solution"], index))
        caption = f"The input, and the solution by {result.used(index)}{result.place_of(index)}."
    volumes = [panel for panel in panels if result.is_volume(panel[0])]
    if volumes:
        return Drawing("solution", "Input and solution", caption, show_volumes(result, volumes))
    panels = [(name, as_drawn(dataset, where), where) for name, dataset, where in panels]
    if isinstance(panels[-1][1], FirstChannel):
        caption += " It shows the first channel."
    looks = {
        "input": {"color": DATA, "linewidth": 0.8},
        "solution": {"color": colour(result.used(index)) if index else DATA, "linewidth": 1.5},
    }

    signals = [is_signal(dataset, where) for _, dataset, where in panels]
    overlaid = (
        all(signals) and result.has_penalty and panels[0][1].shape[0] == panels[-1][1].shape[-1]
    )
    figure, axes = canvas(3.4 if all(signals) else 4.2, 1, 1 if overlaid else len(panels))
    images = {
        name: read_image(dataset, where)
        for (name, dataset, where), signal in zip(panels, signals)
        if not signal
    }
    shown = []
    for place, (name, dataset, where) in enumerate(panels):
        panel = axes[0 if overlaid else place]
        if name in images:
            limits = limits_of(images.get("solution", images[name]))
            shown.append(show_image(panel, images[name], limits, dataset.shape[len(where) :]))
        else:
            plot_signal(panel, result, dataset, where, label=name, **looks[name])
        panel.set_title("" if overlaid else name)
    if overlaid:
        legend_beside(axes[0])
    if shown and all(image.ndim == 2 for image in images.values()):
        figure.colorbar(shown[-1], ax=axes[-1], label="value", shrink=0.8)
    return Drawing("solution", "Input and solution", caption, figure)


def draw_residual(result: Result, index: Optional[Index]) -> Optional[Drawing]:
    if index is None or not result.has_solution(index):
        return None
    residual = residual_of(result, index)
    if residual is None:
        return None
    caption = "What the solution leaves of the input. It should look like noise, with no structure."
    if result.is_volume("input"):
        figure = show_volumes(result, [("residual", residual, ())])
    elif as_drawn(residual, ()).ndim == 1:
        figure, (axes,) = canvas(2.6)
        plot_signal(axes, result, as_drawn(residual, ()), (), color=DATA, linewidth=0.8)
    else:
        figure, (axes,) = canvas(4.2)
        reach = float(np.nanpercentile(abs(residual), 99.8))
        shown = show_image(axes, read_image(residual, ()), (-reach, reach), residual.shape)
        if residual.ndim == 2:
            figure.colorbar(shown, ax=axes, label="residual", shrink=0.8)
    if result.note("boundary") == "unknown":
        caption += " At the edge it depends on what lies outside the picture, and is left out."
    return Drawing("residual", "Residual", caption, figure)
