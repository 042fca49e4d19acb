"""Whether a torch module computes what its weights would with a ReLU. Only its forward pass can show that."""

import copy
from typing import Any

import numpy as np

from ._numbers import Floats, floats

# The scale of the data is not known here, and activations such as ReLU6 and GELU differ from ReLU only at some scales.
SCALES = 10.0 ** np.arange(-3, 7)
POINTS_PER_SCALE = 16


def confirmed(module: Any, readings: list[dict[str, Any]]) -> dict[str, Any]:
    """The first reading of the module's weights that gives its outputs.

    If it has no output bias, a constant that `forward` adds, such as the mean of y, becomes that bias.

    Raises:
        ValueError: None does, or the module cannot be run.
    """
    x, outputs, precision = _run(module, _probes(features=len(readings[0]["B"][0])))
    for weights in readings:
        expected, size = _relu_network(weights, x)
        # A sum of n products is off by at most n ε times the sum of their sizes, here and in the module.
        terms = len(weights["a"]) + x.shape[1] + 4
        slack = 2 * terms * (precision.eps * size + precision.tiny)
        least = np.argmin(size)
        offset = 0.0 if "bias" in weights else outputs[least] - expected[least]
        if abs(offset) > slack[least]:
            weights = weights | {"bias": offset}
            expected, slack = expected + offset, slack + slack[least] + 4 * precision.eps * abs(offset)
        agrees = np.abs(outputs - expected) <= slack
        may_overflow = size > precision.max / 2
        if np.all(agrees | may_overflow):
            return weights
    worst = np.argmin(agrees | may_overflow)
    raise ValueError(
        f"the module is not two linear layers with a ReLU between them{_suspect(module)}: at x = {_shown(x[worst])} it "
        f"gives {outputs[worst]:.9g}, where that network gives {expected[worst]:.9g}. Other activations, skip "
        "connections and scaling inside `forward` are not supported"
    )


def _probes(features: int) -> Floats:
    """Points in pairs x and −x, so that each unit is seen on both sides of its kink."""
    directions = np.random.default_rng(0).standard_normal((POINTS_PER_SCALE // 2, features))
    return np.concatenate([sign * scale * directions for scale in SCALES for sign in [1, -1]])


def _relu_network(weights: dict[str, Any], x: Floats) -> tuple[Floats, Floats]:
    """The output at each point, and a bound on every sum that leads to it."""
    a, B, c, bias = (floats(weights.get(key, 0)) for key in ["a", "B", "c", "bias"])
    outputs = np.maximum(x @ B.T + c, 0) @ a + bias
    return outputs, (np.abs(x) @ np.abs(B.T) + np.abs(c)) @ np.abs(a) + np.abs(bias)


def _run(module: Any, x: Floats) -> tuple[Floats, Floats, Any]:
    """The points as the module saw them, its outputs, and the `finfo` of its arithmetic. The module is left as it is."""
    try:
        # In half precision, a leak of 0.01 would pass for rounding.
        return _evaluate(copy.deepcopy(module).cpu().double(), x)
    except Exception:  # noqa: BLE001 (it may not copy, or its forward may insist on a type or a device)
        try:
            return _evaluate(module, x)
        except Exception as error:
            raise ValueError(
                f"the module cannot be run on an array of shape {x.shape} to check its activation ({error}); if that "
                "is a ReLU, give its state_dict() instead"
            ) from error


def _evaluate(module: Any, x: Floats) -> tuple[Floats, Floats, Any]:
    import torch

    like = next(iter(module.state_dict().values()))
    precision = torch.finfo(like.dtype)
    points = torch.tensor(x[np.abs(x).max(axis=1) < precision.max**0.5].tolist(), dtype=like.dtype, device=like.device)
    modes = [(layer, layer.training) for layer in module.modules()]
    try:
        with torch.no_grad():
            outputs = module.eval()(points).reshape(len(points))
    finally:
        for layer, was_training in modes:
            layer.training = was_training
    # `forward` may round its output to a narrower type.
    return floats(points), floats(outputs), max(precision, torch.finfo(outputs.dtype), key=lambda kind: kind.eps)


def _suspect(module: Any) -> str:
    kinds = (type(layer) for layer in module.modules())
    names = [kind.__name__ for kind in kinds if kind.__module__.endswith(".activation") and kind.__name__ != "ReLU"]
    return f" (it has a {names[0]})" if names else ""


def _shown(point: Floats) -> str:
    return np.array2string(point, precision=3, threshold=4, edgeitems=2, separator=", ")
