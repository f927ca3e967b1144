"""From a result file to the page and the figure files."""
import os
from pathlib import Path
from typing import Optional

if not __package__:
    __import__("standalone").adopt(globals())

from . import draw_convergence, draw_maps, draw_regions, draw_search, draw_solution, page
from .result import Refusal, Result
from .style import Drawing, styled


def require_replaceable(output: Path, source: Path, overwrite: bool) -> None:
    if output.is_dir() or not os.access(output.parent, os.W_OK):
        raise Refusal(f"cannot write {output}; name a file in a folder that exists")
    if not output.exists():
        return
    if output.samefile(source):
        raise Refusal("-output is the result file itself; choose another name")
    with open(output, "rb") as file:
        if not overwrite and page.SIGNATURE.encode() not in file.read(200):
            raise Refusal(
                f"{output} exists and is no report; choose another name, or add -overwrite"
            )


def drawings_of(result: Result) -> list[Drawing]:
    index = result.shown()
    with styled():
        drawings = (
            draw_solution.draw(result, index),
            draw_solution.draw_residual(result, index),
            draw_search.draw(result),
            draw_convergence.draw(result, index),
            *draw_maps.draw(result),
            draw_regions.draw(result),
        )
    return [drawing for drawing in drawings if drawing is not None]


def save_figures(drawings: list[Drawing], folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for drawing in drawings:
        for kind in ("png", "pdf"):
            with styled():
                drawing.figure.savefig(folder / f"{drawing.name}.{kind}")


def publish(
    source: Path,
    output: Optional[Path],
    figures: Optional[Path],
    overwrite: bool,
    item: Optional[str] = None,
) -> Path:
    result = Result(source, item)
    output = output or source.with_suffix(".html")
    require_replaceable(output, source, overwrite)
    if figures is not None and figures.is_file():
        raise Refusal(f"-figures needs a folder, but {figures} is a file")

    drawings = drawings_of(result)
    staged = output.with_name(f"{output.name}.{os.getpid()}.tmp")
    try:
        with styled():
            text = page.render(result, result.shown(), drawings)
        staged.write_text(text, encoding="utf-8", errors="replace")
        staged.replace(output)
    finally:
        staged.unlink(missing_ok=True)
    if figures is not None:
        save_figures(drawings, figures)
    return output
