"""Measures `explore` beside restarts in PyTorch and SciPy, on two workers, and against fresh starts.

    python3 benches/explore.py speed       # converged ends a second on one core
    python3 benches/explore.py workers     # one worker against two; it needs four cores
    python3 benches/explore.py estimate    # the Good–Turing estimate against fresh starts

Build with `cargo build --release` first. It needs PyTorch, SciPy and scikit-learn.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import torch
from harness import BINARY, ROOT, Run, measure, row
from numpy.typing import NDArray
from scipy.optimize import minimize
from trained import FOLDER, Network, table, write_table

Floats = NDArray[np.float64]

# Another program's end has converged if its loss is within such a share of that of the minimum on which it settles.
TOLERANCES = [1e-3, 1e-4]
# So many of its ends are settled, to find the share that has converged.
JUDGED = 128
LBFGS_SEEDS = 32


@dataclass(frozen=True)
class Case:
    """The summed loss with a free output bias."""

    path: Path
    width: int
    lam: float
    starts: int
    # The seeds that PyTorch trains at once. More than these are no faster.
    batch: int = 64

    def __str__(self) -> str:
        return f"{self.path.stem}, L = {self.width}"

    @property
    def model(self) -> list[str]:
        return ["--lambda", str(self.lam), "--output-bias", "free"]

    def arguments(self, starts: int, seed: int = 0) -> list[str]:
        return [str(self.path), "-L", str(self.width), *self.model, "--starts", str(starts), "--seed", str(seed)]

    def points(self) -> tuple[Floats, Floats]:
        """X with a column of ones, and y."""
        values = np.loadtxt(self.path, delimiter=",", skiprows=1)
        return np.column_stack([values[:, :-1], np.ones(len(values))]), values[:, -1]

    def initial(self, seeds: int, size: int) -> tuple[Floats, Floats, Floats]:
        """For each seed the hidden weights, the output weights and the output bias, as `Linear` draws them."""
        rng, hidden, output = np.random.default_rng(0), (size - 1) ** -0.5, self.width**-0.5
        w = rng.uniform(-hidden, hidden, (seeds, self.width, size))
        return w, rng.uniform(-output, output, (seeds, self.width)), rng.uniform(-output, output, seeds)


WAVE = Case(ROOT / "examples" / "wave-100.csv", 8, 0.1, 2000, batch=1024)
DIABETES = Case(FOLDER / "diabetes-rounded.csv", 16, 2, 100)


def explored(case: Case, starts: int, seed: int = 0, threads: int = 1) -> tuple[Run, dict[str, Any]]:
    with tempfile.TemporaryDirectory() as scratch:
        flags = ["--json", "--threads", str(threads), "--db", f"{scratch}/runs.db"]
        run = measure([BINARY, "explore", *case.arguments(starts, seed), *flags])
    return run, json.loads(run.output)


def network(w: Floats, a: Floats, bias: float) -> Network:
    return {"a": a.tolist(), "B": w[:, :-1].tolist(), "c": w[:, -1].tolist(), "bias": float(bias)}


def adam(case: Case, steps: int) -> list[Network]:
    """All the seeds as one batch in single precision, with the schedule that `explore` has."""
    x, y = (torch.tensor(values, dtype=torch.float32) for values in case.points())
    initial = case.initial(case.batch, x.shape[1])
    w, a, bias = (torch.tensor(values, dtype=torch.float32, requires_grad=True) for values in initial)
    optimizer = torch.optim.Adam([{"params": [w, a], "weight_decay": 2 * case.lam}, {"params": [bias]}])
    columns = x.T.contiguous()
    for step in range(steps):
        for group in optimizer.param_groups:
            group["lr"] = 0.03 * (1 - step / steps)
        optimizer.zero_grad()
        hidden = torch.relu(w.flatten(0, 1) @ columns).view(case.batch, case.width, -1)
        # This is faster than `bmm`.
        output = (a[:, :, None] * hidden).sum(1) + bias[:, None]
        (output - y).square().sum().backward()
        optimizer.step()
    return [network(*own) for own in zip(*(values.detach().numpy() for values in (w, a, bias)))]


def lbfgs(case: Case, ftol: float) -> list[Network]:
    """One seed after another, with the gradient written out in NumPy."""
    (x, y), width = case.points(), case.width

    def parts(weights: Floats) -> tuple[Floats, Floats, float]:
        return weights[: -width - 1].reshape(width, -1), weights[-width - 1 : -1], weights[-1]

    def objective(weights: Floats) -> tuple[float, Floats]:
        (w, a, bias), decayed = parts(weights), weights[:-1]
        hidden = np.maximum(w @ x.T, 0)
        errors = a @ hidden + bias - y
        pulls = a[:, None] * (((hidden > 0) * errors) @ x)
        gradient = np.concatenate([pulls.ravel(), hidden @ errors, [errors.sum()]])
        gradient[:-1] += case.lam * decayed
        return float(errors @ errors + case.lam * decayed @ decayed), 2 * gradient

    starts = (np.concatenate([w.ravel(), a, [bias]]) for w, a, bias in zip(*case.initial(LBFGS_SEEDS, x.shape[1])))
    ends = (minimize(objective, start, jac=True, method="L-BFGS-B", options={"ftol": ftol}) for start in starts)
    return [network(*parts(end.x)) for end in ends]


def losses_left(case: Case, networks: list[Network]) -> Floats:
    """The share by which each network is above the minimum beside it. One with no proved minimum counts as converged."""
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "ends.json").write_text(json.dumps(networks))
        result = json.loads(
            measure([BINARY, "certify", case.path, f"{scratch}/ends.json", *case.model, "--json"]).output
        )
    settled = [result["minima"][end["minimum"] - 1] if end["minimum"] else end for end in result["networks"]]
    return np.array([end["loss"] / minimum["loss"] - 1 for end, minimum in zip(result["networks"], settled)])


def speed() -> None:
    rivals: dict[str, Callable[[Case], list[Network]]] = {}
    rivals |= {f"Adam, {steps} steps": partial(adam, steps=steps) for steps in [300, 1000, 3000]}
    rivals |= {f"L-BFGS, ftol {ftol:g}": partial(lbfgs, ftol=ftol) for ftol in [1e-6, 2.2e-9]}
    for case in [WAVE, DIABETES]:
        run, result = explored(case, case.starts)
        ours, best = (case.starts - result["exploration"]["undecided"]) / run.cpu, np.zeros(len(TOLERANCES))
        row(f"{case}: explore", f"{ours:.3g} proved ends a second")
        for name, train in rivals.items():
            before = os.times().user
            networks = train(case)
            rate, left = len(networks) / (os.times().user - before), losses_left(case, networks[:JUDGED])
            shares = np.array([(left <= tolerance).mean() for tolerance in TOLERANCES])
            best = np.maximum(best, rate * shares)
            row(f"{case}: {name}", f"{rate:.3g} ends a second, of which {shares.round(2)} are within {TOLERANCES}")
        for tolerance, theirs in zip(TOLERANCES, best):
            ratio = f"{ours / theirs:.3g}×" if theirs else "no other end has converged"
            row(
                f"{case}: against the fastest, within {tolerance:g}", f"{ours:.3g} against {theirs:.3g}: {ratio}", "20×"
            )


def on_workers(case: Case, count: int) -> tuple[float, float, str]:
    """The wall time of a run on so many workers of one thread, the coordinator's share of all the CPU, and the result."""
    with tempfile.TemporaryDirectory() as scratch, ExitStack() as stack:

        def start(*words: str) -> subprocess.Popen[str]:
            process = subprocess.Popen([BINARY, *words], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True)
            stack.enter_context(process)
            stack.callback(process.terminate)
            return process

        coordinator = start("coordinator", "--db", f"{scratch}/runs.db", "--listen", "127.0.0.1:0")
        there = ["--coordinator", coordinator.stdout.readline().split()[-1] if coordinator.stdout else ""]
        processes = [coordinator, *(start("worker", *there, "--threads", "1") for _ in range(count))]
        began = time.monotonic()
        measure([BINARY, "submit", *case.arguments(3 * case.starts), *there])
        measure([BINARY, "wait", *there])
        wall = time.monotonic() - began
        ticks = [int(Path(f"/proc/{process.pid}/stat").read_text().split()[13]) for process in processes]
        return wall, ticks[0] / sum(ticks), measure([BINARY, "result", "--json", *there]).output


