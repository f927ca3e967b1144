"""What the benchmarks share: running programs, and the rows of the table."""
import os
import shlex
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path

BIN = Path(__file__).resolve().parents[2] / "build" / "bin"
# Of a network between nodes; on one host latency is lower and would flatter the models.
LATENCY, BYTES_PER_SECOND = 2e-6, 10e9


@dataclass
class Figure:
    what: str
    value: float
    at_least: float = None
    at_most: float = None

    def __str__(self):
        target, met = "", True
        if self.at_least is not None:
            target, met = f">= {self.at_least:g}", self.value >= self.at_least
        if self.at_most is not None:
            target, met = f"<= {self.at_most:g}", self.value <= self.at_most
        return f"{self.what:78} {self.value:10.4g}  {target:9}{'' if met else 'MISSED'}".rstrip()


def launch(ranks, *words, statuses=(0,)):
    launcher = ["mpirun", "-n", str(ranks)] if ranks > 1 else []
    done = subprocess.run([*launcher, *map(str, words)], capture_output=True, text=True)
    if done.returncode not in statuses:
        raise RuntimeError(done.stdout + done.stderr)
    return done.stdout


def measure(line, ranks=1, width="widest"):
    """The figures that the C++ benchmark program prints, with those vector instructions."""
    lines = launch(ranks, BIN / "cosplit_benchmark", width, *shlex.split(line)).splitlines()
    return {name: float(value) for name, value in map(str.split, lines)}


def widths():
    """For each width of four doubles or more that the machine has, its best instruction set."""
    best = {}
    for name, lanes in measure("widths").items():
        if lanes >= 4 or not best:
            best.setdefault(lanes, name)
    return list(best.values())


def seconds_of(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def cosplit(line, ranks=1):
    """The wall time of a whole command."""
    return seconds_of(lambda: launch(ranks, BIN / "cosplit", *shlex.split(line), statuses=(0, 3)))


def best_of(repeats, *timers):
    """Interleaved, and the best of each, because other work on the machine only slows a run."""
    return [min(times) for times in zip(*([timer() for timer in timers] for _ in range(repeats)))]


def peak_bytes(*words, ranks=1):
    """The peak resident size of each rank."""
    timed = ("/usr/bin/time", "--quiet", "--format=%M", "--append", "--output=peaks")
    launch(ranks, *timed, *words, statuses=(0, 3))
    peaks = [1024 * int(line) for line in Path("peaks").read_text().split()]
    os.remove("peaks")
    return peaks


def cosplit_peak_bytes(line, ranks=1):
    return peak_bytes(BIN / "cosplit", *shlex.split(line), ranks=ranks)


def best_of_tao(times):
    """The name and the time of TAO's fastest method. If none got there, its best attempt."""
    arrived = {name[4:]: value for name, value in times.items() if name.startswith("tao_")}
    if arrived:
        return min(arrived.items(), key=lambda item: item[1])
    error, name = min(
        (value, name[6:]) for name, value in times.items() if name.startswith("error_")
    )
    return f"{name}, which stops at {error:.0e}", times[f"unfinished_{name}"]
