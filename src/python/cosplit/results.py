"""Result files. Nothing here needs MPI or the compiled part."""
import os
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any, Optional, Union

import numpy as np

from . import netcdf
from .cautions import CosplitWarning
from .report import scores

if TYPE_CHECKING:
    import xarray
    from matplotlib.figure import Figure

Source = Union[str, "os.PathLike[str]", "xarray.Dataset"]
POINT = ("solver", "chi", "mu")


def require_file(path: Path) -> None:
    unmerged = any(Path(f"{path}.parts").glob("part-*.h5"))
    remedy = f"gather them with cosplit.merge({str(path)!r}), or cosplit merge on the cluster"
    if unmerged and not path.exists():
        raise FileNotFoundError(f"{path} has only parts so far; {remedy}")
    if Path(f"{path}.parts").is_dir() and not path.exists():
        raise FileNotFoundError(f"the sweep {path} has begun, but has no finished point yet")
    if not path.is_file():
        raise FileNotFoundError(f"cannot read {path}: there is no such file")
    if unmerged:
        warnings.warn(f"some finished points are not yet in {path}; {remedy}", CosplitWarning, 3)


def open(path: Union[str, "os.PathLike[str]"]) -> "xarray.Dataset":
    """A result file, with the axes solver, chi and mu. Values are read only as they are needed."""
    if not isinstance(path, (str, os.PathLike)):
        raise ValueError(f"this needs a result file or its Dataset, not a {type(path).__name__}")
    path = Path(path)
    require_file(path)
    try:
        result = netcdf.open_dataset(path)
    except OSError:
        raise ValueError(f"{path} is damaged, or is no cosplit result") from None
    fault = scores.fault_of(result.attrs)
    if fault:
        result.close()
        raise ValueError(f"{path} {fault}")
    result["solver_used"].load()  # netCDF4 cannot pick from text by arrays of indices
    pending = int((result["reason"] == 0).sum())
    if pending:
        text = f"{pending} of the {result['reason'].size} points of {path} are still pending"
        warnings.warn(text, CosplitWarning, 2)
    return result


def best_places(result: Any, score: Optional[str]) -> tuple[Any, list[str]]:
    """For each item, the place along solver, chi and mu, or -1; and the doubts about them."""

    def by_item(name: str) -> Any:
        array = result[name]
        lacking = [axis for axis in ("item", *POINT) if axis not in array.dims]
        return array.reset_coords(drop=True).expand_dims(lacking).transpose("item", *POINT).values

    converged = by_item("reason") > 0
    losses = np.where(converged, scores.loss_of(score, by_item(score)) if score else 0, np.nan)
    if score is None and losses[0, 0].size > 1:
        raise ValueError("no point is best without a score; give the sweep score= or truth=")
    noise = result["noise"].values if "noise" in result else scores.noise_in(result.attrs)
    sigmas = np.broadcast_to(noise, len(losses))
    chi, mu = (np.atleast_1d(result[name].values) for name in ("chi", "mu"))
    size = result["input"].size // len(losses) if "input" in result else np.inf
    places = np.full((len(losses), 3), -1)
    items_of: dict[str, list[int]] = {}
    for item, (loss, sigma) in enumerate(zip(losses, sigmas)):
        doubts = ["no converged point has a score, so none is best"]
        if not np.isnan(loss).all():
            places[item] = np.unravel_index(np.nanargmin(loss), loss.shape)
            grid = scores.Grid(str(score), loss, chi, mu, sigma)
            doubts = grid.doubts(tuple(places[item]), size) if loss[0].size > 1 else []
        for doubt in doubts:
            items_of.setdefault(doubt, []).append(item)
    if "item" not in result.dims:
        return places, list(items_of)
    names = result["item"].values
    return places, [
        f"for the items {names[items].tolist()!s:.200}, {doubt}"
        for doubt, items in items_of.items()
    ]


def best(result: Source) -> "xarray.Dataset":
    """The converged point with the best score; of a batch, that of each item.

    The attribute `score` names it. It warns if the point lies on the edge of the grid, or the score
    misleads. An item without such a point is NaN.
    """
    import xarray

    grid: Any = result if isinstance(result, xarray.Dataset) else open(result)
    if "reason" not in grid:
        raise ValueError("best needs the variable reason, which says which points have converged")
    places, doubts = best_places(grid, scores.score_in(grid, grid.attrs))
    found = places[:, 0] >= 0
    if not found.any():
        raise ValueError("no converged point has a score, so none is best")
    for doubt in [*grid.attrs.get("warning", "").splitlines(), *doubts]:
        warnings.warn(doubt.replace("χ", "chi").replace("μ", "mu"), CosplitWarning, 2)
    is_batch = "item" in grid.dims
    where = {
        axis: xarray.DataArray(along, dims="item") if is_batch else along[0]
        for axis, along in zip(POINT, places.T)
        if axis in grid.dims
    }
    chosen: xarray.Dataset = grid.isel(where)
    if found.all():
        return chosen
    chosen = chosen.reset_coords([axis for axis in ("chi", "mu") if axis in where])
    names = [name for name in chosen.data_vars if "chi" in grid[name].coords or name in POINT]
    return chosen.assign(
        {name: chosen[name].where(xarray.DataArray(found, dims="item")) for name in names}
    ).set_coords(["chi", "mu"])


def figures(result: Source, item: Union[str, int, None] = None) -> "dict[str, Figure]":
    """The figures of `cosplit report` by their names, as Matplotlib figures.

    result: a file, or what `open` or `sweep` gave. All of its points are drawn.
    item: of a batch, the name or the number of the one to draw.
    """
    from .report.publish import drawings_of
    from .report.result import Refusal, Result

    grid: Any = None if isinstance(result, (str, os.PathLike)) else result
    path = result if grid is None else getattr(grid, "encoding", {}).get("source")
    if path is None:
        raise ValueError("figures needs a result file, or a Dataset that still knows its file")
    if grid is not None and item is None and "item" in grid.coords:
        item = grid["item"].values.flat[0] if grid["item"].size == 1 else None
    require_file(Path(path))
    try:
        stored = Result(Path(path), None if item is None else str(item))
    except Refusal as refusal:
        raise ValueError(str(refusal).replace("-item", "item")) from None
    with stored.whole:
        if grid is not None and stored.note("fingerprint") != grid.attrs.get("fingerprint"):
            raise ValueError(f"{path} now holds another job than this Dataset")
        return {drawing.name: drawing.figure for drawing in drawings_of(stored)}
