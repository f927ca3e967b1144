"""A result file. The numbers of all points are loaded; histories and solutions, on request."""
from pathlib import Path
from typing import Any, Optional

import h5py
import numpy as np
from numpy.typing import NDArray

if not __package__:
    __import__("standalone").adopt(globals())

from . import scores
from .items import ItemView, item_names

Array = NDArray[Any]
Index = tuple[int, int, int]


class Refusal(Exception):
    """Bad usage or input. The message names the cause and the remedy."""


class Result:
    """Of a batch it is one item: that name or number, or else the first that is solved."""

    def __init__(self, path: Path, item: Optional[str] = None) -> None:
        if not path.is_file():
            raise Refusal(f"cannot read {path}: there is no such file")
        try:
            self.file = h5py.File(path, "r")
        except OSError:
            raise Refusal(f"{path} is damaged, or is no cosplit result") from None
        if scores.fault_of(self.file.attrs):
            raise Refusal(f"{path} {scores.fault_of(self.file.attrs)}")
        self.path = path
        self.whole = self.file
        self.items = item_names(self.file)
        self.item = self.item_named(item)
        if self.items:
            self.file = ItemView(self.whole, self.item)
        self.solvers: list[str] = list(self.file["solver"].asstr()[...])
        self.chi: Array = self.file["chi"][...]
        self.mu: Array = self.file["mu"][...]
        self.values: dict[str, Array] = {
            name: dataset[...]
            for name, dataset in self.file.items()
            if dataset.shape == self.file["reason"].shape
            and dataset.dtype.kind in "if"
            and name not in ("input", "weights", "kernel")
        }
        if self.searched:
            self.chi, self.mu = (self.values[f"chosen_{axis}"][0, 0] for axis in ("chi", "mu"))
        self.reason = self.values["reason"]
        flags = self.file["reason"].attrs
        self.reason_names = dict(zip(flags["flag_values"], flags["flag_meanings"].split()))

    def item_named(self, wanted: Optional[str]) -> int:
        if wanted is None:
            return int(np.argmax((self.whole["reason"][...] > 0).any(axis=(-3, -2, -1))))
        if wanted in self.items:
            return self.items.index(wanted)
        if wanted.isdecimal() and int(wanted) < len(self.items):
            return int(wanted)
        if not self.items:
            raise Refusal("-item applies only to a batch, and this is none")
        raise Refusal(
            f"there is no item {wanted!r}; give a name, or a number under {len(self.items)}"
        )

    @property
    def noise(self) -> float:
        if "noise" in self.whole:
            return float(self.whole["noise"][self.item])
        return scores.noise_in(self.file.attrs)

    def is_volume(self, name: str) -> bool:
        """Whether the dataset `input` or `solution` is a volume."""
        axes = (
            self.note("solution_axes")
            if name == "solution"
            else self.file[name].attrs.get("axes", "")
        )
        return "z" in axes

    def note(self, name: str) -> str:
        return str(self.file.attrs.get(name, ""))

    @property
    def has_penalty(self) -> bool:
        """An equation has no (χ, μ), and stores 0 for both."""
        return bool(self.chi.any() or self.mu.any())

    @property
    def score(self) -> Optional[str]:
        return scores.score_in(self.values, self.file.attrs)

    @property
    def score_label(self) -> str:
        in_words = {"whiteness": "whiteness", "held_out": "held-out error"}
        return in_words.get(str(self.score), str(self.score).upper())

    @property
    def searched(self) -> bool:
        return "search_chi" in self.file

    def converged(self, name: str) -> Array:
        """A dataset, with NaN where the solve did not converge."""
        return np.where(self.reason > 0, self.values[name], np.nan)

    def bounds(self) -> tuple[Array, Array]:
        """On the error and on the objective. Not every file has the second."""
        error = self.values["error_bound"]
        return error, self.values.get("objective_bound", np.full(error.shape, np.inf))

    def best(self) -> Optional[Index]:
        if self.score is None:
            return None
        loss = scores.loss_of(self.score, self.converged(self.score))
        return None if np.isnan(loss).all() else self.index_of(int(np.nanargmin(loss)))

    def shown(self) -> Optional[Index]:
        """The best point; without scores, a finished one near the middle of the grid."""
        if self.best() is not None or not self.reason.any():
            return self.best()
        _, rows, columns = np.indices(self.reason.shape)
        off_centre = abs(rows - (len(self.chi) - 1) / 2) + abs(columns - (len(self.mu) - 1) / 2)
        handicap = np.select([self.reason > 0, self.reason < 0], [0, self.reason.size], np.inf)
        return self.index_of(int(np.argmin(off_centre + handicap)))

    def index_of(self, number: int) -> Index:
        solver, row, column = np.unravel_index(number, self.reason.shape)
        return int(solver), int(row), int(column)

    def doubts_about(self, index: Index) -> list[str]:
        """What may make the best point, which is at `index`, a bad one."""
        loss = scores.loss_of(str(self.score), self.converged(str(self.score)))
        grid = scores.Grid(str(self.score), loss, self.chi, self.mu, self.noise)
        return grid.doubts(index, self.file["input"].size)

    def positions(self, samples: Array) -> tuple[str, Array]:
        """A label, and where those samples of the input lie. They rise, but may repeat."""
        if "position" not in self.file:
            return "sample", samples
        distinct, repeats = np.unique(samples, return_inverse=True)
        stored = self.file["position"]
        places = (stored[distinct] if stored.ndim == 1 else stored[0, distinct, 0])[repeats]
        if self.note("position_kind") != "number":
            places = (places * 1e6).round().astype("int64").astype("datetime64[us]")
        return self.note("position_name") or "position", places

    def place_of(self, index: Index) -> str:
        place = f" at χ = {self.chi[index[1]]:.4g}, μ = {self.mu[index[2]]:.4g}"
        return place if self.has_penalty else ""

    def used(self, index: Index) -> str:
        return str(self.file["solver_used"].asstr()[index])

    def has_solution(self, index: Index) -> bool:
        return "solution" in self.file and bool(self.values["iterations"][index] >= 0)

    def solved_directly(self) -> Array:
        return np.isinf(self.values["tau"])

    def used_any(self, solvers: tuple[str, ...]) -> Array:
        return np.isin(self.file["solver_used"].asstr()[...], solvers)

    def history(self, index: Index) -> dict[str, Array]:
        series = {
            name.removeprefix("history_"): item[index]
            for name, item in self.file.items()
            if name.startswith("history_")
        }
        return {name: values[series["iteration"] >= 0] for name, values in series.items()}
