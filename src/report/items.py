"""The items of a batch, each seen as if it were a result of its own."""
from typing import Any, Iterator, Mapping

import numpy as np


class Slice:
    """One item of a dataset. It reads only what is asked for."""

    def __init__(self, dataset: Any, item: int, whole: Any = None) -> None:
        self.dataset, self.item = dataset, item
        whole = dataset if whole is None else whole
        self.shape, self.dtype, self.attrs = whole.shape[1:], whole.dtype, whole.attrs
        self.ndim, self.size = len(self.shape), int(np.prod(self.shape))

    def __getitem__(self, index: Any) -> Any:
        return self.dataset[(self.item, *(index if isinstance(index, tuple) else (index,)))]

    def asstr(self) -> "Slice":
        return Slice(self.dataset.asstr(), self.item, self.dataset)


class ItemView(Mapping[str, Any]):
    """The datasets of a file, with the axis `item` taken out of those that have it."""

    def __init__(self, file: Any, item: int) -> None:
        self.file, self.item, self.attrs = file, item, file.attrs

    def __getitem__(self, name: str) -> Any:
        dataset = self.file[name]
        scales = dataset.dims[0].values()
        has_items = dataset.ndim > 1 and scales and scales[0].name == "/item"
        return Slice(dataset, self.item) if has_items else dataset

    def __iter__(self) -> Iterator[str]:
        return iter(self.file)

    def __len__(self) -> int:
        return len(self.file)


def item_names(file: Any) -> list[str]:
    """Empty unless it is a batch."""
    if "item" not in file:
        return []
    names = file["item"]
    return [str(name) for name in (names.asstr() if names.dtype == object else names)[...]]
