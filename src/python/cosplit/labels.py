"""The labels of pandas and xarray: what they say of the options, and putting them back."""
import numbers
from typing import Any, Callable, NamedTuple, Optional, Sequence

from .arrays import Array, Lent, doubles, is_of, lent

Options = dict[str, Any]

LETTERS = {"z": "z", "y": "y", "x": "x", "c": "c", "slice": "z", "row": "y", "column": "x"}
LETTERS.update({"sample": "x", "channel": "c", "item": "n"})
# Each names a part of the data, which then serves as that array.
COLUMNS = {"x_column": "x_column", "weights_column": "weights", "truth_column": "truth"}


class Labels(NamedTuple):
    data: Lent
    #: Puts the labels on a solution, as far as its shape allows.
    put_on: Callable[[Array], Any]
    #: The labels of the axes of a result.
    coordinates: dict[str, Any]
    #: Of a DataFrame, the places of the columns that are data.
    columns: Sequence[int] = ()


def is_labelled(value: object) -> bool:
    return is_of(value, "pandas", "Series", "DataFrame") or is_of(value, "xarray", "DataArray")


def label_in(frame: Any, keyword: str, wanted: Any) -> Any:
    """A name, or else a number from 1 as on the command line."""
    if wanted in frame.columns:
        return wanted
    if isinstance(wanted, numbers.Integral) and 1 <= int(wanted) <= frame.shape[1]:
        return frame.columns[int(wanted) - 1]
    raise ValueError(f"{keyword}: there is no column {wanted!r} among {list(frame.columns)[:20]}")


def take_columns(data: Any, options: Options) -> list[Any]:
    """Replaces the names of columns and coordinates by their values, and returns z's columns."""
    taken = []
    for keyword, array in COLUMNS.items():
        wanted = options.get(keyword)
        source = options.get(array, data) if array != keyword else data
        if not isinstance(wanted, (str, numbers.Integral)) or not is_labelled(source):
            continue
        del options[keyword]
        if is_of(source, "xarray", "DataArray") and wanted in source.coords:
            options[array] = source[wanted]
        elif is_of(source, "pandas", "Series", "DataFrame") and wanted == source.index.name:
            options[array] = source.index
        elif is_of(source, "pandas", "DataFrame"):
            label = label_in(source, keyword, wanted)
            options[array] = source[label]
            taken += [label] if source is data else []
        else:
            raise ValueError(f"{keyword}: there is no index or coordinate {wanted!r}")
    return taken


def require_same(keyword: str, own: Any, theirs: Any) -> None:
    if len(own) == len(theirs) and not own.equals(theirs):
        raise ValueError(f"{keyword} has other labels than z; reindex it, or pass its bare values")


def in_order_of(data: Any, other: Any, spread: bool = False) -> Any:
    """With the axes of the data in their order. `spread` adds those of space that it lacks."""
    names = {LETTERS.get(name, name): name for name in data.dims}
    if not all(LETTERS.get(name, name) in names for name in other.dims):
        return other
    other = other.rename(
        {name: names[LETTERS.get(name, name)] for name in other.dims if name not in data.dims}
    )
    if spread:
        other = other.expand_dims(
            [
                name
                for axis, name in names.items()
                if name not in other.dims and axis not in ("n", "c")
            ]
        )
    return other.transpose(*data.dims, missing_dims="ignore")


def align(data: Any, options: Options) -> None:
    """The arrays beside the data are paired with it by position, so their labels must agree."""
    in_xarray = is_of(data, "xarray", "DataArray")
    for keyword in COLUMNS.values():
        other: Any = options.get(keyword)
        if in_xarray and is_of(other, "xarray", "DataArray"):
            other = options[keyword] = in_order_of(data, other)
            for name in set(data.indexes) & set(other.indexes):
                require_same(keyword, data.indexes[name], other.indexes[name])
        elif not in_xarray and is_of(other, "pandas", "Series", "DataFrame"):
            require_same(keyword, data.index, other.index)
            if (
                data.ndim == other.ndim == 2
                and data.columns.isin(other.columns).all()
                and other.columns.is_unique
            ):
                options[keyword] = other[data.columns]
    if in_xarray and is_of(options.get("operator"), "xarray", "DataArray"):
        options["operator"] = in_order_of(data, options["operator"], spread=True)


