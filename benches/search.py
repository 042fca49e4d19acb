"""The box search and the enclosures, beside the sweep of the first release."""

import json
import os
import re
import sqlite3
import statistics
import subprocess
import time
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

from harness import BINARY, ROOT, against, measure, problem, row, solve

FIRST_RELEASE = "251409c"
LAST_RELEASE = "d5a3ccd"

# Where the sweep would take too long, it solves so many evenly spaced ranges, with so many supports in all.
SAMPLED_RANGES = 200
SAMPLED_SUPPORTS = 4_000_000

# Two threads that share a core would each be slower, and so blur the ratios.
BARE = ["--max-degree", "0", "--threads", "1", "--json"]


def released(commit: str) -> Path:
    folder = ROOT / "target" / f"release-{commit}"
    if not folder.exists():
        archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True, check=True)
        folder.mkdir()
        subprocess.run(["tar", "-x"], cwd=folder, input=archive.stdout, check=True)
    subprocess.run(["cargo", "build", "--quiet", "--release", "--target-dir", "target"], cwd=folder, check=True)
    return folder / "target" / "release" / "relu-minima"


def sampled_sweep_seconds(scratch: Path, arguments: Sequence[str], partitions: int, supports: int) -> float:
    """The first release's cost per support, times the supports. Its store is given only the sampled ranges as jobs."""
    binary, store = released(FIRST_RELEASE), scratch / f"{time.monotonic_ns()}.db"
    run = measure([binary, "submit", *arguments, "--db", store]).output.strip()
    length = partitions * SAMPLED_SUPPORTS // supports // SAMPLED_RANGES
    starts = [partitions * (2 * index + 1) // (2 * SAMPLED_RANGES) for index in range(SAMPLED_RANGES)]
    with closing(sqlite3.connect(store, isolation_level=None, timeout=60)) as database:
        database.execute("DELETE FROM jobs")
        insert = "INSERT INTO jobs (run, start_rank, end_rank, failed, lost) VALUES (?, ?, ?, 0, 0)"
        database.executemany(insert, [(run, start, start + length) for start in starts])
        command = [str(binary), "solve", *arguments, "--threads", "1", "--db", str(store)]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
            while database.execute("SELECT COUNT(*) FROM jobs").fetchone()[0]:
                time.sleep(0.2)
            process.kill()
            _, process.returncode, usage = os.wait4(process.pid, 0)
    status = json.loads(measure([binary, "status", "--json", "--db", store]).output)
    return usage.ru_utime * supports / int(status["runs"][0]["supports"]["done"])


BOX_RUNS = [
    ("wave-100", 3, "1/10", "20×, 0.5 s"),
    ("sine-300", 3, "1/10", "200×, 1.5 s"),
    ("sine-1000", 3, "1/10", "1,000×, 10 s"),
    ("wave-100", 4, "1/10", "100×, 15 s"),
    ("ridge-32", 3, "1/10", "300×, 60 s"),
    ("wave-20", 5, "1/10", "3 s"),
    ("wave-20", 6, "1/10", "50×, 15 s"),
    ("wave-100", 3, "1/1000000", "10 s"),
    ("years", 3, "1/100", "10 s"),
]


def boxes(scratch: Path) -> None:
    for name, width, weight, target in BOX_RUNS:
        arguments = problem(name, width, weight)
        plan = json.loads(measure([BINARY, "plan", *arguments, "--max-degree", "0", "--json"]).output)
        partitions, supports, estimate = int(plan["partitions"]), int(plan["supports"]), plan["estimated_cpu_seconds"]
        ours = solve(arguments, *BARE, repeats=3 if estimate < 5 else 1)
        if "×" not in target:
            seconds = f"{ours.cpu:.3g} s"
        elif supports < 5 * SAMPLED_SUPPORTS:
            seconds = against(ours.cpu, solve(arguments, "--threads", "1", binary=released(FIRST_RELEASE)).cpu)
        else:
            seconds = against(ours.cpu, sampled_sweep_seconds(scratch, arguments, partitions, supports))
        minima = len(json.loads(ours.output)["minima"])
        figure = f"{seconds}; {minima} minima, {ours.megabytes:.0f} MB; `plan` says {estimate:.2g} s"
        row(f"{name}, L = {width}, λ = {weight}, {supports:.1e} supports", figure, target)


def release(_: Path) -> None:
    """The last release must print the same bytes, and be no faster."""
    last = released(LAST_RELEASE)
    for name, width, weight, _target in BOX_RUNS:
        ours, theirs = (solve(problem(name, width, weight), *BARE, binary=binary) for binary in (BINARY, last))
        assert ours.output == theirs.output
        row(f"{name}, L = {width}, λ = {weight}", against(ours.cpu, theirs.cpu), "1×")


def lowest(_: Path) -> None:
    whole = solve(problem("wave-100", 4, "1/10"), *BARE, repeats=3).cpu
    for width, target in [(4, "20×"), (5, "5 s"), (6, "60 s")]:
        best = solve(problem("wave-100", width, "1/10"), "--best", "1", *BARE, repeats=5 if width == 4 else 1).cpu
        row(f"wave-100, L = {width}, `--best 1`", against(best, whole) if width == 4 else f"{best:.3g} s", target)


def small(_: Path) -> None:
    """Every polynomial is computed, and the two releases must print the same bytes but for the new fields."""
    first = released(FIRST_RELEASE)
    for name, width, weight in [
        ("paper-two", 2, "1/10"),
        ("paper-five", 3, "1/100"),
        ("paper-five", 6, "1/100"),
        ("xor", 3, "1/10"),
        ("plane-six", 2, "1/100"),
        ("flat", 6, "1/10"),
        ("wave-10", 3, "1/10"),
        ("wave-20", 3, "1/10"),
    ]:
        arguments = [*problem(name, width, weight), "--threads", "1", "--json"]
        pairs = [(solve(arguments), solve(arguments, binary=first)) for _ in range(21)]
        ours, theirs = pairs[0]
        assert re.sub(r' *"(bias|squared_error|penalty)":.*\n', "", ours.output) == theirs.output
        medians = (statistics.median(pair[side].cpu for pair in pairs) for side in (0, 1))
        row(f"{name}, L = {width}, every polynomial", against(*medians), "1×")


def proofs(_: Path) -> None:
    row("wave-20, L = 4, the default table", f"{solve(problem('wave-20', 4, '1/10'), repeats=5).cpu:.2f} s", "1 s")
    size = len(solve(problem("wave-20", 5, "1/10"), *BARE).output)
    row("wave-20, L = 5, the file with no polynomials", f"{size / 1000:.0f} kB", "200 kB")
    every = solve(problem("wave-20", 4, "1/10"), "--json")
    figure = f"{every.cpu:.1f} s, a file of {len(every.output) / 1e6:.0f} MB, in {every.megabytes:.0f} MB"
    row("wave-20, L = 4, every polynomial", figure)
