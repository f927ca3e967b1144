"""One look for all figures, and one colour and marker for each solver."""
from typing import Any, NamedTuple

import matplotlib
from matplotlib.figure import Figure

# Paul Tol's muted palette, which colour-blind readers can tell apart.
LOOKS = {
    "ea": ("#DDCC77", "v"),
    "fbs": ("#88CCEE", "s"),
    "fbs2": ("#999933", "^"),
    "fbs3": ("#44AA99", "<"),
    "prs": ("#332288", "o"),
    "drs": ("#CC6677", "D"),
    "lprs": ("#117733", "*"),
    "fista": ("#AA4499", "P"),
    "pdhg": ("#882255", "X"),
    "ppa": ("#777777", "h"),
    "direct": ("#0077BB", "p"),
    "admm": ("#EE7733", "d"),
    "dys": ("#009988", "H"),
}
OTHER = ("#000000", ".")
DATA = "#BBBBBB"
ABSENT = "#EEEEEE"
STAR = {"marker": "*", "markersize": 15, "color": "white", "markeredgecolor": "black"}
WIDTH = 9.0

SETTINGS = {
    "font.size": 10,
    "axes.titlesize": 10.5,
    "legend.frameon": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "savefig.dpi": 120,
    "pdf.fonttype": 42,
}
# A script that takes this module by its bare name gets this look. The package's users keep theirs.
if __name__ == "style":
    matplotlib.rcParams.update(SETTINGS)


def styled() -> Any:
    return matplotlib.rc_context(SETTINGS)


class Drawing(NamedTuple):
    name: str
    title: str
    caption: str
    figure: Figure


def colour(solver: str) -> str:
    return LOOKS.get(solver, OTHER)[0]


def plain(text: str) -> str:
    """Matplotlib would read dollar signs as mathematics."""
    return text.replace("$", r"\$")


def line_of(solver: str) -> dict[str, Any]:
    """Markers are staggered, so that solvers whose curves coincide both show."""
    offset = 0.015 * list(LOOKS).index(solver) if solver in LOOKS else 0.0
    return {
        "color": colour(solver),
        "marker": LOOKS.get(solver, OTHER)[1],
        "markersize": 5,
        "markevery": (offset, 0.15),
        "label": plain(solver),
    }


def canvas(height: float, rows: int = 1, columns: int = 1, **sharing: Any) -> tuple[Figure, Any]:
    """A figure, and its axes in a flat array."""
    figure = Figure(figsize=(WIDTH, height), constrained_layout=True)
    return figure, figure.subplots(rows, columns, squeeze=False, **sharing).ravel()


def legend_beside(axes: Any, **options: Any) -> None:
    axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1), **options)
