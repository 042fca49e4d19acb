"""From trained networks to proved verdicts."""

import json
import warnings
from typing import Any

from . import _native
from ._problem import Loss, OutputBias, posed, thread_count
from ._progress import Progress
from ._result import Result
from ._trained import networks


def certify(
    model: object,
    X: Any,
    y: Any,
    lam: Any,
    *,
    output_bias: OutputBias = "mean",
    hidden_bias: bool = True,
    loss: Loss = "sum",
    standardize: bool = False,
    threads: int | None = None,
    progress: bool = True,
) -> Result:
    """Settles each trained network on the exact local minimum beside it, and proves that; or shows it to be a saddle.

    The verdicts are in `result.networks`, and the distinct minima in `result.minima`. The network is not changed.

    The arguments from `lam` to `standardize` are those of `solve`, and must describe the training. PyTorch's `MSELoss()`
    with `weight_decay=w` is `output_bias="penalized", loss="mean", lam=w / 2`.

    Args:
        model: A torch module of two linear layers and a ReLU, its state dict, a tuple `(a, B, c, bias)`, a dict with
            those keys, or a list of such networks of one width.
        X: A row for each point, or one number for each.
        y: The value to fit at each point.
        threads: How many cores to use. By default, all.
        progress: Whether to show progress.

    Raises:
        ValueError: The input is wrong or too large, or a network is not one that is supported.
    """
    problem = posed(X, y, 1, lam, output_bias, hidden_bias, loss, standardize)
    weights = json.dumps(networks(model))
    with Progress(progress) as listener:
        listing, warning = _native.certify(problem, weights, thread_count(threads), listener)
    if warning is not None:
        warnings.warn(warning, stacklevel=2)
    return Result(listing, output_bias)
