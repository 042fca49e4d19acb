"""Loads sampled networks with NumPy and recomputes the loss of each.

relu-minima solve examples/paper-five.csv -L 3 --lambda 1/100 --json > result.json
relu-minima sample result.json --count 10000 --seed 1 > networks.csv
python3 examples/recompute_loss.py result.json networks.csv
"""

import json
import sys
from fractions import Fraction
from pathlib import Path

import numpy as np


def main(result: Path, networks: Path) -> int:
    problem = json.loads(result.read_bytes())["problem"]
    x = np.array([[float(Fraction(value)) for value in row] for row in problem["x"]])
    y = np.array([float(Fraction(value)) for value in problem["y"]])
    ridge, width, features = float(Fraction(problem["lambda"])), problem["width"], x.shape[1]

    # The columns are minimum, loss, a, the rows of B, c and bias.
    table = np.loadtxt(networks, delimiter=",", skiprows=1, ndmin=2)
    stated, weights, bias = table[:, 1], table[:, 2:-1], table[:, -1]
    a, c = weights[:, :width], weights[:, -width:]
    b = weights[:, width:-width].reshape(-1, width, features)

    hidden = np.maximum(b @ x.T + c[:, :, None], 0)  # network, unit, point
    fitted = (a[:, :, None] * hidden).sum(axis=1) + bias[:, None]
    loss = ((y - fitted) ** 2).sum(axis=1) + ridge * (weights**2).sum(axis=1)

    print(f"{len(loss)} networks; least loss {loss.min():.9f}; largest error {np.abs(loss - stated).max():.1e}")
    return 0 if np.allclose(loss, stated, rtol=1e-9, atol=1e-12) else 1


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    sys.exit(main(Path(sys.argv[1]), Path(sys.argv[2])))
