"""Users' own terms."""
import dataclasses
import inspect
import numbers
from typing import Any, Callable, Optional, Sequence

import numpy as np

from .arrays import Array, doubles, is_matrix, is_of, is_vector, matrix
from .peers import require_same_petsc


@dataclasses.dataclass(frozen=True)
class Term:
    """A monotone operator T. Give the functions that you have; they decide which methods apply.

    They are apply(x), resolvent(x, tau) and value(x), where x is an array of z's shape, or a Vec if
    z is one. Any certificate rests on them and on the constants, so those must err downwards.
    """

    #: T(x)
    apply: Optional[Callable[[Any], Any]] = None
    #: resolvent(x, tau) is the y with y + tau T(y) = x: the proximal map, if T is a gradient.
    resolvent: Optional[Callable[[Any, float], Any]] = None
    #: The convex function of which T is the gradient.
    value: Optional[Callable[[Any], float]] = None
    #: For a gradient, 1 over its Lipschitz constant. Left out it is 0, or proven for a matrix.
    cocoercivity: Optional[float] = None
    #: The modulus of strong monotonicity, likewise.
    monotonicity: Optional[float] = None
    #: Whether T is the gradient of a convex function, which gives better rates.
    gradient: bool = False
    #: In place of the functions.
    matrix: Any = None


def is_own(side: Any) -> bool:
    """Whether it is more than a matrix with entries."""
    if is_of(side, "petsc4py.PETSc", "Mat"):
        return bool(side.handle) and side.getType() in ("python", "shell")
    return isinstance(side, Term) or callable(side)


def takes_step_first(resolvent: Callable[..., Any]) -> bool:
    """As in C and C++. NumPy would broadcast the two either way, and solve another problem."""
    try:
        first, second = list(inspect.signature(resolvent).parameters)[:2]
    except (TypeError, ValueError):
        return False
    return first in ("tau", "step") or second == "x"


def term_of(side: Any, cocoercivity: Any = None, monotonicity: Any = None) -> Term:
    """From a Term, a function to apply, or a matrix."""
    if not isinstance(side, Term):
        side = Term(side) if callable(side) and not is_matrix(side) else Term(matrix=side)
    known = {"cocoercivity": cocoercivity, "monotonicity": monotonicity}
    given = {name: value for name, value in known.items() if value is not None}
    term: Term = dataclasses.replace(side, **given)
    if (term.matrix is None) == (term.apply is None and term.resolvent is None):
        raise ValueError("a Term needs either a matrix, or apply or resolvent")
    if not all(one is None or callable(one) for one in (term.apply, term.resolvent, term.value)):
        raise ValueError("apply, resolvent and value need functions; a matrix goes in matrix=")
    if term.resolvent is not None and takes_step_first(term.resolvent):
        raise ValueError("a resolvent takes the point first and the step second, as in (x, tau)")
    for name in known:
        constant = getattr(term, name)
        if constant is not None and not (
            isinstance(constant, numbers.Real) and float(constant) >= 0
        ):
            raise ValueError(f"the {name} of a term needs a number of at least 0")
    if term.apply is not None and term.resolvent is None and not term.cocoercivity:
        raise ValueError(
            "a function without a resolvent needs its cocoercivity, which for a gradient is 1 over "
            "its Lipschitz constant; give alpha for a, beta for b, or Term(cocoercivity=)"
        )
    return term


class Model:
    """What own_model.cpp calls. Its functions take and return flat arrays."""

    def __init__(
        self,
        name: str,
        terms: Callable[[float, float], Sequence[Any]],
        data: Any,
        shape: Sequence[int],
    ) -> None:
        self.name, self.terms, self.shape = name, terms, tuple(shape)
        self.vector = data if is_vector(data) else None
        self.kept: list[Term] = []

    def outward(self, values: Array) -> Any:
        if self.vector is None:
            return values.reshape(self.shape)
        vector = self.vector.duplicate()
        vector.array[:] = values
        return vector

    def inward(self, result: Any, size: int) -> Array:
        if result is None:
            raise ValueError("a term's function returned None; it must return its result")
        if str(getattr(result, "dtype", "")).endswith(("float32", "float16")):
            raise ValueError(
                "a term returned single precision, but its rounding must be that of float64"
            )
        values = doubles("a term's result", result.array_r if is_vector(result) else result)
        wanted = self.shape if self.vector is None else (size,)
        if values.shape != wanted:
            raise ValueError(f"a term returned an array of shape {values.shape}, not {wanted}")
        return np.array(values).ravel()

    def flat(self, function: Optional[Callable[..., Any]]) -> Optional[Callable[..., Array]]:
        if function is None:
            return None
        known = function
        return lambda x, *more: self.inward(known(self.outward(x), *more), x.size)

    def lowered(self, term: Term) -> Term:
        if is_of(term.matrix, "petsc4py.PETSc", "Mat"):
            require_same_petsc()
        value = term.value
        return dataclasses.replace(
            term,
            apply=self.flat(term.apply),
            resolvent=self.flat(term.resolvent),
            value=None if value is None else lambda x: float(value(self.outward(x))),
            gradient=bool(term.gradient),
            matrix=None if term.matrix is None else matrix("a term", term.matrix),
        )

    def at(self, chi: float, mu: float) -> list[Term]:
        sides = self.terms(chi, mu)
        if not isinstance(sides, (tuple, list)) or len(sides) not in (2, 3):
            raise ValueError("terms must return (a, b) or (a, b, c)")
        self.kept = [term_of(side) for side in sides]
        return [self.lowered(term) for term in self.kept]
