"""The change points of a fit, which are found only when they are asked for."""
import os
from typing import TYPE_CHECKING, Any, Optional

import numpy as np

from .arrays import Array, Lent
from .compiled import core
from .keywords import in_python
from .request import Request
from .series import Facts

if TYPE_CHECKING:
    import pandas


class Signals:
    """What a fit keeps of its call. The compiled part reads it as it does a Request."""

    comm = vector = model = None
    matrices: dict[str, Any] = {}

    def __init__(self, request: Request, solutions: Array, facts: Facts) -> None:
        self.options, self.arrays = request.options, request.arrays
        self.names, _, self.channels, *_ = facts
        self.labels: Any = request.labels.coordinates if request.labels else {}
        self.folder = None if "input" in self.arrays else os.getcwd()
        given = {*request.matrices, *self.arrays, *self.options}
        has_operator = given & {"operator", "kernel", "matrix_a"}
        # Only denoised data has the levels of the signal.
        self.is_denoised = not has_operator and request.model is None
        is_needed = not self.is_denoised or "sigma" in self.options
        self.solutions = solutions if is_needed else solutions[:0].copy()
        if not self.is_denoised:
            kept = self.options.keys() & {"prior", "couple", "spacing"}
            self.options, self.arrays = {name: self.options[name] for name in kept}, {}
        # The changes do not depend on the entries of a matrix.
        if "prior" in request.matrices or b":" in self.options.get("prior", b""):
            self.options = {**self.options, "prior": b"tv"}
        self.state = self.glance()

    def glance(self) -> Any:
        """A copy would cost a sixth of the solve, so this tells if the data is used again."""
        if self.folder is not None and "input" in self.options:
            name = self.options["input"]
            return os.getcwd(), os.path.exists(name) and os.stat(name).st_mtime_ns
        flat = (lent.values.reshape(-1) for lent in self.arrays.values())
        return [values[:: values.size // 4096 + 1].tobytes() for values in flat]

    def tables(self, mus: list[float], least: float) -> list[dict[str, list[Any]]]:
        if not self.is_denoised:
            values = self.solutions.reshape(len(mus), -1, self.channels)
            self.options = {**self.options, "sigma": b"0", "axes": b"nxc", "missing": b"mask"}
            self.arrays = {"input": Lent(values, values.shape)}
        elif self.glance() != self.state:
            raise ValueError("z has changed since the fit; call changes() before, or pass a copy")
        try:
            return list(core().changes(self, self.solutions, mus, least))
        except core().InputError as error:
            raise ValueError(in_python(str(error))) from None

    def changes(self, mus: list[float], least: float) -> "pandas.DataFrame":
        import pandas

        tables = self.tables(mus, least)
        found = pandas.DataFrame(
            {name: [value for table in tables for value in table[name]] for name in tables[0]}
        )
        for name in found:
            if name.startswith("position"):
                found[name] = found[name].astype(np.int64)
            elif name.startswith("date"):
                found[name] = pandas.to_datetime(found[name])
        index = self.labels.get("sample") if self.is_denoised else None
        if found.columns[0] == "position" and not isinstance(index, pandas.RangeIndex):
            if index is not None:
                found.insert(0, "label", index[found["position"]].to_flat_index())
        if len(tables) > 1:
            items = pandas.Index(self.labels.get("item", self.names or range(len(tables))))
            found.insert(0, "item", items.repeat([len(table["size"]) for table in tables]))
        return found


def signals_of(request: Request, solutions: Array, facts: Optional[Facts]) -> Optional[Signals]:
    """None unless they are signals that this rank has whole."""
    if facts is None or request.vector is not None:
        return None
    if any(isinstance(lent.values, int) for lent in request.arrays.values()):
        return None
    return Signals(request, solutions, facts)
