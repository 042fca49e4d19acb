"""PyTorch modules. They do not record their weight decay, which belongs to the optimizer."""

import copy
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from ._forward import Outputs, confirmed, probes
from ._numbers import Floats, floats, fraction
from ._reading import Reading, Weights, checked, of_layers, possible_orders


def read(module: Any, leak: Fraction | None) -> Reading:
    """Reads a module whose activation has this leak, or by default that of its `LeakyReLU` if it has one."""
    if leak is None:
        slopes = (layer.negative_slope for layer in module.modules() if hasattr(layer, "negative_slope"))
        leak = fraction("negative_slope", next(slopes, 0))
    readings = _readings(module.state_dict())
    index, weights = confirmed(readings, float(leak), lambda features: _run(module, probes(features)), _suspect(module))
    return Reading(weights, {"leak": leak}, trains_bias="bias" in readings[index])


def _readings(state: Mapping[str, Any]) -> list[Weights]:
    """Shapes do not always say which layer is which, so every order that they allow is tried."""
    names = [key.removesuffix("weight") for key in state if key.endswith("weight")]
    has_only_layers = set(state) <= {name + kind for name in names for kind in ["weight", "bias"]}
    layers = [(state[name + "weight"], state.get(name + "bias")) for name in names]
    orders = possible_orders(layers) if has_only_layers else []
    # The reader's messages then have the module's own names.
    if not orders or len(orders) == 1 and len(layers) == 2:
        return [checked(state)]
    return [of_layers([layers[index] for index in order]) for order in orders]


def _run(module: Any, x: Floats) -> Outputs:
    """The module is left as it is."""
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


def _evaluate(module: Any, x: Floats) -> Outputs:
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
