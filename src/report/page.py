"""The HTML page. Whatever comes from the result file is escaped here, and nowhere else."""
import base64
import io
from html import escape
from typing import Iterable, Optional, Sequence

import numpy as np

if not __package__:
    __import__("standalone").adopt(globals())

from .result import Index, Result
from .scores import loss_of
from .style import Drawing

SIGNATURE = '<meta name="generator" content="cosplit report">'
MOST_ROWS = 100
STYLE = """
body { font: 16px/1.45 system-ui, sans-serif; color: #222; max-width: 60rem; margin: 2rem auto;
       padding: 0 1rem; overflow-wrap: anywhere }
h2 { margin: 2rem 0 .4rem; font-size: 1.2rem }
img { max-width: 100% }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; font-size: .92rem }
th, td { padding: .2rem .7rem; text-align: left; border-bottom: 1px solid #ddd;
         vertical-align: top }
th, td:first-child { white-space: nowrap }
td:not(:last-child) { overflow-wrap: normal }
.warning { background: #fff4d6; padding: .5rem .8rem }
"""


def paragraph(text: str, kind: str = "") -> str:
    return f'<p class="{kind}">{escape(text)}</p>' if text else ""


def heading(text: str) -> str:
    return f"<h2>{escape(text)}</h2>"


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def line(tag: str, cells: Sequence[str]) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    return "<table>" + line("th", header) + "\n".join(line("td", row) for row in rows) + "</table>"


def in_words(result: Result, error: float, objective: float) -> str:
    proven = []
    if np.isfinite(error):
        proven.append(f"within {error:.2e} of the exact solution")
    if np.isfinite(objective):
        proven.append(f"objective at most {objective:.2e} above the minimum")
    if proven and result.note("constants") == "given":
        proven.append("if the given constants hold")
    return "; ".join(proven) or "nothing"


def point_table(result: Result, indices: Iterable[Index]) -> str:
    formats = {
        "iterations": "d",
        "objective": ".10g",
        "seconds": ".3g",
        "psnr": ".2f",
        "sure": ".5g",
        "whiteness": ".5g",
        "held_out": ".5g",
    }
    names = [
        name
        for name in formats
        if name in result.values and not np.isnan(result.values[name]).all()
    ]

    bounds = result.bounds()

    def row(index: Index) -> list[str]:
        place = [f"{result.chi[index[1]]:.4g}", f"{result.mu[index[2]]:.4g}"]
        return [
            result.solvers[index[0]],
            *(place if result.has_penalty else []),
            result.reason_names[result.reason[index]],
            *(format(result.values[name][index], formats[name]) for name in names),
            in_words(result, *(float(bound[index]) for bound in bounds)),
        ]

    return table(
        ["solver", *(["χ", "μ"] if result.has_penalty else []), "reason", *names, "what is proven"],
        map(row, indices),
    )


def verdict_on(result: Result, reason: int) -> list[str]:
    """The points that ended for one reason, and the least that is proven of any of them."""
    alike = result.reason == reason
    worst = (float(bound[alike].max()) for bound in result.bounds())
    name = result.reason_names[reason].replace("_", " ")
    return [f"{alike.sum()} {name}", in_words(result, *worst)]


def overview(result: Result) -> str:
    size = result.reason.size
    verdicts = (verdict_on(result, reason) for reason in np.unique(result.reason)[::-1])
    parts = [
        table([f"{size} point{'s' if size > 1 else ''}", "what is proven of each"], verdicts),
        *(paragraph(line, "warning") for line in result.note("warning").splitlines()),
        paragraph(result.note("caution"), "warning"),
        paragraph(result.note("hint")),
    ]
    if not result.reason.all():
        parts.append(
            paragraph("This sweep is unfinished. Run its command again to go on.", "warning")
        )
    return "".join(parts)


