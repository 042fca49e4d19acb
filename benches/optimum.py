"""Measures `optimum` beside the convex reformulation in cvxpy with Clarabel, and checks that the two agree.

    python3 benches/optimum.py speed      # side by side, on three examples
    python3 benches/optimum.py agree      # seeded random problems of every model
    python3 benches/optimum.py large      # 100,000 points on one feature, and 1,000 on two
    python3 benches/optimum.py limit      # what is proved after a minute on 100,000 points with no noise
    python3 benches/optimum.py diabetes   # what is proved after a minute on ten features; needs scikit-learn

With no word it runs the first three. It needs cvxpy. Build with `cargo build --release` first, or give --binary.
cvxpy gets every pattern and only the constraints that bound each cell, and only its solver's time is counted.
Ours is the wall time of the whole command on one thread, proofs included.
"""

import argparse
import itertools
import json
import statistics
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import cvxpy
import numpy as np
from harness import BINARY, ROOT, Run, against, measure, row
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Signs = tuple[int, ...]
# Clarabel's own tolerance is 1e-8.
AGREEMENT = 1e-6
CLOSED = 1e-9


@dataclass(frozen=True)
class Model:
    lam: float = 0.1
    output_bias: str = "free"
    hidden_bias: str = "penalized"
    loss: str = "sum"
    skip: bool = False
    leak: float = 0

    def flags(self) -> list[str]:
        named = f"--lambda {self.lam} --output-bias {self.output_bias} --hidden-bias {self.hidden_bias}"
        return [*named.split(), "--loss", self.loss, "--leak", str(self.leak), *["--skip"] * self.skip]


def cells(rows: Floats) -> set[Signs]:
    """The signs of every cell of some whole rows. Each cell has a wall, which is a cell of one dimension less."""
    live = np.abs(rows).sum(axis=1) > 0
    if not live.any():
        return {(0,) * len(rows)}
    found = set()
    for wall in np.unique(rows[live], axis=0):
        pivot = np.abs(wall).argmax()
        on_wall = np.delete(rows * wall[pivot] - np.outer(rows[:, pivot], wall), pivot, axis=1)
        across = np.sign(rows[:, pivot] * wall[pivot])
        for signs in map(np.array, cells(on_wall)):
            found |= {tuple(np.where(signs == 0, side * across, signs).astype(int).tolist()) for side in (1, -1)}
    return found


def walls(rows: Floats, found: set[Signs]) -> list[tuple[Signs, list[int]]]:
    """Each cell with the rows that bound it: those beyond which there is another cell."""
    products = rows @ rows.T
    lengths = np.sqrt(np.diag(products))
    parallel = np.abs(products) >= np.outer(lengths, lengths) * (1 - 1e-13)
    flips = np.where(parallel, -1, 1)

    def bounding(signs: Signs) -> list[int]:
        return [i for i, other in enumerate((flips * signs).tolist()) if signs[i] and tuple(other) in found]

    return [(signs, bounding(signs)) for signs in sorted(found)]


def convex(x: Floats, y: Floats, model: Model) -> tuple[float, float]:
    """The optimum of the convex reformulation, and its solver's seconds. x has at most four decimals."""
    rows = x if model.hidden_bias == "none" else np.c_[x, np.ones(len(y))]
    places = next(places for places in range(5) if np.allclose(rows.round(places), rows, rtol=0, atol=1e-12))
    whole = (rows * 10**places).round()
    bounded = walls(whole, cells(whole))
    units = [cvxpy.Variable((len(bounded), rows.shape[1])) for _ in "+-"]
    outputs = np.hstack([np.where(np.array(signs) > 0, 1, model.leak)[:, None] * rows for signs, _ in bounded])
    fit = outputs @ cvxpy.vec(units[0] - units[1], order="C")
    owners, normals = zip(*[(cell, signs[i] * rows[i]) for cell, (signs, own) in enumerate(bounded) for i in own])
    inside = [cvxpy.sum(cvxpy.multiply(own[list(owners)], np.array(normals)), axis=1) >= 0 for own in units]

    penalised = slice(-1) if model.hidden_bias == "free" else slice(None)
    penalty = 2 * sum(cvxpy.sum(cvxpy.norm(own[:, penalised], 2, axis=1)) for own in units)
    bias = {"mean": y.mean(), "none": 0}.get(model.output_bias, cvxpy.Variable())
    if model.output_bias == "penalized":
        penalty += cvxpy.square(bias)
    if model.skip:
        fit = fit + x @ cvxpy.Variable(x.shape[1])
    error = cvxpy.sum_squares(y - fit - bias) / (len(y) if model.loss == "mean" else 1)
    problem = cvxpy.Problem(cvxpy.Minimize(error + model.lam * penalty), inside)
    problem.solve(solver="CLARABEL")
    return float(problem.value), float(problem.solver_stats.solve_time)


def ours(binary: Path, data: Path, model: Model) -> tuple[Run, dict[str, Any]]:
    run = measure([binary, "optimum", data, *model.flags(), "--json", "--threads", "1"])
    return run, json.loads(run.output)


