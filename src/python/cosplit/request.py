"""The arguments of a call, sorted into what request.cpp reads."""
import os
from operator import index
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
        self.labels: Optional[labels.Labels] = None
        self.comm = None if comm is None else peers.handle_of(comm)
        self.vector: Optional[int] = None
        if type(data) is not np.ndarray and arrays.is_vector(data):
            peers.require_same_petsc()
            self.vector = data.handle
        self.operator: Any = None
        self.operator_shape: tuple[int, ...] = ()
        self.together(self.read, options)
        if self.operator is not None:
            self.read_operator()

    def together(self, work: Any, *arguments: Any) -> None:
        """A rank that raised alone would leave the others waiting."""
        shared = self.comm is not None or self.vector is not None
        fault = ""
        try:
            work(*arguments)
        except TypeError as error:
            fault = f"an argument is of the wrong kind: {error}"
        except Exception as error:
            if not shared:
                raise
            fault = str(error) or repr(error)
        if shared or fault:
            core().agree(self, fault, f"{self.operator is None} {self.operator_shape}")

    def read(self, options: dict[str, Any]) -> None:
        given = set(options)
        self.read_data(options)
        if "terms" in options or options.get("problem") == "equation":
            if arrays.has_gaps(self.data):
                raise ValueError("z has masked values, but an equation needs all")
            if "terms" in options:
                self.read_model(options, "axes" in given)
        if not isinstance(options.get("operator", ""), TEXT):
            self.operator = operator = options.pop("operator")
            if not arrays.is_matrix(operator) and not arrays.is_vector(operator):
                if callable(operator):
                    raise ValueError("operator needs entries; for a function, use solve_equation")
                self.operator_shape = arrays.doubles("operator", operator, "K").shape
        for keyword, value in options.items():
            self.add(keyword, value)

    def add(self, keyword: str, value: Any) -> None:
        is_array = keyword in ("truth", "weights", "x_column", "prior", "matrix_a", "matrix_b")
        is_column = keyword == "x_column" and isinstance(value, int)
        if is_array and not is_column and not isinstance(value, TEXT):
            self.lend(keyword, value)
        else:
            self.options[option_of(keyword)] = spelt(keyword, value)

    def lend(self, keyword: str, value: Any) -> None:
        if arrays.is_of(value, "petsc4py.PETSc", "Vec", "Mat"):
            peers.require_same_petsc()
        if keyword in ("operator", "prior", "matrix_a", "matrix_b"):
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
        if extents is not None:
            extents = [index(extent) for extent in np.atleast_1d(extents)]
        if type(data) is not np.ndarray:
            if data is None or isinstance(data, TEXT):
                options.update({} if data is None else {"input": data})
                return
            if isinstance(data, (list, tuple)) and any(map(np.ma.isMA, data)):
                self.data = data = np.ma.array(data)  # type: ignore[no-untyped-call]
            if arrays.has_gaps(data):
                options.setdefault("missing", "mask")
        for keyword in ("delimiter", "decimal", "blank_lines", "date_order"):
            if keyword in options:
                raise ValueError(f"{keyword} applies only where z is the name of a file")
        if type(data) is not np.ndarray and labels.is_labelled(data):
            self.labels = labels.labels_of(data, options)
            self.arrays["input"] = self.labels.data
        else:
            self.arrays["input"] = arrays.lent("z", data, extents)
        if "column" in options:
            raise ValueError("column applies only to a table; index the array instead")

    def read_model(self, options: dict[str, Any], has_axes: bool) -> None:
        if not callable(options["terms"]):
            raise ValueError("terms needs a function of chi and mu that returns the sides")
        if "input" not in self.arrays:
            raise ValueError("with terms of your own, z must be an array or a petsc4py vector")
        if "output" in options and "name" not in options:
            raise ValueError(
                "terms of your own need a name, by which their stored points are known; change "
                "it when you change them"
            )
        options.pop("axes", None)
        if has_axes:
            raise ValueError("axes does not apply to terms of your own, which get all of z")
        data = self.arrays["input"]
        self.model = Model(
            str(options.pop("name", "own")), options.pop("terms"), self.data, data.extents
        )
        if len(data.extents) > 2:
            self.arrays["input"] = data._replace(extents=[int(np.prod(data.extents))])

    def read_operator(self) -> None:
        """A dense array is a matrix if it cannot be a kernel, or has a row for each value."""
        shape, is_matrix = self.operator_shape, arrays.is_matrix(self.operator)
        if len(shape) == 2 and 1 not in shape and self.options.get("problem") != b"deblur":
            pixels, is_signal = core().pixels(self)
            is_matrix = is_signal or shape[0 if self.data is not None else 1] == pixels
        self.together(self.lend, "operator" if is_matrix else "kernel", self.operator)

    def shaped(
        self,
        values: arrays.Array,
        local: bool,
        extents: list[int],
        order: list[int],
        alike: bool,
        is_batch: bool,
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
        if alike and "input" in self.arrays:
            values = values.reshape(self.arrays["input"].values.shape)
        elif not alike and is_batch and self.options.get("axes", b"").lower().endswith(b"n"):
            values = np.moveaxis(values, 0, -1)
        return self.labels.put_on(values) if self.labels else values
