"""Networks that PyTorch trains on real data sets, kept under target/ so that each is trained once.

The data is scikit-learn's and R's own. It needs `torch`, `sklearn`, and `Rscript` with the package MASS.
"""

import io
import json
import random
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import torch
from harness import ROOT
from numpy.typing import NDArray
from sklearn import datasets

FOLDER = ROOT / "target" / "trained"
Table = NDArray[np.float64]
Network = dict[str, Any]

# Each is a data frame whose last column is y.
FROM_R = {
    "cars": "cars",
    "faithful": "faithful[c('waiting', 'eruptions')]",
    "mcycle": "MASS::mcycle",
    "trees": "trees",
    "cats": "transform(MASS::cats, Sex = as.numeric(Sex))",
    "airquality": "na.omit(airquality)[c('Solar.R', 'Wind', 'Temp', 'Ozone')]",
    "quakes": "quakes[c('lat', 'long', 'depth', 'stations', 'mag')]",
    "swiss": "swiss[c(2:6, 1)]",
    "birthwt": "MASS::birthwt[-1]",
    "mtcars": "mtcars[c(2:11, 1)]",
    "Boston": "MASS::Boston",
}
NAMES = [*FROM_R, "diabetes", "iris", "linnerud", "wine"]


def table(name: str) -> Table:
    """A data set with its columns standardised in doubles, as people do before they train."""
    if name in FROM_R:
        script = f"write.csv({FROM_R[name]}, row.names = FALSE)"
        text = subprocess.run(["Rscript", "-e", script], check=True, capture_output=True, text=True).stdout
        values = np.loadtxt(io.StringIO(text), delimiter=",", skiprows=1)
    else:
        x, y = getattr(datasets, f"load_{name}")(return_X_y=True)
        # Iris and wine have classes, so one of their measurements is fitted from the others.
        values = x if name in ("iris", "wine") else np.column_stack([x, y.reshape(len(x), -1)[:, 0]])
    return np.asarray((values - values.mean(0)) / values.std(0))


def write_table(path: Path, values: Table) -> None:
    header = [f"x{column}" for column in range(1, values.shape[1])] + ["y"]
    path.write_text("\n".join(",".join(map(str, line)) for line in [header, *values.tolist()]) + "\n")


def data_file(name: str) -> Path:
    path = FOLDER / f"{name}.csv"
    if not path.exists():
        FOLDER.mkdir(parents=True, exist_ok=True)
        write_table(path, table(name))
    return path


@dataclass(frozen=True)
class Recipe:
    """One training run on the mean loss, with PyTorch's `weight_decay`, which is 2λ."""

    data: str
    width: int
    optimizer: str
    weight_decay: float
    free_bias: bool
    seed: int
    steps: int = 3000

    @property
    def path(self) -> Path:
        return FOLDER / f"{self.seed}-{self.data}-L{self.width}-{self.optimizer}-{self.weight_decay}.json"

    @property
    def flags(self) -> list[str]:
        bias = "free" if self.free_bias else "penalized"
        return ["--lambda", repr(self.weight_decay / 2), "--output-bias", bias, "--loss", "mean"]

    def tensors(self, dtype: torch.dtype) -> tuple[torch.Tensor, torch.Tensor]:
        values = torch.tensor(np.loadtxt(data_file(self.data), delimiter=",", skiprows=1), dtype=dtype)
        return values[:, :-1], values[:, -1:]

    def groups(self, model: torch.nn.Sequential) -> list[dict[str, Any]]:
        *weights, bias = model.parameters()
        decays = [(weights, self.weight_decay), ([bias], 0 if self.free_bias else self.weight_decay)]
        return [{"params": parameters, "weight_decay": decay} for parameters, decay in decays]


def recipes(count: int) -> list[Recipe]:
    """The data sets in turn, with everything else drawn at random."""

    def drawn(seed: int) -> Recipe:
        choose = random.Random(seed).choice
        width, optimizer = choose([4, 8, 16, 32, 64, 128]), choose(["Adam", "SGD"])
        return Recipe(
            NAMES[seed % len(NAMES)], width, optimizer, choose([1e-4, 1e-3, 1e-2]), choose([False, True]), seed
        )

    return [drawn(seed) for seed in range(count)]


def mlp(features: int, width: int) -> torch.nn.Sequential:
    return torch.nn.Sequential(torch.nn.Linear(features, width), torch.nn.ReLU(), torch.nn.Linear(width, 1))


def trained(recipe: Recipe) -> Network:
    """The network of a recipe, with the CPU `seconds` that its full-batch training took on one thread."""
    if not recipe.path.exists():
        torch.set_num_threads(1)
        # Dying units underflow, which would make training several times slower than it need be.
        torch.set_flush_denormal(True)
        torch.manual_seed(recipe.seed)
        x, y = recipe.tensors(torch.float32)
        model, start = mlp(x.shape[1], recipe.width), time.process_time()
        groups = recipe.groups(model)
        is_adam = recipe.optimizer == "Adam"
        optimizer = torch.optim.Adam(groups, lr=0.01) if is_adam else torch.optim.SGD(groups, lr=0.02, momentum=0.9)
        for _ in range(recipe.steps):
            optimizer.zero_grad()
            torch.nn.functional.mse_loss(model(x), y).backward()
            optimizer.step()
        hidden, c, a, bias = (parameter.tolist() for parameter in model.parameters())
        network = {"a": a[0], "B": hidden, "c": c, "bias": bias[0], "seconds": time.process_time() - start}
        recipe.path.write_text(json.dumps([network]))
    return dict(json.loads(recipe.path.read_text())[0])
