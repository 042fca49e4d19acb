"""Keras models, and the lists that their `get_weights` gives.

Keras descends the compiled loss plus the value of each regularizer, and `L2(k)` is k · Σ weight².
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from ._forward import Outputs, confirmed, probes
from ._numbers import Floats, floats, fraction
from ._reading import Linear, Reading, of_layers, possible_orders

# The slope of activation="leaky_relu".
NAMED_LEAK = Fraction(1, 5)
# The layers that, like Dense, are the same function in training as afterwards.
PLAIN_LAYERS = {"Activation", "Add", "Flatten", "Identity", "InputLayer", "LeakyReLU", "ReLU", "Reshape"}
SQUARED_ERRORS = {"mse", "MSE", "mean_squared_error", "MeanSquaredError"}
MEAN_REDUCTIONS = {"auto", "mean", "mean_with_sample_weight", "sum_over_batch_size"}


class NotOurs(Exception):
    """The training minimised something that no model of ours does."""


def is_model(model: object) -> bool:
    return hasattr(model, "get_weights") and hasattr(model, "layers")


def is_weight_list(given: object) -> bool:
    return isinstance(given, list) and len(given) > 0 and all(isinstance(part, np.ndarray) for part in given)


def read_weight_list(arrays: list[Any]) -> Reading:
    """Each kernel has a row for each input, and is followed by its bias if it has one."""
    layers: list[Linear] = []
    for array in arrays:
        if array.ndim == 2:
            layers.append((array.T, None))
        elif array.ndim == 1 and layers and layers[-1][1] is None:
            layers[-1] = (layers[-1][0], array)
        else:
            raise ValueError("a list of arrays must be the kernels and biases of Keras's get_weights(), in its order")
    if len(layers) != 2:
        raise ValueError(f"the list has {len(layers)} kernels, but must have two; for a skip, give the model itself")
    return Reading(of_layers(layers), trains_bias=layers[1][1] is not None)


def read(model: Any, leak: Fraction | None) -> Reading:
    """Reads a model whose activation has this leak, or by default the one that its layers state."""
    layers = _leaves(model)
    dense = [layer for layer in layers if _is_dense(layer)]
    if not model.get_weights():
        raise ValueError("the Keras model has no weights yet; build or fit it first")
    if other := next((layer for layer in layers if layer.get_weights() and not _is_dense(layer)), None):
        raise ValueError(f"the Keras model has the weights of a {type(other).__name__}; only Dense is supported")
    linears = [(layer.get_weights()[0].T, layer.get_weights()[1] if layer.use_bias else None) for layer in dense]
    orders = possible_orders(linears)
    if not orders:
        shapes = ", ".join(str(kernel.T.shape) for kernel, _ in linears)
        raise ValueError(f"the Keras model has the kernels {shapes}, but must have one hidden layer and one output")
    readings = [of_layers([linears[index] for index in order]) for order in orders]
    leak = _stated_leak(layers) if leak is None else leak
    index, weights = confirmed(readings, float(leak), lambda features: _run(model, probes(features)))
    hidden, output, *skip = (dense[place] for place in orders[index])
    has_bias = any(layer.use_bias for layer in [output, *skip])
    settings = {"leak": leak, "output_bias": "free" if has_bias else "none", "loss": "mean"}
    try:
        _require_plain_training(model, layers)
        return Reading(weights, settings | _penalty(hidden, output, skip), trains_bias=has_bias)
    except NotOurs as obstacle:
        return Reading(weights, settings, str(obstacle), trains_bias=has_bias)


def _leaves(model: Any) -> list[Any]:
    return [leaf for layer in model.layers for leaf in (_leaves(layer) if is_model(layer) else [layer])]


def _is_dense(layer: Any) -> bool:
    return any(kind.__name__ == "Dense" for kind in type(layer).__mro__)


def _stated_leak(layers: list[Any]) -> Fraction:
    for part in layers + [layer.activation for layer in layers if hasattr(layer, "activation")]:
        if getattr(part, "__name__", None) == "leaky_relu":
            return NAMED_LEAK
        if type(part).__name__ in ("LeakyReLU", "ReLU"):
            # Before Keras 3, a LeakyReLU called it alpha.
            return fraction("the slope", part.negative_slope if hasattr(part, "negative_slope") else part.alpha)
    return Fraction(0)


def _run(model: Any, x: Floats) -> Outputs:
    try:
        precision = np.finfo(next(filter(_is_dense, _leaves(model))).compute_dtype)
        points = x[np.abs(x).max(axis=1) < precision.max**0.5].astype(precision.dtype)
        return floats(points), floats(model(points, training=False)).reshape(len(points)), precision
    except Exception as error:
        raise ValueError(
            f"the Keras model cannot be run on an array of shape {x.shape} to check its activation ({error}); give "
            "its get_weights() instead"
        ) from error


def _require_plain_training(model: Any, layers: list[Any]) -> None:
    """A model that is not compiled is taken to have the mean squared error."""
    loss = getattr(model, "loss", None) or "mse"
    loss = loss[0] if isinstance(loss, list | tuple) else loss
    name = loss if isinstance(loss, str) else getattr(loss, "__name__", type(loss).__name__)
    if name not in SQUARED_ERRORS:
        raise NotOurs(f"its loss is {name}, and only the squared error is supported")
    if getattr(loss, "reduction", "mean") not in MEAN_REDUCTIONS:
        raise NotOurs("its loss is summed over each batch, whose size it does not record")
    if getattr(getattr(model, "optimizer", None), "weight_decay", None):
        raise NotOurs("its optimizer's weight_decay shrinks the weights apart from the loss; use L2 regularizers")
    for layer in layers:
        if not _is_dense(layer) and type(layer).__name__ not in PLAIN_LAYERS:
            raise NotOurs(f"its {type(layer).__name__} may change the loss in training")
        for option in ["activity_regularizer", "kernel_constraint", "bias_constraint"]:
            if getattr(layer, option, None) is not None:
                raise NotOurs(f"its layer {layer.name} has {option} set")
        if _is_dense(layer) and not layer.trainable:
            raise NotOurs(f"its layer {layer.name} is not trainable")


def _penalty(hidden: Any, output: Any, skip: Sequence[Any]) -> dict[str, Any]:
    """λ, and which biases it applies to."""
    lam = _decay(hidden, "kernel")
    if _decay(output, "kernel") != lam:
        raise NotOurs("its two kernels have different regularizers, and ours have one λ")
    if any(_decay(layer, part) for layer in skip for part in ["kernel", "bias"]):
        raise NotOurs("its skip connection has a regularizer, and ours is not penalised")

    def kind(layer: Any) -> str:
        if _decay(layer, "bias") not in (0, lam):
            raise NotOurs(f"the bias of its layer {layer.name} has another regularizer than the kernels")
        return "none" if not layer.use_bias else "penalized" if _decay(layer, "bias") else "free"

    # The skip's own bias stands in for the output's at no cost.
    output_bias = "free" if any(layer.use_bias for layer in skip) else kind(output)
    if kind(hidden) == "free" and output_bias != "free" and lam:
        raise NotOurs("its hidden bias is free and its output bias is not, so its loss has no minimum")
    return {"lam": lam, "hidden_bias": kind(hidden), "output_bias": output_bias}


def _decay(layer: Any, part: str) -> Fraction:
    regularizer = getattr(layer, f"{part}_regularizer")
    if regularizer is None or part == "bias" and not layer.use_bias:
        return Fraction(0)
    if type(regularizer).__name__ not in ("L2", "L1L2") or getattr(regularizer, "l1", 0) != 0:
        raise NotOurs(f"the {part} of its layer {layer.name} has a regularizer that is not L2")
    return fraction("the regularizer", regularizer.l2)
