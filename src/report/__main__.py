"""Draws a cosplit result file as one HTML page. It needs h5py and Matplotlib, and nothing else."""
import argparse
import importlib.util
import sys
from pathlib import Path
from typing import NoReturn

if not __package__:
    __import__("standalone").adopt(globals())

SYSTEM_FAILURE = 1
BAD_INPUT = 2


def fail(message: str, status: int) -> NoReturn:
    print(f"cosplit: error: {message}", file=sys.stderr)
    sys.exit(status)


def main() -> None:
    parser = argparse.ArgumentParser(prog="report", description=__doc__, allow_abbrev=False)
    parser.add_argument("result", type=Path)
    parser.add_argument("-output", "--output", type=Path, help="the page (RESULT with .html)")
    parser.add_argument("-figures", "--figures", type=Path, help="a folder for PNG and PDF files")
    parser.add_argument("-item", "--item", help="of a batch, the name or number of the one to draw")
    parser.add_argument("-overwrite", "--overwrite", action="store_true")
    arguments = parser.parse_args()

    lacking = [name for name in ("h5py", "matplotlib") if importlib.util.find_spec(name) is None]
    if lacking:
        fail(
            f"the report needs {' and '.join(lacking)}, which {sys.executable} lacks; install "
            "them with 'pip install h5py matplotlib' or 'apt install python3-h5py "
            "python3-matplotlib', or name another Python in COSPLIT_PYTHON",
            SYSTEM_FAILURE,
        )

    from .publish import publish
    from .result import Refusal

    try:
        page = publish(
            arguments.result,
            arguments.output,
            arguments.figures,
            arguments.overwrite,
            arguments.item,
        )
    except Refusal as refusal:
        fail(str(refusal), BAD_INPUT)
    except OSError as error:
        fail(str(error), SYSTEM_FAILURE)
    print(f"Report: {page}")


if __name__ == "__main__":
    main()
