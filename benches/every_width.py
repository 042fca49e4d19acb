"""Checks `-L all` on wave-20 against two commands that share none of its search.

A thousand networks of 50 units are trained and certified, and each must end on a listed fit or on a proved saddle.
`optimum` must find the list's lowest entry. It exits with 1 if either fails.

Build with `cargo build --release` first, or give --binary. It needs NumPy.
"""

import argparse
import json
import sys
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np
from harness import BINARY, ROOT, measure, row, solve
from numpy.typing import NDArray

DATA = ROOT / "examples" / "wave-20.csv"
LAMBDA = 0.1
WIDTH = 50
STEPS = 1000
# Two proved fits are the same if their outputs agree to this, and the optimum's gap must be below this share.
TOLERANCE = 1e-9
Floats = NDArray[np.float64]
Entry = dict[str, Any]


def trained(x: Floats, y: Floats, count: int) -> dict[str, Floats]:
    """Networks after Adam with a falling rate, each from normal weights of its own scale between 0.01 and 1."""
    rng, rows = np.random.default_rng(0), np.column_stack([x, np.ones_like(x)])
    # For each network: b, c and a.
    weights = rng.normal(size=(count, 3, WIDTH)) * 10 ** rng.uniform(-2, 0, size=(count, 1, 1))
    # Whole networks nearly always reach the optimum. So half start with most units at zero, where they stay.
    weights[::2] *= np.arange(WIDTH) < rng.integers(1, 13, size=(len(weights[::2]), 1, 1))
    mean, square = np.zeros_like(weights), np.zeros_like(weights)
    for step in range(1, STEPS + 1):
        a, hidden = weights[:, 2:], np.maximum(rows @ weights[:, :2], 0)
        residual = y - y.mean() - a @ hidden.swapaxes(1, 2)
        pull = np.concatenate([(residual * rows.T) @ np.sign(hidden) * a, residual @ hidden], axis=1)
        gradient = 2 * (LAMBDA * weights - pull)
        mean, square = 0.9 * mean + 0.1 * gradient, 0.99 * square + 0.01 * gradient**2
        rate = 0.03 * (1 - step / (STEPS + 1))
        weights -= rate * mean / (1 - 0.9**step) / (np.sqrt(square / (1 - 0.99**step)) + 1e-8)
    return {"B": weights[:, 0, :, None], "c": weights[:, 1], "a": weights[:, 2]}


def output(entry: Entry, x: Floats) -> Floats:
    units = (unit["a"] * np.maximum(unit["b"][0] * x + unit["c"], 0) for unit in entry["units"])
    return sum(units, np.zeros_like(x))


def place(entry: Entry, listed: list[Entry], x: Floats) -> int | None:
    """The index of the listed entry with the same fit."""
    own = output(entry, x)
    return next((index for index, other in enumerate(listed) if np.abs(output(other, x) - own).max() < TOLERANCE), None)


def run(binary: Path, *arguments: str | Path) -> Any:
    return json.loads(measure([binary, *arguments, "--lambda", str(LAMBDA), "--json"]).output)


def descents_are_listed(binary: Path, listed: list[Entry], x: Floats, y: Floats, count: int) -> bool:
    """The live units of a saddle are a minimum too, so they must be listed as well."""
    with tempfile.TemporaryDirectory() as folder:
        arrays: dict[str, Any] = trained(x, y, count)
        np.savez(f"{folder}/networks.npz", **arrays)
        result = run(binary, "certify", DATA, f"{folder}/networks.npz")
    places = {number: place(entry, listed, x) for number, entry in enumerate(result["minima"], 1)}
    ends = Counter((network["verdict"], places.get(network["minimum"])) for network in result["networks"])
    for (verdict, index), number in ends.most_common():
        row(f"{verdict}, " + ("NOT LISTED" if index is None else f"on entry {index + 1}"), f"{number} of {count}")
    return all(verdict != "undecided" and index is not None for verdict, index in ends)


def optimum_is_lowest(binary: Path, listed: list[Entry], x: Floats) -> bool:
    result, lowest = run(binary, "optimum", DATA), listed[0]["loss"]
    bound, loss = result["lower_bound"], result["network"]["loss"]
    row("The optimum", f"from {bound} to {loss}", f"the lowest entry has {lowest}")
    is_tight = bound <= lowest <= loss <= bound * (1 + TOLERANCE)
    return is_tight and [place(entry, listed, x) for entry in result["minima"]] == [0]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--binary", type=Path, default=BINARY)
    parser.add_argument("--count", type=int, default=1000, help="the number of descents")
    arguments = parser.parse_args()
    binary, (x, y) = arguments.binary, np.loadtxt(DATA, delimiter=",", skiprows=1).T
    search = solve([str(DATA), "-L", "all", "--lambda", str(LAMBDA)], "--json", binary=binary)
    listed = json.loads(search.output)["minima"]
    row("wave-20, `-L all`", f"{len(listed)} fits in {search.cpu:.3g} s")
    checks = [optimum_is_lowest(binary, listed, x), descents_are_listed(binary, listed, x, y, arguments.count)]
    sys.exit(0 if all(checks) else "a check failed")


if __name__ == "__main__":
    main()
