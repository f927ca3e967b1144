"""Runs clang-tidy on the files that are named, several in one translation unit.

Nearly all of its time goes to the headers of libraries. Where a unit fails, perhaps only because
its files do not go together, each is checked alone, and that counts.
"""
import json
import os
import re
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

BUILD = Path("build")
MOST_FILES = 10
TIDY = ["clang-tidy-16", "--quiet"]
OWN_FILES = r"--header-filter=(include/cosplit|src|tests|jobs)/.*\.[ch](pp)?$"
DEFINED = re.compile(
    r"^(?:(?:class|struct|enum class|using) (\w+)|\w[^=({\n]*?[ *&](\w+) ?[=({])", re.MULTILINE
)
PRECOMPILED = re.compile(r" -Wno-stringop\S*| -Winvalid-pch .*cmake_pch\S*")
INCLUDED = re.compile(r"^#include .*", re.MULTILINE)


def flags_by_file() -> dict[Path, tuple[str, ...]]:
    """Without the precompiled header, so that a missing include shows."""
    found = {}
    for entry in json.loads((BUILD / "compile_commands.json").read_text()):
        command = PRECOMPILED.sub("", entry["command"].rpartition(" -o ")[0])
        path = Path(entry["file"])
        joined = re.findall(r'#include "(.+)"', path.read_text()) if "Unity" in path.parts else []
        for name in joined or [path]:
            found[Path(name).resolve()] = tuple(shlex.split(command)[1:])
    return found


def stands_alone(path: Path, text: str) -> bool:
    """Highway's kernels include themselves, and only a main file's includes are checked."""
    includes = INCLUDED.findall(text)
    return path.suffix == ".c" or "foreach_target" in text or len(set(includes)) < len(includes)


def units_of(paths: list[Path], flags: dict[Path, tuple[str, ...]]) -> list[list[Path]]:
    """Files of one folder, with the same flags, that do not define the same names."""
    units: list[tuple[object, set[str], list[Path]]] = []
    for path in paths:
        text = path.read_text()
        names = {one or other for one, other in DEFINED.findall(text)} - {"cosplit"}
        alone = stands_alone(path, text) or path not in flags
        kind = path if alone else (path.parent, flags[path])
        for their_kind, their_names, files in units:
            if their_kind == kind and len(files) < MOST_FILES and not names & their_names:
                their_names |= names
                files.append(path)
                break
        else:
            units.append((kind, names, [path]))
    return sorted((files for _, _, files in units), key=len, reverse=True)


def passes_together(number: int, files: list[Path], flags: tuple[str, ...]) -> bool:
    unit = BUILD / f"tidy/{number}.cpp"
    unit.write_text("".join(f'#include "{path}"  // NOLINT\n' for path in files))
    words = [*TIDY, OWN_FILES, str(unit), "--", *flags]
    return subprocess.run(words, capture_output=True).returncode == 0


def passes_alone(path: Path, flags: tuple[str, ...] | None) -> bool:
    how = ["--", *flags] if flags else ["-p", str(BUILD)]
    done = subprocess.run([*TIDY, str(path), *how], capture_output=True, text=True)
    if done.returncode != 0:
        print(done.stdout + done.stderr, flush=True)
    return done.returncode == 0


def main() -> int:
    flags = flags_by_file()
    units = units_of([Path(name).resolve() for name in sys.argv[1:]], flags)
    (BUILD / "tidy").mkdir(exist_ok=True)

    def left_of(number: int, files: list[Path]) -> list[Path]:
        return [] if len(files) > 1 and passes_together(number, files, flags[files[0]]) else files

    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        left = [path for files in pool.map(left_of, range(len(units)), units) for path in files]
        print(f"clang-tidy: {len(sys.argv) - 1} files, {len(left)} of them alone", flush=True)
        return 0 if all(list(pool.map(passes_alone, left, map(flags.get, left)))) else 1


if __name__ == "__main__":
    sys.exit(main())
