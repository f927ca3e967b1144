"""Keywords as the options of the command line, and its messages in Python's words."""
import difflib
import functools
import os
import re
from typing import Any

import numpy as np

from .compiled import core

INNER = ("resolvent_", "constants_", "ppa_")
OWN = {"ranks_per_job": "R", "task": "I/N", "tau": "T", "rtol": "R", "setting": "NAME"}
# Any word would pass for a value of these.
FREE_TEXT = ("FILE", "NAME|N")
SWITCHES = ("", "true|false")
MENTION = re.compile(r""""[^"]*"|(?<![\w-])-([a-z][a-z_]*)\b(?: ([\w.:+-]*\w)(?![\w/]))?""")


@functools.lru_cache(maxsize=None)
def declared() -> dict[str, tuple[str, str, str]]:
    """For each keyword, the option's name, its kind of value and its help."""
    return {option[0].removeprefix("split_"): option for option in core().options()}


def option_of(keyword: str) -> str:
    known = declared()
    if keyword in known:
        return known[keyword][0]
    if keyword.startswith(INNER):
        return keyword
    (nearest,) = difflib.get_close_matches(keyword, known, 1, 0)
    raise ValueError(f"unknown keyword {keyword!r}; did you mean {nearest}?")


def spelt(keyword: str, value: Any) -> bytes:
    """The value as the command line would have it."""
    if type(value) in (float, int):
        return repr(value).encode()
    if isinstance(value, (str, bytes, os.PathLike)):
        text = os.fsencode(value)
        if b"\0" in text:
            raise ValueError(f"{keyword} holds a null character")
        return text
    values = np.asarray(value)
    if values.dtype.kind not in "biufU" or values.ndim > 1:
        raise ValueError(f"{keyword} needs a number, a name or a list of them, not {value!r:.60}")
    if values.dtype == bool and keyword in declared() and declared()[keyword][1] not in SWITCHES:
        raise ValueError(f"{keyword} is no switch, so it takes neither True nor False")
    return ("x" if keyword == "shape" else ",").join(map(str, values.ravel().tolist())).encode()


def is_value(option: str, kind: str, word: str) -> bool:
    if option == "operator":
        return ":" in word
    if option in OWN:
        return word[0].isdigit()
    if option == "solver" or kind.startswith(FREE_TEXT):
        return False
    return bool(core().accepts(option, word))


def in_python(text: str) -> str:
    """`-missing mask` becomes `missing="mask"`, and so on. What stands in quotes is the user's."""

    def translated(mention: "re.Match[str]") -> str:
        option, word = mention.groups()
        keyword = (option or "").removeprefix("split_")
        if keyword not in declared() and keyword not in OWN and not keyword.startswith(INNER):
            return mention[0]
        kind = declared()[keyword][1] if keyword in declared() else OWN.get(keyword, "FILE")
        if kind in SWITCHES:
            off = word == "false"
            return f"{keyword}={not off}" + ("" if word in (None, "true", "false") else f" {word}")
        if word and is_value(option, kind, word):
            is_number = re.fullmatch(r"[\d.e+-]+", word)
            return f"{keyword}={word}" if is_number else f'{keyword}="{word}"'
        return ("z" if keyword == "input" else keyword) + (f" {word}" if word else "")

    text = MENTION.sub(translated, text)
    text = re.sub("; name (its file|the file of the data)$", "", text)
    text = text.replace("the log of the run names it", "a warning names it")
    return re.sub(r"\bcosplit (sweep|merge)\b", r"cosplit.\1", text)


def options() -> str:
    """Every keyword with its meaning and default, as text to print."""
    return "\n".join(
        f"{keyword:17} {kind or 'True|False':20} {in_python(meaning)}"
        for keyword, (_, kind, meaning) in declared().items()
    )
