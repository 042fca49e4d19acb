"""From trained networks to proved verdicts."""

import json
import warnings
from typing import Any

from . import _native
from ._numbers import fraction, row_count
from ._problem import HiddenBias, Loss, OutputBias, posed, thread_count
from ._progress import Progress
from ._result import Result
from ._settings import resolved
from ._trained import readings


def certify(
    model: object,
    X: Any,
    y: Any,
    lam: Any = None,
    *,
    output_bias: OutputBias | None = None,
    hidden_bias: HiddenBias | None = None,
    skip: bool | None = None,
    leak: Any = None,
    loss: Loss | None = None,
    standardize: bool = False,
    threads: int | None = None,
    progress: bool = True,
) -> Result:
    """Settles each trained network on the exact local minimum beside it, and proves that; or shows it to be a saddle.

    The verdicts are in `result.networks`, and the distinct minima in `result.minima`. The network is not changed.

    The arguments from `lam` to `standardize` are those of `solve`, and must describe the training. Those that are left
    out are the model's own `settings`, or else the defaults of `solve`. So a model of scikit-learn or Keras needs none.
    PyTorch's `MSELoss()` with `weight_decay=w` is `output_bias="penalized", loss="mean", lam=w / 2`.

    Args:
        model: A fitted `MLPRegressor`; a Keras model or its `get_weights()`; a torch module or its state dict; a tuple
            `(a, B, c, bias)` or a dict with those keys; or a list of such networks of one width.
        X: A row for each point, or one number for each.
        y: The value to fit at each point.
        threads: How many cores to use. By default, all.
        progress: Whether to show progress.

    Raises:
        ValueError: The input is wrong or too large, or a network is not one that is supported.
    """
    rows = row_count(y)
    found = readings(model, rows, None if leak is None else fraction("leak", leak))
    given = {"output_bias": output_bias, "hidden_bias": hidden_bias, "skip": skip, "leak": leak, "loss": loss}
    arguments = resolved(found, given | {"lam": lam}, rows)
    problem = posed(X, y, 1, standardize=standardize, **arguments)
    weights = json.dumps([reading.weights for reading in found])
    with Progress(progress) as listener:
        listing, warning = _native.certify(problem, weights, thread_count(threads), listener)
    if warning is not None:
        warnings.warn(warning, stacklevel=2)
    return Result(listing, arguments.get("output_bias"))