def names_of(labels: Any) -> list[bytes]:
    """Mere numbers from 0 are what items have anyway."""
    names = [str(label).encode() for label in labels]
    return [] if names == [b"%d" % number for number in range(len(names))] else names


def of_series(series: Any, options: Options) -> Labels:
    align(series, options)
    data = lent("z", series)._replace(names=[] if series.name is None else names_of([series.name]))

    def put_on(x: Array) -> Any:
        return type(series)(x, series.index, name=series.name) if x.shape == series.shape else x

    return Labels(data, put_on, {"sample": series.index})


def of_frame(frame: Any, taken: list[Any], options: Options) -> Labels:
    """Each numeric column is an item, unless the options say otherwise."""
    if "column" in options:
        return of_series(frame[label_in(frame, "column", options.pop("column"))], options)
    places = [
        place
        for place, (name, column) in enumerate(frame.infer_objects().items())
        if column.dtype.kind in "biufc" and name not in taken
    ]
    if not places:
        raise ValueError("z has no column of numbers")
    picked = frame.iloc[:, places]
    align(picked, options)
    if not options.pop("as_image", False) and len(places) > 1:
        options.setdefault("axes", "xn")

    def put_on(x: Array) -> Any:
        if x.shape != picked.shape:
            return type(frame)(x, columns=picked.columns) if x.shape[1:] == (len(places),) else x
        result = frame.set_axis(range(frame.shape[1]), axis=1).copy()
        for place, column in zip(places, x.T):
            result[place] = column
        return result.set_axis(frame.columns, axis=1)

    data = lent("z", doubles("z", picked))._replace(names=names_of(picked.columns))
    across = {"xn": "item", "xc": "channel"}.get(options.get("axes", "xn"))
    coordinates = {across: picked.columns, "sample": frame.index} if across else {}
    return Labels(data, put_on, coordinates, places)


def axes_of(dimensions: Any) -> Optional[str]:
    """Beside items and channels, those with other names are the axes of space in their order."""
    letters = [LETTERS.get(name, "?") for name in dimensions]
    unknown = letters.count("?")
    if unknown and (unknown > 3 or unknown == len(letters) or not set(letters) <= set("?nc")):
        return None
    space = iter("zyx"[3 - unknown :])
    return "".join(next(space) if letter == "?" else letter for letter in letters)


def of_array(array: Any, options: Options) -> Labels:
    align(array, options)
    if array.ndim > 1 and axes_of(array.dims):
        options.setdefault("axes", axes_of(array.dims))
    axes = str(options.get("axes", "x")).lower()
    names = [] if array.name is None else names_of([array.name])
    coordinates = {}
    if len(axes) == array.ndim:
        wanted = {"n": "item", "z": "slice", "y": "row", "c": "channel"}
        wanted["x"] = "column" if "y" in axes else "sample"
        for letter, name in zip(axes, array.dims):
            if name in array.indexes and axes.count(letter) == 1 and letter in wanted:
                coordinates[wanted[letter]] = array.indexes[name]
    if "n" in axes:
        names = names_of(coordinates.get("item", []))
    elif "c" in axes:
        names = names_of(coordinates.get("channel", []))

    def put_on(x: Array) -> Any:
        if x.shape != array.shape:
            return x
        result = array.copy(deep=False, data=x)
        result.encoding = {}  # packing into the input's integers would round the solution
        return result

    return Labels(lent("z", array)._replace(names=names), put_on, coordinates)


def labels_of(data: Any, options: Options) -> Labels:
    """The labels of the data. What they imply is added to `options`."""
    taken = take_columns(data, options)
    if is_of(data, "pandas", "DataFrame"):
        return of_frame(data, taken, options)
    return (of_series if is_of(data, "pandas", "Series") else of_array)(data, options)