def batch(result: Result) -> str:
    """What holds of all items, before the rest of the page turns to one."""
    if not result.items:
        return ""
    file, count = result.whole, len(result.items)
    reasons = file["reason"][...].reshape(count, -1)
    scores = file[result.score][...].reshape(count, -1) if result.score else np.nan
    losses = np.where(reasons > 0, loss_of(str(result.score), scores), np.nan)

    def row(item: int) -> list[str]:
        cells = [result.items[item], f"{(reasons[item] > 0).sum()} of {reasons.shape[1]}"]
        cells.append(f"{file['noise'][item]:.4g}" if "noise" in file else "")
        if np.isnan(losses[item]).all():
            return [*cells, "", ""]
        if result.searched:
            return [
                *cells,
                *(f"{file[name][item].max():.4g}" for name in ("chosen_chi", "chosen_mu")),
            ]
        _, chi, mu = result.index_of(int(np.nanargmin(losses[item])))
        return [*cells, f"{result.chi[chi]:.4g}", f"{result.mu[mu]:.4g}"]

    faulty = (reasons <= 0).any(axis=1)
    warning = f"{faulty.sum()} of them have points that are pending or did not converge."
    return (
        heading(f"{count} items")
        + paragraph(warning if faulty.any() else "", "warning")
        + paragraph(f"The first {MOST_ROWS}, faulty ones first." if count > MOST_ROWS else "")
        + table(
            ["item", "points converged", "noise", "best χ", "best μ"],
            map(row, sorted(np.argsort(~faulty, kind="stable")[:MOST_ROWS])),
        )
        + heading(f"Item {result.items[result.item]}")
        + paragraph("The rest of this page is about this item. -item chooses another.")
    )


def chosen_point(result: Result, index: Optional[Index]) -> str:
    if index is None:
        return ""
    if result.searched:
        title, warning = f"Chosen by {result.score_label}{result.place_of(index)}", ""
    elif result.reason[0].size == 1:
        title, warning = f"Outcome{result.place_of(index)}", ""
    elif result.best() is None:
        title = f"One point, shown{result.place_of(index)}"
        warning = "No converged point has a score, so none is best. -truth gives one."
    else:
        title = f"Best point by {result.score_label}{result.place_of(index)}"
        warning = " ".join(f"{text[0].upper()}{text[1:]}." for text in result.doubts_about(index))
    finished = np.flatnonzero(result.reason[:, index[1], index[2]])
    return (
        heading(title)
        + paragraph(warning, "warning")
        + point_table(result, ((int(solver), index[1], index[2]) for solver in finished))
    )


def picture(drawing: Drawing) -> str:
    png = io.BytesIO()
    drawing.figure.savefig(png, format="png")
    return (
        heading(drawing.title) + paragraph(drawing.caption) + f'<img alt="{escape(drawing.title)}" '
        f'src="data:image/png;base64,{base64.b64encode(png.getvalue()).decode()}">'
    )


def unconverged(result: Result) -> str:
    numbers = np.flatnonzero(result.reason < 0)
    if len(numbers) == 0:
        return heading("Unconverged points") + paragraph("None.")
    more = f"The first {MOST_ROWS} of {len(numbers)}; cosplit export lists all."
    return (
        heading("Unconverged points")
        + paragraph(more if len(numbers) > MOST_ROWS else "")
        + point_table(result, map(result.index_of, numbers[:MOST_ROWS]))
    )


def provenance(result: Result) -> str:
    names = (
        "input_description",
        "input_column",
        "position_description",
        "weights_description",
        "operator_description",
        "spacing",
        "boundary",
        "loss_scale",
        "noise",
        "score",
        "score_reason",
        "options",
        "cosplit_version",
    )
    return heading("How it was made") + table(
        [], ([name.replace("_", " "), result.note(name)] for name in names if result.note(name))
    )


def render(result: Result, index: Optional[Index], drawings: Sequence[Drawing]) -> str:
    title = escape(f"cosplit: {result.path.name}")
    return "\n".join(
        [
            f'<!doctype html><html lang="en"><head><meta charset="utf-8">{SIGNATURE}',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f"<title>{title}</title><style>{STYLE}</style></head><body><h1>{title}</h1>",
            batch(result),
            overview(result),
            chosen_point(result, index),
            *map(picture, drawings),
            unconverged(result),
            provenance(result),
            "</body></html>\n",
        ]
    )
