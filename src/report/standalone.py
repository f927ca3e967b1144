"""Lets this folder be run, and its modules be imported by their bare names, outside the package."""
import sys
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType
from typing import Any

PACKAGE = "cosplit_report"


def adopt(namespace: dict[str, Any]) -> None:
    """Makes the module with these globals part of a package, so that its relative imports work."""
    if PACKAGE not in sys.modules:
        sys.modules[PACKAGE] = ModuleType(PACKAGE)
        sys.modules[PACKAGE].__path__ = [str(Path(__file__).parent)]
    name = f"{PACKAGE}.{Path(namespace['__file__']).stem}"
    sys.modules.setdefault(name, sys.modules[namespace["__name__"]])
    namespace.update(__package__=PACKAGE, __spec__=ModuleSpec(name, namespace["__loader__"]))
