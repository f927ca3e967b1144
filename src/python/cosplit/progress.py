"""Progress on standard error, once work has lasted a while."""
import sys
import time

from .compiled import core

FIRST_SECONDS = 2.0
LONGEST_PAUSE = 300.0


class Display:
    """A line that is redrawn on a terminal or in a notebook; in a log, ever rarer lines."""

    def __init__(self) -> None:
        self.start = time.monotonic()
        self.due = FIRST_SECONDS
        self.width = 0

    def __call__(self, share: float) -> None:
        elapsed = time.monotonic() - self.start
        if elapsed < self.due or sys.stderr is None:
            return
        text = "cosplit: " + core().describe_progress(share, elapsed)
        if sys.stderr.isatty() or "ipykernel" in sys.modules:
            self.width = max(self.width, len(text))
            print(f"\r{text:{self.width}}", end="", file=sys.stderr, flush=True)
        else:
            print(text, file=sys.stderr, flush=True)
            self.due = elapsed + min(elapsed, LONGEST_PAUSE)

    def clear(self) -> None:
        if self.width:
            print(f"\r{'':{self.width}}\r", end="", file=sys.stderr, flush=True)
