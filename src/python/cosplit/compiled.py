"""The compiled part, which is loaded on first use, and which a laptop may lack."""
import functools
import importlib
from typing import Any


@functools.lru_cache(maxsize=None)
def core() -> Any:
    try:
        return importlib.import_module("._core", __package__)
    except ImportError as error:
        raise ImportError(
            f"solving needs the compiled part of cosplit, which this Python cannot load ({error}); "
            "open, best and figures work without it"
        ) from None
