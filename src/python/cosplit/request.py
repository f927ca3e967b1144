"""The arguments of a call, sorted into what request.cpp reads."""
import os
from typing import Any, Optional

import numpy as np

from . import arrays, labels, peers
from .compiled import core
from .keywords import option_of, spelt
from .terms import Model

TEXT = (str, bytes, os.PathLike)


class Request:
    """Collective, if it has a communicator or its data is a Vec."""

    def __init__(self, data: Any, options: dict[str, Any], comm: Any) -> None:
        options = {name: value for name, value in options.items() if value is not None}
        if "input" in options and data is not None:
            raise ValueError("input is another name for z; give one of them")
        self.data = data = options.pop("input", data)
        self.options: dict[str, bytes] = {}
        self.arrays: dict[str, arrays.Lent] = {}
        self.matrices: dict[str, Any] = {}
        self.model: Optional[Model] = None
        self.relabel: Optional[labels.Relabel] = None
        self.comm = None if comm is None else peers.handle_of(comm)
        self.vector: Optional[int] = None
        if type(data) is not np.ndarray and arrays.is_vector(data):
            peers.require_same_petsc()
            self.vector = data.handle
        operator = options.pop("operator", None)
        self.together(self.read, options)
        if operator is not None:
            self.read_operator(operator)

    def together(self, work: Any, *arguments: Any) -> None:
        """A rank that raised alone would leave the others waiting."""
        if self.comm is None and self.vector is None:
            work(*arguments)
            return
        fault = ""
        try:
            work(*arguments)
        except Exception as error:
            fault = str(error) or repr(error)
        core().agree(self, fault)

    def read(self, options: dict[str, Any]) -> None:
        self.read_data(options)
        if "terms" in options:
            self.read_model(options)
        for keyword, value in options.items():
            self.add(keyword, value)

    def add(self, keyword: str, value: Any) -> None:
        if keyword in ("truth", "weights", "x_column", "matrix_a", "matrix_b") and not isinstance(
            value, (*TEXT, int)
        ):
            self.lend(keyword, value)
        else:
            self.options[option_of(keyword)] = spelt(keyword, value)

    def lend(self, keyword: str, value: Any) -> None:
        if arrays.is_of(value, "petsc4py.PETSc", "Vec", "Mat"):
            peers.require_same_petsc()
        if keyword in ("operator", "matrix_a", "matrix_b"):
            self.matrices[keyword] = arrays.matrix(keyword, value)
        elif keyword == "x_column":
            self.arrays[keyword] = arrays.positions(value)
        else:
            like = self.arrays["input"].extents if "input" in self.arrays else None
            self.arrays[keyword] = arrays.lent(keyword, value, like)

    def read_data(self, options: dict[str, Any]) -> None:
        data = self.data
        extents = options.pop("extents", None)
        if extents is not None and self.vector is None:
            raise ValueError("extents is for a petsc4py vector; reshape an array instead")
        if type(data) is not np.ndarray:
            if data is None or isinstance(data, TEXT):
                options.update({} if data is None else {"input": data})
                return
            if arrays.has_gaps(data):
                options.setdefault("missing", "mask")
        for keyword in ("delimiter", "decimal", "blank_lines", "date_order"):
            if keyword in options:
                raise ValueError(f"{keyword} applies only where z is the name of a file")
        if type(data) is not np.ndarray and labels.is_labelled(data):
            self.arrays["input"], self.relabel = labels.of_labelled(data, options)
        else:
            self.arrays["input"] = arrays.lent("z", data, extents)
        if "column" in options:
            raise ValueError("column applies only to a table; index the array instead")

    def read_model(self, options: dict[str, Any]) -> None:
        if "input" not in self.arrays:
            raise ValueError("with terms of your own, z must be an array or a petsc4py vector")
        if "output" in options and "name" not in options:
            raise ValueError(
                "terms of your own need a name, by which their stored points are known; change "
                "it when you change them"
            )
        if "axes" in options:
            raise ValueError("axes does not apply to terms of your own, which get all of z")
        data = self.arrays["input"]
        self.model = Model(
            str(options.pop("name", "own")), options.pop("terms"), self.data, data.extents
        )
        if len(data.extents) > 2:
            self.arrays["input"] = data._replace(extents=[int(np.prod(data.extents))])

    def read_operator(self, operator: Any) -> None:
        """A dense array is a matrix if it cannot be a kernel, or has a row for each value."""
        if isinstance(operator, TEXT):
            return self.together(self.add, "operator", operator)
        if not arrays.is_matrix(operator):
            shape = np.shape(operator) if not arrays.is_vector(operator) else ()
            if len(shape) != 2 or 1 in shape:
                return self.together(self.lend, "kernel", operator)
            pixels, signal = core().pixels(self)
            if not signal and shape[0 if self.data is not None else 1] != pixels:
                return self.together(self.lend, "kernel", operator)
        self.together(self.lend, "operator", operator)

    def shaped(
        self, values: arrays.Array, local: bool, extents: list[int], order: list[int], alike: bool
    ) -> Any:
        """The solution, as the data is."""
        if not local and len(extents) > 1:
            values = values.reshape([extents[axis] for axis in order]).transpose(np.argsort(order))
        if self.vector is not None:
            if not local:
                whole = np.ascontiguousarray(values).ravel()
                x = (
                    self.data.duplicate()
                    if alike
                    else type(self.data)().createMPI(whole.size, comm=self.data.comm)
                )
                x.array[:] = whole[slice(*x.getOwnershipRange())]
                return x
            return type(self.data)().createWithArray(
                values, (values.size, None), comm=self.data.comm
            )
        if not alike or "input" not in self.arrays:
            return values
        values = values.reshape(self.arrays["input"].values.shape)
        return self.relabel(values) if self.relabel else values