def workers() -> None:
    for case in [WAVE, DIABETES]:
        (one, _, alone), (two, share, together) = on_workers(case, 1), on_workers(case, 2)
        if alone != together:
            sys.exit("two workers gave other bytes than one")
        figure = f"{one:.3g} s against {two:.3g} s: {one / two:.3g}×, with {share:.0%} of the CPU in the coordinator"
        row(f"{case}: one worker against two", figure, "1.85×")
        one, two = (explored(case, 3 * case.starts, threads=threads)[0].wall for threads in [1, 2])
        row(f"{case}: one thread against two", f"{one:.3g} s against {two:.3g} s: {one / two:.3g}×", "1.85×")


def estimate() -> None:
    def counts(result: dict[str, Any]) -> dict[tuple[str, ...], int]:
        return {tuple(unit["face"] for unit in entry["units"]): entry["starts"] for entry in result["minima"]}

    cases = [Case(WAVE.path, 3, 0.1, 2000), WAVE, Case(DIABETES.path, 2, 2, 2000)]
    for case in cases:
        fresh = counts(explored(case, case.starts, threads=2)[1])
        for starts in [30, 300]:
            runs = [explored(case, starts, seed, threads=2)[1] for seed in range(1, 9)]
            stated = np.array([run["exploration"]["good_turing"] for run in runs])
            new = (
                np.array([sum(fresh[faces] for faces in fresh.keys() - counts(run).keys()) for run in runs])
                / case.starts
            )
            error = np.sqrt(np.mean((stated - new) ** 2))
            row(
                f"{case}, {starts} starts",
                f"estimated {stated.mean():.3f}, seen {new.mean():.3f}, rms error {error:.3f}",
            )


if __name__ == "__main__":
    parts = {"speed": speed, "workers": workers, "estimate": estimate}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("part", choices=parts)
    part = parts[parser.parse_args().part]
    # NumPy's BLAS reads this only as it is loaded.
    if os.environ.get("OMP_NUM_THREADS") != "1":
        os.execve(sys.executable, [sys.executable, *sys.argv], os.environ | {"OMP_NUM_THREADS": "1"})
    FOLDER.mkdir(parents=True, exist_ok=True)
    write_table(DIABETES.path, table("diabetes").round(3))
    part()
