"""The manual's commands and snippets run, page by page, and its links and options exist."""
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from support import PROGRAM, ROOT, cosplit

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks_of(page):
    return re.findall(r"^```(sh|python)\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", filter(blocks_of, PAGES), ids=lambda page: page.name)
def test_the_commands_run(page):
    for folder in ("data", "jobs"):
        Path(folder).symlink_to(ROOT / folder)
    environment = {**os.environ, "PATH": f"{PROGRAM.parent}:{os.environ['PATH']}"}
    for language, code in blocks_of(page):
        runner = ["bash", "-ec"] if language == "sh" else [sys.executable, "-c"]
        done = subprocess.run([*runner, code], env=environment, capture_output=True, text=True)
        assert done.returncode == 0, code + done.stderr


def test_links_and_options_exist():
    commands = re.findall(r"^  (\w+) ", cosplit("-help").stdout, re.MULTILINE)
    known = "".join(cosplit(f"{name} -help").stdout for name in commands)
    known += "-help -version -info -memory_view -options_left -start_in_debugger -q -quick -signal "
    for page in PAGES:
        text = page.read_text()
        for target in re.findall(r"\]\(([^)#]+)", text):
            assert (page.parent / target).exists(), f"{page.name}: {target}"
        for option in re.findall(r"`(-[a-z_]*[a-z])\b(?!_)", text):
            assert re.search(rf"{option}\b", known) or "resolvent_" in option, option
