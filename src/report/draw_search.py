"""The trials of a search."""
from typing import Optional

import numpy as np

if not __package__:
    __import__("standalone").adopt(globals())

from .result import Result
from .style import STAR, Drawing, canvas, legend_beside


def draw(result: Result) -> Optional[Drawing]:
    if not result.searched:
        return None
    chi, mu, score = (result.file[f"search_{name}"][...] for name in ("chi", "mu", "score"))
    scored = np.isfinite(score)
    if not scored.any():
        return None
    chi, mu, score = chi[scored], mu[scored], score[scored]
    along_chi = "chi" in result.note("searched")
    places, name, others, other = (chi, "χ", mu, "μ") if along_chi else (mu, "μ", chi, "χ")
    figure, (axes,) = canvas(3.4)
    for rank, value in enumerate(np.unique(others)):
        (alike,) = np.nonzero(others == value)
        alike = alike[np.argsort(places[alike])]
        # Open marks of several shapes stay visible where trials coincide.
        marks = {"marker": "os^Dv<>"[rank % 7], "markerfacecolor": "none", "markersize": 7}
        axes.plot(places[alike], score[alike], label=f"{other} = {value:.3g}", **marks)
    chosen = (chi == result.chi[0]) & (mu == result.mu[0])
    axes.plot(places[chosen], score[chosen], **STAR)
    if places.min() > 0:
        axes.set_xscale("log")
    elif places.max() > 0:
        axes.set_xscale("symlog", linthresh=places[places > 0].min())
    axes.set(xlabel=name, ylabel=result.score_label)
    legend_beside(axes)
    better = "Higher" if result.score == "psnr" else "Lower"
    caption = f"Each mark is a loose solve. {better} is better; the star is the choice."
    return Drawing("search", "Search", caption, figure)
