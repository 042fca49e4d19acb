"""Measures `certify` beside the training itself, and checks its verdicts with PyTorch.

    python3 benches/certify.py speed      # CPU and memory for one network, at several sizes
    python3 benches/certify.py share      # the verdicts on 200 networks, trained on real data

Build with `cargo build --release` first. trained.py says what else it needs.
"""

import argparse
import json
import shutil
from collections import Counter
from typing import Any

import numpy as np
import torch
from harness import BINARY, ROOT, Run, against, measure, measure_apart, row
from trained import FOLDER, Recipe, data_file, mlp, recipes, trained, write_table

# PyTorch's loss at a proved point must be ours to this share, and training from it must gain no more.
ROUNDING = 1e-12
FURTHER_STEPS = 200


def certified(recipe: Recipe) -> tuple[Run, dict[str, Any]]:
    trained(recipe)
    flags = [*recipe.flags, "--json", "--threads", "1"]
    run = measure_apart([BINARY, "certify", data_file(recipe.data), recipe.path, *flags])
    return run, json.loads(run.output)


def made_up(rows: int) -> str:
    """The name of a noisy smooth function of ten features, on so many points."""
    rng, name = np.random.default_rng(0), f"smooth-{rows}"
    x = rng.normal(size=(rows, 10))
    y = np.sin(2 * x[:, 0]) + x[:, 1] * x[:, 2] / 2 + np.abs(x[:, 3]) + x[:, 4] / 2 + rng.normal(size=rows) / 2
    write_table(FOLDER / f"{name}.csv", np.column_stack([x, y]).round(3))
    return name


def speed() -> None:
    FOLDER.mkdir(parents=True, exist_ok=True)
    shutil.copy(ROOT / "examples" / "wave-100.csv", FOLDER)
    sizes = [("wave-100", 100, 2e-3), ("diabetes", 32, 1e-2)]
    sizes += [(made_up(rows), 64, 1e-3) for rows in [500, 5_000, 50_000]]
    for data, width, weight_decay in sizes:
        recipe = Recipe(data, width, "Adam", weight_decay, True, 0)
        run, result = certified(recipe)
        cost = against(run.cpu, trained(recipe)["seconds"])
        row(f"{data}, L = {width}", f"{cost}, {run.megabytes:.0f} MB", result["networks"][0]["verdict"])


def objective(recipe: Recipe, model: torch.nn.Sequential, x: torch.Tensor, y: torch.Tensor) -> torch.Tensor:
    decayed = (group["weight_decay"] / 2 * p.square().sum() for group in recipe.groups(model) for p in group["params"])
    return torch.nn.functional.mse_loss(model(x), y) + sum(decayed)


def model_of(units: list[dict[str, Any]], bias: float) -> torch.nn.Sequential:
    model = mlp(len(units[0]["b"]), len(units)).double()
    b, c, a = ([unit[key] for unit in units] for key in "bca")
    for parameter, values in zip(model.parameters(), [b, c, [a], [bias]]):
        parameter.data = torch.tensor(values, dtype=torch.float64)
    return model


def faults(recipe: Recipe, result: dict[str, Any]) -> list[str]:
    """What PyTorch finds wrong with a proved entry, and with the way down from a saddle."""
    (minimum,), descent = result["minima"], result["networks"][0].get("descent")
    x, y = recipe.tensors(torch.float64)
    model, ours, found = model_of(minimum["units"], minimum["bias"]), minimum["loss"], []
    if abs(objective(recipe, model, x, y).item() / ours - 1) > ROUNDING:
        found.append("PyTorch has another loss")
    # The steps must be short, since a local minimum can be shallow.
    optimizer = torch.optim.Adam(model.parameters(), lr=1e-7)
    for _ in range(FURTHER_STEPS):
        optimizer.zero_grad()
        loss = objective(recipe, model, x, y)
        if loss.item() < ours * (1 - ROUNDING):
            found.append("further training gains")
            break
        loss.backward()
        optimizer.step()
    if descent is not None:
        grown = {key: (1e-4 * np.array(descent[key])).tolist() for key in "abc"}
        if objective(recipe, model_of([*minimum["units"], grown], minimum["bias"]), x, y).item() >= ours:
            found.append("the descent does not go down")
    return found


def share(count: int) -> None:
    outcomes, ratios, cpu = Counter[str](), [], np.zeros(2)
    for recipe in recipes(count):
        run, result = certified(recipe)
        network, seconds = result["networks"][0], trained(recipe)["seconds"]
        (FOLDER / "result.json").write_text(run.output)
        measure([BINARY, "verify", FOLDER / "result.json"])
        outcomes.update([network.get("reason", network["verdict"])])
        outcomes.update(
            f"FAULT in {recipe.path.name}: {fault}" for _ in result["minima"] for fault in faults(recipe, result)
        )
        ratios.append(run.cpu / seconds)
        cpu += [run.cpu, seconds]
    for outcome, number in outcomes.most_common():
        row(outcome, f"{number} of {count}")
    row("Certifying them all, against training", against(*cpu))
    row("Certifying over training", f"median {np.median(ratios):.3f}, worst {max(ratios):.2f}")
    row("Dearer than their training", f"{sum(ratio > 1 for ratio in ratios)} of {count}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("part", choices=["speed", "share"])
    parser.add_argument("--count", type=int, default=200, help="the number of networks for `share`")
    arguments = parser.parse_args()
    torch.set_num_threads(1)
    speed() if arguments.part == "speed" else share(arguments.count)
