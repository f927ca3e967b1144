"""Array-likes as doubles, for the compiled part. The originals are never changed."""
import sys
from typing import Any, NamedTuple, Optional, Sequence

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


class Lent(NamedTuple):
    """An ArraySpec. The values are contiguous, or the handle of a Vec."""

    values: Any
    extents: Sequence[int]
    names: Sequence[bytes] = ()
    kind: str = "number"


def is_of(value: object, module: str, *classes: str) -> bool:
    """Without importing the module: if that has not happened, nothing is of its classes."""
    found = sys.modules.get(module)
    return found is not None and isinstance(value, tuple(getattr(found, name) for name in classes))


def is_vector(value: object) -> bool:
    return is_of(value, "petsc4py.PETSc", "Vec")


def has_gaps(value: Any) -> bool:
    return isinstance(value, np.ma.MaskedArray) and bool(np.any(value.mask))


def doubles(keyword: str, value: Any, order: Any = "C") -> Array:
    """What is masked or NA is NaN."""
    if type(value) is not np.ndarray:
        if is_of(value, "pandas", "DataFrame"):
            value = np.transpose([doubles(keyword, column) for _, column in value.items()])
        elif is_of(value, "pandas", "Series", "Index") and value.dtype.kind in "biuf":
            value = value.to_numpy(float, na_value=np.nan)
        elif is_of(value, "scipy.sparse", "spmatrix") or hasattr(value, "tocsr"):
            value = value.toarray()
        elif has_gaps(value):
            return np.where(value.mask, np.nan, doubles(keyword, value.data, order))
        try:
            value = np.asarray(value)
        except (ValueError, TypeError) as error:
            raise ValueError(f"{keyword} is no array of numbers: {error}") from None
    if value.dtype.kind == "O" and not any(isinstance(one, (str, bytes)) for one in value.flat):
        try:
            value = value.astype(float)
        except (ValueError, TypeError, OverflowError):
            pass
    if value.dtype.kind not in "biuf":
        raise ValueError(f"{keyword} needs real numbers, not {value.dtype.name}")
    if value.ndim == 0:
        raise ValueError(f"{keyword} needs an array, not a single value")
    result = np.asarray(value, np.float64, order)
    return result if result.flags.aligned else result.copy(order)


def lent(keyword: str, value: Any, extents: Optional[Sequence[int]] = None) -> Lent:
    """`extents` are those of a Vec that has as many values."""
    if type(value) is not np.ndarray and is_vector(value):
        size = value.getSize() if value.handle else 0
        fits = extents is not None and (keyword == "z" or np.prod(extents) == size)
        return Lent(value.handle, extents if fits and extents else [size])
    values = np.ascontiguousarray(doubles(keyword, value))
    return Lent(values, values.shape)


def positions(value: Any) -> Lent:
    """Moments are seconds since 1970, as those of a table."""
    name = getattr(value, "name", None)
    names = [str(name).encode()] if name is not None and not is_vector(value) else []
    value = value.to_timestamp() if is_of(value, "pandas", "PeriodIndex") else value
    zoned = getattr(getattr(value, "dtype", None), "tz", None) is not None
    moments = np.asarray(value, "datetime64[ns]" if zoned else None)
    if moments.dtype.kind == "O" and all(hasattr(one, "toordinal") for one in moments.flat):
        moments = moments.astype("datetime64[us]")
    if moments.dtype.kind not in "Mm":
        return lent("x_column", value)._replace(names=names)
    steps = abs(np.diff(moments.ravel()))
    # Seconds since 1970 resolve only a quarter of a microsecond.
    if moments.dtype.kind == "M" and (steps < np.timedelta64(1, "ms")).any():
        moments = moments - moments.flat[0]
    if moments.dtype.kind == "m":
        return lent("x_column", moments / np.timedelta64(1, "s"))._replace(names=names)
    seconds = (moments.astype("datetime64[us]") - np.datetime64(0, "us")) / np.timedelta64(1, "s")
    kind = "utc" if zoned else "datetime" if (seconds % 86400).any() else "date"
    return lent("x_column", seconds)._replace(names=names, kind=kind)


def is_matrix(value: object) -> bool:
    """Whether it is a sparse matrix or a Mat. A dense array may also be a kernel."""
    return hasattr(value, "tocsr") or is_of(value, "petsc4py.PETSc", "Mat")


def matrix(keyword: str, value: Any) -> Any:
    """As matrixOf in request.hpp takes it."""
    if is_of(value, "petsc4py.PETSc", "Mat"):
        if not value.handle or not value.isAssembled():
            raise ValueError(f"{keyword} is a Mat that has not been assembled")
        return value.handle
    if not hasattr(value, "tocsr"):
        value = np.asfortranarray(doubles(keyword, value, "F"))
    if len(value.shape) != 2 or 0 in value.shape:
        raise ValueError(f"{keyword} needs a matrix, not an array of shape {value.shape}")
    if isinstance(value, np.ndarray):
        return value
    rows = value.tocsr(copy=True)
    rows.data = doubles(keyword, rows.data)
    rows.check_format()
    rows.sum_duplicates()
    return (*rows.shape, *map(np.ascontiguousarray, (rows.indptr, rows.indices, rows.data)))
