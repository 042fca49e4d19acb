"""What the benchmarks share: running the program, and printing rows."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
RELEASE = ROOT / "target" / "release"
BINARY = RELEASE / "relu-minima"
Command = Sequence[str | Path]


@dataclass
class Run:
    cpu: float
    wall: float
    megabytes: float
    output: str


def measure(command: Command) -> Run:
    start = time.monotonic()
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
        output = process.stdout.read() if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(f"{command[0]} {command[1]} exited with {process.returncode}")
    return Run(usage.ru_utime, time.monotonic() - start, usage.ru_maxrss / 1024, output)


def measure_apart(command: Command) -> Run:
    """The same from a small process of its own. A child's peak memory starts at that of its parent."""
    return Run(**json.loads(measure([sys.executable, __file__, *command]).output))


def problem(name: str, width: int | str, weight: str) -> list[str]:
    return [str(ROOT / "examples" / f"{name}.csv"), "-L", str(width), "--lambda", weight]


def solve(arguments: Sequence[str], *flags: str, repeats: int = 1, binary: Path = BINARY) -> Run:
    """The whole program with a fresh database: the run of median CPU."""
    runs = []
    for _ in range(repeats):
        with tempfile.TemporaryDirectory() as scratch:
            runs.append(measure([binary, "solve", *arguments, "--db", f"{scratch}/runs.db", *flags]))
    median = statistics.median_low(run.cpu for run in runs)
    return next(run for run in runs if run.cpu == median)


def row(work: str, figure: str, target: str = "") -> None:
    print(f"| {work} | {figure} | {target} |", flush=True)


def against(ours: float, theirs: float) -> str:
    return f"{ours:.3g} s against {theirs:.3g} s: {theirs / ours:.3g}×"


if __name__ == "__main__":
    print(json.dumps(asdict(measure(sys.argv[1:]))))
