"""Which point is best, and what may make it a bad one, as the program has it."""
from typing import Any, Container, Mapping, NamedTuple, Optional

import numpy as np

NEWEST_FORMAT = 2


def fault_of(attributes: Mapping[Any, Any]) -> str:
    """Why a file with these attributes cannot be read as a result; empty if it can."""
    if attributes.get("kind") != "result":
        return "is no cosplit result; name the -output of a solve or a sweep"
    if attributes["format_version"] > NEWEST_FORMAT:
        return "is of a newer format than this cosplit reads; update it"
    return ""


def score_in(datasets: Container[str], attributes: Mapping[Any, Any]) -> Optional[str]:
    """The one that the file names, or else the first that it has."""
    names = (attributes.get("score", ""), "psnr", "sure", "whiteness", "held_out")
    return next((name for name in names if name in datasets), None)


def noise_in(attributes: Mapping[Any, Any]) -> float:
    return float(str(attributes.get("noise") or "0").split()[0])


def loss_of(score: str, values: Any) -> Any:
    """Lower is better."""
    return -values if score == "psnr" else values


class Grid(NamedTuple):
    """One item's losses by solver, χ and μ, with NaN where a point does not count."""

    score: str
    loss: Any
    chi: Any
    mu: Any
    sigma: float

    def edges(self, best: tuple[int, ...]) -> list[str]:
        """The ends on which the best point lies, and towards which the score still improves."""
        least = self.loss[best]
        known = {"psnr": 0.05, "sure": max(self.sigma**2 / 2, least / 100)}
        negligible = known.get(self.score, least / 1000)
        as_good = np.nonzero(self.loss <= least + negligible)
        edges = []
        for name, axis, along in (("χ", self.chi, 1), ("μ", self.mu, 2)):
            end, others = axis[best[along]], axis[as_good[along]]
            if len(axis) == 1 or end == 0 or (name == "μ" and self.score == "whiteness"):
                continue
            if end == axis.max() and 1.99 * others.min() > end:
                edges.append(f"the largest {name}")
            if end == axis.min() and others.max() < 1.99 * end:
                edges.append(f"the smallest {name}")
        return edges

    def misleads(self, best: tuple[int, ...], size: float) -> bool:
        """On `size` values SURE scatters by about 2σ²√N, and whiteness by 3/√N of itself."""
        least, root = self.loss[best], np.sqrt(size)
        if self.score == "sure":
            return bool(least < -6 * self.sigma**2 * root)
        differs = (self.loss > least * (1 + 3 / root)).any()
        return self.score == "whiteness" and len(self.chi) > 4 and not differs

    def doubts(self, best: tuple[int, ...], size: float) -> list[str]:
        doubts = []
        if self.misleads(best, size):
            doubts.append(f"{self.score} misleads; the noise may not be white, or be rounded")
        if self.edges(best):
            doubts.append(
                "the best point lies on the edge of the grid, at "
                f"{' and '.join(self.edges(best))}; a wider grid may hold a better one"
            )
        return doubts
