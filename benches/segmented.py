"""Fits broken lines to seeded data with pwlf and with us: the CPU time of each, and how often pwlf misses the best.

    python3 benches/segmented.py [--binary PATH] [--seeds 20] [--cases 60x2 100x2 40x3]

A case is POINTSxBREAKPOINTS. It needs pwlf. Both get one thread. Our time is the whole command's, which lists every
local optimum; pwlf's is that of the call alone.
"""

import argparse
import json
import os
import statistics
import tempfile
import time
from pathlib import Path

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
import pwlf
from harness import BINARY, solve
from numpy.typing import NDArray

Floats = NDArray[np.float64]

# pwlf misses if its squared error is above the least by more than this share, which is beyond its own tolerances.
MISS = 1e-3
# It must never be below by more than this share.
ROUNDING = 1e-8
NOISE = 0.3
METHODS = ["fit", "fitfast"]


def data(points: int, breakpoints: int, seed: int) -> tuple[Floats, Floats]:
    """A random broken line with noise, at distinct x, to three decimals."""
    rng = np.random.default_rng([points, breakpoints, seed])
    x = np.sort(rng.choice(10_000, points, replace=False)) / 1000
    corners = [0, *np.sort(rng.uniform(1, 9, breakpoints)), 10]
    return x, (np.interp(x, corners, rng.normal(size=len(corners))) + rng.normal(0, NOISE, points)).round(3)


def ours(binary: Path, x: Floats, y: Floats, breakpoints: int) -> tuple[float, float, int]:
    """The CPU seconds, the least squared error, and the number of local optima."""
    with tempfile.TemporaryDirectory() as scratch:
        np.savetxt(f"{scratch}/data.csv", np.column_stack([x, y]), fmt="%.3f", delimiter=",")
        problem = [f"{scratch}/data.csv", "-L", str(breakpoints), "--lambda", "0", "--skip"]
        run = solve(problem, "--json", "--threads", "1", binary=binary)
    minima = json.loads(run.output)["minima"]
    return run.cpu, minima[0]["loss"], len(minima)


def theirs(method: str, x: Floats, y: Floats, breakpoints: int, seed: int) -> tuple[float, float]:
    """The CPU seconds and the squared error, with the method's defaults."""
    start, model = time.process_time(), pwlf.PiecewiseLinFit(x, y, seed=seed)
    getattr(model, method)(breakpoints + 1)
    return time.process_time() - start, float(np.sum((model.predict(x) - y) ** 2))


def compare(binary: Path, points: int, breakpoints: int, seeds: int) -> list[str]:
    sets = [data(points, breakpoints, seed) for seed in range(seeds)]
    times, least, optima = zip(*(ours(binary, x, y, breakpoints) for x, y in sets))
    cells = [str(points), str(breakpoints), f"{statistics.median(optima):g}", f"{statistics.median(times):.2g} s"]
    for method in METHODS:
        times, errors = zip(*(theirs(method, x, y, breakpoints, seed) for seed, (x, y) in enumerate(sets)))
        excess = np.array(errors) / least - 1
        if excess.min() < -ROUNDING:
            raise SystemExit(f"{method} beat the proved best with the seed {excess.argmin()}, by {-excess.min():.1e}")
        misses = f"{np.sum(excess > MISS)} of {seeds}, by up to {excess.max():.1%}"
        cells += [f"{statistics.median(times):.2g} s", misses]
    return cells


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--binary", type=Path, default=BINARY)
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--cases", nargs="+", default=["60x2", "100x2", "40x3"])
    arguments = parser.parse_args()
    headings = ["Points", "Breakpoints", "Local optima", "Ours"]
    headings += [heading for method in METHODS for heading in [f"`{method}`", "misses"]]
    print(f"| {' | '.join(headings)} |\n{'|---' * len(headings)}|")
    for case in arguments.cases:
        points, breakpoints = map(int, case.split("x"))
        print(f"| {' | '.join(compare(arguments.binary, points, breakpoints, arguments.seeds))} |", flush=True)


if __name__ == "__main__":
    main()
