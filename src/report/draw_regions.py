"""Which classical solver has the best guaranteed rate, for α = 1."""
from typing import Any, Optional

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch

if not __package__:
    __import__("standalone").adopt(globals())

from .result import Array, Result
from .style import Drawing, canvas, colour, legend_beside

# ea and fbs2 are never better than prs.
CONTENDERS = ("fbs", "prs", "drs")
NOT_CLASSICAL = ("direct", "fista", "pdhg", "admm", "dys")
MOST_DOTS = 1500


def winners(beta: Array, rho: Array, setting: str) -> Array:
    """Places in CONTENDERS. The drs rate shown is its better one wherever it can beat prs."""
    peaceman = (1 - np.sqrt(rho)) / (1 + np.sqrt(rho))
    rates = [
        1 / (1 + 2 * beta * rho),
        peaceman if setting == "gradient" else np.sqrt(peaceman),
        2 / (2 + np.sqrt(beta * rho)),
    ]
    return np.asarray(np.argmin(np.broadcast_arrays(*rates), axis=0))


def plot_regions(axes: Any, setting: str, betas: tuple[float, float], least_rho: float) -> Any:
    """Returns the handles for a legend."""
    beta, rho = np.geomspace(*betas, 500), np.geomspace(least_rho, 1, 400)
    axes.pcolormesh(
        beta,
        rho,
        winners(beta, rho[:, None], setting),
        vmin=-0.5,
        vmax=2.5,
        cmap=ListedColormap([colour(name) for name in CONTENDERS]),
        rasterized=True,
    )
    axes.set(
        xscale="log", yscale="log", xlabel="β / α", ylabel="α ρ", xlim=betas, ylim=(least_rho, 1)
    )
    return [Patch(color=colour(name), label=name) for name in CONTENDERS]


def draw(result: Result) -> Optional[Drawing]:
    alpha, beta, rho = (result.values[name].ravel() for name in ("alpha", "beta", "rho"))
    usable = (alpha > 0) & (rho > 0) & (beta > 0) & np.isfinite(beta)
    usable &= ~result.used_any(NOT_CLASSICAL).ravel()
    if not usable.any():
        return None
    dots = np.unique(np.stack([beta[usable] / alpha[usable], alpha[usable] * rho[usable]]), axis=1)
    setting = result.note("setting")
    figure, (axes,) = canvas(3.8)
    handles = plot_regions(
        axes,
        setting,
        (min(0.1, dots[0].min() / 3), max(1e4, dots[0].max() * 3)),
        min(1e-4, dots[1].min() / 3),
    )
    handles += axes.plot(
        *dots[:, :: -(-dots.shape[1] // MOST_DOTS)],
        "o",
        color="white",
        markeredgecolor="black",
        markersize=5,
        clip_on=False,
        label="this result",
    )
    legend_beside(axes, handles=handles)
    caption = (
        f"The classical solver with the best guaranteed rate, in the {setting} setting. "
        "Each dot is a splitting that this result used."
    )
    if setting == "gradient":
        caption += " Where it applies, lprs has a better rate than all three."
    return Drawing("regions", "Efficiency regions", caption, figure)
