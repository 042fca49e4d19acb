"""Loads sampled networks with NumPy and recomputes the loss of each, for any model.

relu-minima solve examples/paper-five.csv -L 3 --lambda 1/100 --json > result.json
relu-minima sample result.json --count 10000 --seed 1 > networks.csv
python3 examples/recompute_loss.py result.json networks.csv
"""

import json
import sys
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray


def floats(fractions: Any) -> NDArray[np.float64]:
    """A result file writes exact numbers as strings, such as "17/100"."""
    return np.asarray(np.vectorize(lambda text: float(Fraction(text)))(fractions))


def main(result: Path, networks: Path) -> int:
    # The file leaves out whatever is as in the paper's model. If it was standardized, x and y are the new values.
    problem = json.loads(result.read_bytes())["problem"]
    x, y, ridge, leak = (floats(problem.get(key, "0")) for key in ["x", "y", "lambda", "leak"])
    width, features = problem["width"], x.shape[1]

    # The columns are minimum, loss, a, the rows of B, c, bias, and the weights of a skip if there is one.
    table = np.loadtxt(networks, delimiter=",", skiprows=1, ndmin=2)
    stated = table[:, 1]
    a, b, c, bias, skip = np.split(table[:, 2:], np.cumsum([width, width * features, width, 1]), axis=1)

    heights = b.reshape(-1, width, features) @ x.T + c[:, :, None]  # network, unit, point
    fitted = (a[:, :, None] * np.maximum(heights, leak * heights)).sum(axis=1) + bias
    if problem.get("skip"):
        fitted += skip @ x.T
    errors = (y - fitted) ** 2
    error = errors.mean(axis=1) if problem.get("loss") == "mean" else errors.sum(axis=1)

    penalised = [a, b]
    if problem.get("hidden_bias") != "free":
        penalised.append(c)
    if problem.get("output_bias") == "penalized":
        penalised.append(bias)
    loss = error + ridge * (np.hstack(penalised) ** 2).sum(axis=1)

    print(f"{len(loss)} networks; least loss {loss.min():.9f}; largest error {np.abs(loss - stated).max():.1e}")
    return 0 if np.allclose(loss, stated, rtol=1e-9, atol=1e-12) else 1


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    sys.exit(main(Path(sys.argv[1]), Path(sys.argv[2])))
