"""What a solve returns."""
import dataclasses
from typing import TYPE_CHECKING, Any, Iterator, Optional

import numpy as np

from .arrays import Array
from .changes import Signals
from .compiled import core
from .keywords import in_python
from .series import Series

if TYPE_CHECKING:
    import pandas

HISTORY = ("iteration", "residual", "objective", "error_bound", "error", "bound")


@dataclasses.dataclass(repr=False, eq=False)
class Fit:
    """A solution, and what is proven of it. Printing it shows the verdict.

    The names are those of a result file. Of a batch, each from `chi` to `whiteness`, and
    `held_out`, is an array with an entry for each item, and `history` is a list.
    """

    #: Like the data, with its labels.
    x: Any
    chi: Any
    mu: Any
    #: The method that ran.
    solver: Any
    #: Why it ended: "certified", "iteration_cap" and so on.
    reason: Any
    converged: Any
    iterations: Any
    #: On the Euclidean distance of x from the exact solution; infinite where none is proven.
    error_bound: Any
    objective: Any
    #: On the objective less its minimum, likewise.
    objective_bound: Any
    seconds: Any
    #: The scores, or NaN.
    psnr: Any
    sure: Any
    whiteness: Any
    _records: Any
    _notes: dict[str, str]
    #: Those that the call gave.
    warnings: list[str]
    held_out: Any = np.nan
    _signals: Optional[Signals] = None
    _series: Optional[Series] = None

    def changes(self, min_jump: float = 0) -> "pandas.DataFrame":
        """The jumps of a signal, with 95% intervals, as `cosplit export -changes` lists them.

        With prior="tv2" they are the bends of a trend, and with axes="xc" and couple="channels"
        those that all series share. They are found in z, so z must be as it was. Those under
        `min_jump` in size are left out.
        """
        if self._signals is None:
            raise ValueError("change points exist for signals only, given as arrays or files")
        if not min_jump >= 0:
            raise ValueError(f"min_jump needs a number from 0, not {min_jump!r}")
        return self._signals.changes(np.atleast_1d(self.mu).tolist(), min_jump)

    def derivative(self) -> Any:
        """The slope of a signal's solution, with its labels. prior="tv2" gives the best slopes.

        It is per unit of x_column or spacing, for dates per day, and otherwise per sample.
        """
        if self._series is None:
            raise ValueError("a derivative exists for signals only, given as arrays or files")
        return self._series.derivative(self.x)

    @property
    def score(self) -> Optional[str]:
        """The name of the score that chose chi and mu; None if they were given."""
        return self._notes.get("score")

    @property
    def history(self) -> Any:
        """Arrays by name. Those of error and bound need reference=True."""

        def named(values: Array) -> dict[str, Any]:
            records = values.reshape(-1, len(HISTORY))
            return {**dict(zip(HISTORY, records.T)), "iteration": records[:, 0].astype(np.int64)}

        return list(map(named, self._records)) if self._is_batch else named(self._records)

    @property
    def _is_batch(self) -> bool:
        return isinstance(self._records, list)

    def _verdicts(self, failures_only: bool = False) -> Iterator[str]:
        reasons = np.atleast_1d(self.reason)
        for reason in dict.fromkeys(reasons):
            alike = reasons == reason
            if failures_only and np.atleast_1d(self.converged)[alike].all():
                continue
            bounds = (
                np.atleast_1d(bound)[alike].max()
                for bound in (self.error_bound, self.objective_bound)
            )
            which = f"{alike.sum()} of {alike.size} items " if self._is_batch else ""
            meaning = in_python(core().explain(reason))
            proof = core().describe_proof(*bounds, int(alike.sum()))
            yield f"{which}{reason}: {meaning}\n  {proof}"

    def __repr__(self) -> str:
        if self._is_batch:
            lines = [f"Fit of {len(self.reason)} items"]
        else:
            place = f" at chi={self.chi:.5g}, mu={self.mu:.5g}" if self.chi or self.mu else ""
            count = f"{self.iterations} iteration{'' if self.iterations == 1 else 's'}"
            lines = [f"Fit by {self.solver}{place}, after {count}"]
        if self.score:
            lines.append(f"Chosen by {self.score}, since {in_python(self._notes['score_reason'])}")
        lines += self._verdicts()
        if self._notes.get("constants") == "given":
            lines.append("The proofs rest on the constants that were given")
        for name, title in (("caution", "Note"), ("hint", "Hint")):
            if name in self._notes:
                lines.append(f"{title}: {in_python(self._notes[name])}")
        return "\n".join([*lines, *(f"Warning: {warning}" for warning in self.warnings)])


def fit_of(x: Any, items: list[tuple[Any, ...]], notes: dict[str, str], warnings: list[str]) -> Fit:
    *fields, records, held_out = items[0]
    if len(items) > 1:
        *numbers, each, errors = zip(*items)
        fields, records, held_out = list(map(np.array, numbers)), list(each), np.array(errors)
    return Fit(*(x, *fields, records, notes, warnings, held_out))