def gap(result: dict[str, Any]) -> float:
    return float(1 - result["lower_bound"] / result["network"]["loss"])


def outline(result: dict[str, Any]) -> str:
    return f"loss {result['network']['loss']:.12g}, gap {gap(result):.1e}, {len(result['network']['units'])} units"


def require_agreement(result: dict[str, Any], theirs: float, what: object) -> float:
    difference = float(abs(theirs / result["network"]["loss"] - 1))
    if not (difference <= AGREEMENT and 0 <= gap(result) <= CLOSED):
        sys.exit(f"{what}: {outline(result)}, but cvxpy has {theirs:.12g}")
    return difference


def written(folder: Path, x: Floats, y: Floats) -> Path:
    header = ",".join([*(f"x{j + 1}" for j in range(x.shape[1])), "y"])
    np.savetxt(folder / "data.csv", np.c_[x, y], fmt="%.6f", delimiter=",", header=header, comments="")
    return folder / "data.csv"


def speed(binary: Path, _: Path) -> None:
    for name, target in [("wave-100", 10), ("sine-300", 50), ("ridge-32", 10)]:
        data = ROOT / "examples" / f"{name}.csv"
        table = np.loadtxt(data, delimiter=",", skiprows=1)
        theirs = [convex(table[:, :-1], table[:, -1], Model()) for _ in range(3)]
        runs = [ours(binary, data, Model()) for _ in range(9)]
        require_agreement(runs[0][1], theirs[0][0], name)
        times = statistics.median(run.wall for run, _ in runs), statistics.median(seconds for _, seconds in theirs)
        row(f"{name}: {outline(runs[0][1])}", against(*times), f"{target}×")


def agree(binary: Path, folder: Path) -> None:
    random, differences = np.random.default_rng(0), []
    biases = itertools.product(["mean", "none", "free", "penalized"], ["penalized", "free", "none"])
    for (output, hidden), skip, leak in itertools.product(biases, [False, True], [0, 0.1]):
        if hidden == "free" and output != "free":
            continue
        for rows, features, steps in [(25, 1, 100), (12, 2, 100), (14, 2, 1), (8, 3, 10)]:
            x = random.integers(-2 * steps, 2 * steps + 1, (rows, features)) / steps
            y = (np.sin(2 * x[:, 0]) + random.normal(0.5, 0.3, rows)).round(3)
            lam, loss = float(random.choice([0.003, 0.03, 0.3])), str(random.choice(["sum", "mean"]))
            model = Model(lam, output, hidden, loss, skip, leak)
            run, result = ours(binary, written(folder, x, y), model)
            differences.append(require_agreement(result, convex(x, y, model)[0], (model, x.shape)))
            (folder / "result.json").write_text(run.output)
            measure([binary, "verify", folder / "result.json"])
    row(f"{len(differences)} random problems", f"they differ by at most {max(differences):.1e} of the loss")


def proved(binary: Path, data: Path, model: Model, name: str, target: str) -> None:
    run, result = ours(binary, data, model)
    data.with_name("result.json").write_text(run.output)
    check = measure([binary, "verify", data.with_name("result.json")])
    figures = f"{run.wall:.3g} s, {run.cpu:.3g} s of CPU; verify {check.cpu:.2g} s of CPU"
    row(f"{name}: {outline(result)}, bound {result['lower_bound']:.12g}", figures, target)


def large(binary: Path, folder: Path) -> None:
    for rows, features, target in [(100_000, 1, "10 s"), (1_000, 2, "60 s")]:
        random = np.random.default_rng(0)
        x = random.uniform(-2, 2, (rows, features))
        y = np.sin(3 * x[:, 0]) * np.cos(x[:, 1:].sum(axis=1)) + random.normal(0, 0.1, rows)
        proved(binary, written(folder, x, y), Model(), f"{rows:,} points, d = {features}", target)


def limit(binary: Path, folder: Path) -> None:
    x = np.random.default_rng(0).uniform(-2, 2, (100_000, 1))
    proved(binary, written(folder, x, np.sin(3 * x[:, 0])), Model(), "100,000 points, no noise", "60 s")


def diabetes(binary: Path, folder: Path) -> None:
    from sklearn.datasets import load_diabetes

    table = np.column_stack(load_diabetes(return_X_y=True))
    table = ((table - table.mean(axis=0)) / table.std(axis=0)).round(3)
    proved(binary, written(folder, table[:, :-1], table[:, -1]), Model(lam=2), "diabetes, λ = 2", "")


def main() -> None:
    parts = {part.__name__: part for part in [speed, agree, large, limit, diabetes]}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("part", nargs="?", choices=parts)
    parser.add_argument("--binary", type=Path, default=BINARY, help="the command to measure")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        for name in [arguments.part] if arguments.part else ["speed", "agree", "large"]:
            parts[name](arguments.binary, Path(folder))


if __name__ == "__main__":
    main()
