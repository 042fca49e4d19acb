"""Where training from seeded random starts ends."""

import os
from typing import Any

from . import _native
from ._problem import HiddenBias, Loss, OutputBias, posed, whole
from ._progress import Progress
from ._result import Result
from ._solve import place


def explore(
    X: Any,
    y: Any,
    width: int,
    lam: Any,
    starts: int,
    *,
    seed: int = 0,
    output_bias: OutputBias | None = None,
    hidden_bias: HiddenBias = True,
    skip: bool = False,
    leak: Any = 0,
    loss: Loss = "sum",
    standardize: bool = False,
    db: str | os.PathLike[str] | None = None,
    coordinator: str | None = None,
    token: str | None = None,
    tls: str | os.PathLike[str] | None = None,
    threads: int | None = None,
    progress: bool = True,
) -> Result:
    """Trains networks from random starts, and lists the minima on which they end, each proved.

    Each start has PyTorch's initial weights for `Linear`, is trained by Adam, and is settled on the exact local minimum
    beside it. Each entry's `starts` counts those that ended there. `result.exploration` counts the saddles and the
    undecided ends, and estimates the chance that one more start finds a new entry. The list is never known to be complete.

    The other arguments are those of `solve`. With `db` or `coordinator`, a call with more starts extends the run.

    Args:
        X: A row for each point, or one number for each.
        y: The value to fit at each point.
        width: The number of hidden units, L.
        lam: The ridge weight λ, or 0 for no weight decay.
        starts: How many networks to train.
        seed: The seed of their initial weights. One seed gives the same result on any machine.

    Raises:
        ValueError: The input is wrong or too large.
        RuntimeError: The run could not be completed.
    """
    where = place(db, threads, coordinator, token, tls)
    problem = posed(X, y, whole("width", width, 1, 2**31), lam, output_bias, hidden_bias, loss, standardize, skip, leak)
    starts, seed = whole("starts", starts, 1, 2**63), whole("seed", seed, 0, 2**64 - 1)
    with Progress(progress) as listener:
        return Result(_native.explore(problem, starts, seed, *where, listener), output_bias)
