"""Where the samples of a fit's signals lie, and their slopes."""
from typing import Any, NamedTuple, Optional

import numpy as np

from .arrays import Array, is_of
from .request import Request

#: The names of the items, the samples, the channels, any positions, and the length of a step of 1.
Facts = tuple[list[str], int, int, Array, float]


class Series(NamedTuple):
    #: That of the samples, in the solution.
    axis: int
    #: Their positions, or the distance between them.
    places: Any
    #: Of a DataFrame, the places of those that were solved.
    columns: Optional[list[int]]

    def derivative(self, x: Any) -> Any:
        values = np.asarray(x if self.columns is None else x.iloc[:, self.columns], float)
        if values.shape[self.axis] < 2:
            raise ValueError("a derivative needs two samples or more")
        slopes = np.gradient(values, self.places, axis=self.axis)
        if is_of(x, "xarray", "DataArray"):
            return type(x)(slopes, x.coords, x.dims, x.name)
        if is_of(x, "pandas", "Series"):
            return type(x)(slopes, x.index, name=x.name)
        if self.columns is None:
            return slopes
        result = x.set_axis(range(x.shape[1]), axis=1).copy()
        for place, column in zip(self.columns, slopes.T):
            result[place] = column
        return result.set_axis(x.columns, axis=1)


def series_of(request: Request, x: Any, facts: Optional[Facts]) -> Optional[Series]:
    """None unless they are signals that this rank has whole."""
    if facts is None or request.vector is not None or facts[1] not in x.shape:
        return None
    _, samples, _, positions, step = facts
    axis = request.options.get("axes", b"").lower().find(b"x")
    if not 0 <= axis < x.ndim or x.shape[axis] != samples:
        axis = x.shape.index(samples)
    columns = None
    if is_of(x, "pandas", "DataFrame") and request.labels:
        columns = request.labels.columns if x.shape == request.data.shape else range(x.shape[1])
    places = (positions - positions[0]) * step if positions.size else step
    return Series(axis, places, None if columns is None else list(columns))
