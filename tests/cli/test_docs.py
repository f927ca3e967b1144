"""The manual's commands and snippets run, page by page, and its links and options exist."""
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from support import PACKAGES, PROGRAM, ROOT, SANITIZED, compile_c, cosplit, run

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks_of(page):
    return re.findall(r"^```(sh|python|c)\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", filter(blocks_of, PAGES), ids=lambda page: page.name)
def test_the_commands_run(page):
    for folder in ("data", "jobs"):
        Path(folder).symlink_to(ROOT / folder)
    Path("bin").mkdir()
    Path("bin/python3").symlink_to(sys.executable)
    path = f"{PROGRAM.parent}:{Path('bin').resolve()}:{os.environ['PATH']}"
    environment = {
        **os.environ,
        "PATH": path,
        "PYTHONPATH": str(PACKAGES),
        "PYTHONDONTWRITEBYTECODE": "1",
    }
    for language, code in blocks_of(page):
        if SANITIZED and (language == "c" or "import cosplit" in code):
            continue
        if language == "c":
            Path("example.c").write_text(code)
            compile_c("example.c")
            run("./a.out", ranks=2)
            continue
        runner = ["bash", "-ec"] if language == "sh" else [sys.executable, "-c"]
        done = subprocess.run([*runner, code], env=environment, capture_output=True, text=True)
        assert done.returncode == 0, code + done.stderr


def test_links_and_options_exist():
    commands = re.findall(r"^  (\w+) ", cosplit("-help").stdout, re.MULTILINE)
    known = "".join(cosplit(f"{name} -help").stdout for name in commands)
    known += "-help -version -info -memory_view -options_left -start_in_debugger -q -quick -signal "
    for page in PAGES:
        text = page.read_text()
        for target in re.findall(r"(?<!\[)\]\(([^)#]+)", text):
            assert (page.parent / target).exists(), f"{page.name}: {target}"
        for option in re.findall(r"`(-[a-z_]*[a-z])\b(?!_)", text):
            assert re.search(rf"{option}\b", known) or "resolvent_" in option, option
