"""Whether a model computes what its weights would in one of our networks. Only its forward pass can show that."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ._numbers import Floats, floats
from ._reading import Weights

# The points as a model saw them, its outputs, and the `finfo` of its arithmetic.
Outputs = tuple[Floats, Floats, Any]

# The scale of the data is not known here, and activations such as ReLU6 and GELU differ from ReLU only at some scales.
SCALES = 10.0 ** np.arange(-3, 7)
POINTS_PER_SCALE = 16


def confirmed(
    readings: list[Weights], leak: float, run: Callable[[int], Outputs], suspect: str = ""
) -> tuple[int, Weights]:
    """The first reading of a model's weights that gives its outputs, after its index. `run` takes the features' number.

    If it has no output bias, a constant that `forward` adds, such as the mean of y, becomes that bias.

    Raises:
        ValueError: None does, or the model cannot be run.
    """
    x, outputs, precision = run(len(readings[0]["B"][0]))
    for index, weights in enumerate(readings):
        expected, size = _relu_network(weights, leak, x)
        # A sum of n products is off by at most n ε times the sum of their sizes, here and in the model.
        terms = len(weights["a"]) + x.shape[1] + 6
        slack = 2 * terms * (precision.eps * size + precision.tiny)
        least = np.argmin(size)
        offset = 0.0 if "bias" in weights else outputs[least] - expected[least]
        if abs(offset) > slack[least]:
            weights = weights | {"bias": offset}
            expected, slack = expected + offset, slack + slack[least] + 4 * precision.eps * abs(offset)
        agrees = np.abs(outputs - expected) <= slack
        may_overflow = size > precision.max / 2
        if np.all(agrees | may_overflow):
            return index, weights
    worst = np.argmin(agrees | may_overflow)
    activation = f"a leaky ReLU of slope {leak:g}" if leak else "a ReLU"
    raise ValueError(
        f"the model is not two linear layers with {activation} between them{suspect}: at x = {_shown(x[worst])} it "
        f"gives {outputs[worst]:.9g}, where that network gives {expected[worst]:.9g}. A leak must be the problem's "
        "`leak`, and a skip connection a third linear layer. Other activations and scaling are not supported"
    )


def probes(features: int) -> Floats:
    """Points in pairs x and −x, so that each unit is seen on both sides of its kink."""
    directions = np.random.default_rng(0).standard_normal((POINTS_PER_SCALE // 2, features))
    return np.concatenate([sign * scale * directions for scale in SCALES for sign in [1, -1]])


def _relu_network(weights: Weights, leak: float, x: Floats) -> tuple[Floats, Floats]:
    """The output at each point, and a bound on every sum that leads to it."""
    a, B, c, bias = (floats(weights.get(key, 0)) for key in ["a", "B", "c", "bias"])
    skip = floats(weights.get("skip", np.zeros(x.shape[1])))
    heights = x @ B.T + c
    outputs = np.where(heights > 0, heights, leak * heights) @ a + x @ skip + bias
    return outputs, (np.abs(x) @ np.abs(B.T) + np.abs(c)) @ np.abs(a) + np.abs(x) @ np.abs(skip) + np.abs(bias)


def _shown(point: Floats) -> str:
    return np.array2string(point, precision=3, threshold=4, edgeitems=2, separator=", ")
