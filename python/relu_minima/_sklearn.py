"""scikit-learn's `MLPRegressor`.

On a batch of m points it descends (Σ error² + alpha · Σ weight²) / 2m, where the weights leave out both biases.
"""

import copy
from fractions import Fraction
from typing import Any

import numpy as np

from ._numbers import Floats, fraction
from ._reading import Reading, of_layers

AUTOMATIC_BATCH = 200


def is_perceptron(model: object) -> bool:
    return hasattr(model, "hidden_layer_sizes") and hasattr(model, "get_params")


def read(model: Any, rows: int) -> Reading:
    """Reads a model that was fitted on so many points."""
    _require_ours(model)
    weights = of_layers([(kernel.T, bias) for kernel, bias in zip(model.coefs_, model.intercepts_)])
    settings = {"output_bias": "free", "hidden_bias": "free", "loss": "mean", "leak": Fraction(0)}
    sizes = _batch_sizes(model, rows)
    obstacle = _obstacle(model, sizes)
    if obstacle is None:
        # Each batch is one step, and its mean error is on average that of all points. So only the penalty varies.
        settings["lam"] = fraction("alpha", model.alpha) * sum(Fraction(1, size) for size in sizes) / len(sizes)
    return Reading(weights, settings, obstacle, trains_bias=True)


def with_weights(model: Any, a: Floats, B: Floats, c: Floats, bias: float) -> Any:
    """A copy of a fitted model that has these weights."""
    if not is_perceptron(model):
        raise ValueError("give the fitted MLPRegressor whose settings the copy is to have")
    _require_ours(model)
    if model.coefs_[0].shape[0] != B.shape[1]:
        raise ValueError(f"the model was fitted on {model.coefs_[0].shape[0]} features, but the data has {B.shape[1]}")
    fitted = copy.deepcopy(model).set_params(hidden_layer_sizes=(len(a),))
    fitted.coefs_, fitted.intercepts_ = [B.T.copy(), a[:, None].copy()], [c.copy(), np.array([bias])]
    # The momentum of the old weights would push `partial_fit` off the new ones.
    vars(fitted).pop("_optimizer", None)
    return fitted


def _require_ours(model: Any) -> None:
    name = type(model).__name__
    if not hasattr(model, "coefs_"):
        raise ValueError(f"the {name} has not been fitted")
    if model.out_activation_ != "identity":
        raise ValueError(f"the {name} does not minimise the squared error, and no other loss is supported")
    if model.activation != "relu":
        raise ValueError(f"the {name} has activation={model.activation!r}, but only 'relu' is supported")
    if len(model.coefs_) != 2:
        raise ValueError(f"the {name} has {len(model.coefs_) - 1} hidden layers, but must have one")


def _batch_sizes(model: Any, rows: int) -> list[int]:
    """Those of one pass over the data."""
    size = rows if model.solver == "lbfgs" else AUTOMATIC_BATCH if model.batch_size == "auto" else model.batch_size
    return [min(size, rows - start) for start in range(0, rows, size)] if rows else [1]


def _obstacle(model: Any, sizes: list[int]) -> str | None:
    if model.solver == "lbfgs":
        return None
    if model.early_stopping:
        return "with early_stopping=True it was trained on only a part of the data, which X and y must then be"
    if not model.shuffle and len(set(sizes)) > 1:
        return "with shuffle=False the points of its short last batch weighed more than the others"
    return None
