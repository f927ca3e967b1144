"""The labels of pandas and xarray: what they say of the options, and putting them back."""
from typing import Any, Callable

import numpy as np

from .arrays import Array, Lent, doubles, is_of, lent

Options = dict[str, Any]
Relabel = Callable[[Array], Any]

LETTERS = {"z": "z", "y": "y", "x": "x", "c": "c", "slice": "z", "row": "y", "column": "x"}
LETTERS.update({"sample": "x", "channel": "c", "item": "n"})
# Each names a part of the data, which then serves as that array.
COLUMNS = {"x_column": "x_column", "weights_column": "weights", "truth_column": "truth"}


def is_labelled(value: object) -> bool:
    return is_of(value, "pandas", "Series", "DataFrame") or is_of(value, "xarray", "DataArray")


def label_in(frame: Any, keyword: str, wanted: Any) -> Any:
    """A name, or else a number from 1 as on the command line."""
    if wanted in frame.columns:
        return wanted
    if isinstance(wanted, int) and 1 <= wanted <= frame.shape[1]:
        return frame.columns[wanted - 1]
    raise ValueError(f"{keyword}: z has no column {wanted!r}; it has {list(frame.columns)[:20]}")


def take_columns(data: Any, options: Options) -> list[Any]:
    """Replaces the names of columns and coordinates by their values, and returns the columns."""
    taken = []
    for keyword, array in COLUMNS.items():
        wanted = options.get(keyword)
        if not isinstance(wanted, (str, int)) or (array != keyword and array in options):
            continue
        del options[keyword]
        if is_of(data, "xarray", "DataArray") and wanted in data.coords:
            options[array] = data[wanted]
        elif is_of(data, "pandas", "Series", "DataFrame") and wanted == data.index.name:
            options[array] = data.index
        elif is_of(data, "pandas", "DataFrame"):
            taken.append(label_in(data, keyword, wanted))
            options[array] = data[taken[-1]]
        else:
            raise ValueError(f"{keyword}: z has no index or coordinate {wanted!r}")
    return taken


def aligned(keyword: str, other: Any, data: Any) -> Any:
    """An array beside the data, which is paired with it by position."""
    if is_of(other, "xarray", "DataArray") and is_of(data, "xarray", "DataArray"):
        if set(other.dims) <= set(data.dims):
            other = other.transpose(*data.dims, missing_dims="ignore")
        pairs = [
            (data.indexes[name], other.indexes[name])
            for name in data.indexes
            if name in other.indexes
        ]
    elif is_of(other, "pandas", "Series", "DataFrame") and hasattr(data, "axes"):
        pairs = list(zip(data.axes, other.axes))
    else:
        return other
    for own, theirs in pairs:
        if not own.equals(theirs) and len(own) == len(theirs) and own.isin(theirs).all():
            raise ValueError(
                f"{keyword} has the labels of z in another order; put them in the same"
            )
    return other


def of_frame(frame: Any, taken: list[Any], options: Options) -> tuple[Lent, Relabel]:
    """Each numeric column is an item, unless the options say otherwise."""
    if "column" in options:
        return of_labelled(frame[label_in(frame, "column", options.pop("column"))], options)
    places = [
        place
        for place, (name, column) in enumerate(frame.items())
        if column.dtype.kind in "biufc" and name not in taken
    ]
    if not places:
        raise ValueError("z has no column of numbers")
    if not options.pop("as_image", False) and len(places) > 1:
        options.setdefault("axes", "xn")
    values = doubles("z", frame.iloc[:, places])

    def relabel(x: Array) -> Any:
        result = frame.set_axis(range(frame.shape[1]), axis=1).copy()
        for place, column in zip(places, x.T):
            result[place] = column
        return result.set_axis(frame.columns, axis=1)

    names = [str(frame.columns[place]).encode() for place in places]
    # Mere numbers from 0 are what items have anyway.
    named = names != [b"%d" % number for number in range(len(names))]
    return lent("z", values)._replace(names=names if named else ()), relabel


def of_labelled(data: Any, options: Options) -> tuple[Lent, Relabel]:
    """The values, and what gives a solution their labels. It completes the options."""
    taken = take_columns(data, options)
    for keyword in COLUMNS.values():
        if keyword in options:
            options[keyword] = aligned(keyword, options[keyword], data)
    if is_of(data, "pandas", "DataFrame"):
        return of_frame(data, taken, options)
    names = [] if data.name is None else [str(data.name).encode()]
    if is_of(data, "pandas", "Series"):
        return lent("z", data)._replace(names=names), lambda x: type(data)(
            x, data.index, name=data.name
        )

    letters = "".join(LETTERS.get(name, "?") for name in data.dims)
    if "?" not in letters and (data.ndim > 2 or "n" in letters or "c" in letters):
        options.setdefault("axes", letters)
    axes = str(options.get("axes", "")).lower()
    if axes.count("n") == 1 and len(axes) == data.ndim:
        items = np.asarray(data[data.dims[axes.index("n")]])
        names = [str(name).encode() for name in items] if items.dtype.kind in "OU" else []

    def relabel(x: Array) -> Any:
        result = data.copy(deep=False, data=x)
        result.encoding = {}  # packing into the input's integers would round the solution
        return result

    return lent("z", data)._replace(names=names), relabel
