"""From arrays to a result."""

import os
from pathlib import Path
from typing import Any, Literal

from . import _native
from ._problem import HiddenBias, Loss, OutputBias, posed, thread_count, whole
from ._progress import Progress
from ._result import Result


def solve(
    X: Any,
    y: Any,
    width: int | Literal["all"],
    lam: Any,
    *,
    output_bias: OutputBias | None = None,
    hidden_bias: HiddenBias = True,
    skip: bool = False,
    leak: Any = 0,
    loss: Loss = "sum",
    standardize: bool = False,
    by_fit: bool = False,
    best: int | None = None,
    max_loss: Any = None,
    max_degree: int | None = 64,
    db: str | os.PathLike[str] | None = None,
    coordinator: str | None = None,
    token: str | None = None,
    tls: str | os.PathLike[str] | None = None,
    threads: int | None = None,
    progress: bool = True,
) -> Result:
    """Lists every local minimum of the squared error plus `lam` times the sum of the squared weights.

    Every number is taken exactly. A float means the shortest decimal that gives it back in its own precision, so a
    float32 0.17 is 17/100. Long numbers are slow, so round computed data to a few digits first.

    PyTorch's `MSELoss()` with `weight_decay=w` is `output_bias="penalized", loss="mean", lam=w / 2`. For a model of
    scikit-learn or Keras, `solve(X, y, **settings(model, X))` poses its own problem.

    With `lam=0`, a free hidden bias, a skip or a leak, the list is by fit: it has one entry for all the minima that
    have the same values on the data.

    Args:
        X: A row for each point, or one number for each: an array, a list, a data frame, a tensor or a sparse
            matrix.
        y: The value to fit at each point.
        width: The number of hidden units, L; or "all", for the fits of every width at once.
        lam: The ridge weight λ, or 0 for no weight decay.
        output_bias: Fixed at the "mean" of y; "none"; trained and "free"; or trained and "penalized". By default
            it is "free" with a skip or a free hidden bias, and otherwise "mean".
        hidden_bias: Each unit's bias is "penalized" like the other weights, or True; "free"; or "none", or False.
        skip: Whether a linear term with no penalty is added to the output.
        leak: The slope of the activation below zero, from 0 up to but not including 1.
        loss: Whether the squared errors are a "sum" or a "mean".
        standardize: Centre and scale each column first, y too. That changes the problem.
        by_fit: List by fit whatever the model is.
        best: List only this many of the lowest minima, and any that tie with the last. It is far quicker.
        max_loss: List only the minima whose loss is at most this.
        max_degree: Only the minima up to this degree get their polynomial, or all with None. The list is the same.
        db: A SQLite file or a postgres:// URL that keeps the progress, so that the same call resumes the run.
        coordinator: The URL of a cluster to run on instead.
        token: The cluster's token. By default it is from RELU_MINIMA_TOKEN_FILE or RELU_MINIMA_TOKEN.
        tls: The folder of the cluster's certificate. By default it is RELU_MINIMA_TLS.
        threads: How many cores to use here. By default, all.
        progress: Whether to show progress, and to warn of a long run.

    Raises:
        ValueError: The input is wrong or too large.
        RuntimeError: The run could not be completed. A short list is never returned.
    """
    where = place(db, threads, coordinator, token, tls)
    problem = posed(X, y, width, lam, output_bias, hidden_bias, loss, standardize, skip, leak, by_fit, best, max_loss)
    max_degree = None if max_degree is None else whole("max_degree", max_degree, 0, 2**64 - 1)
    with Progress(progress) as listener:
        return Result(_native.solve(problem, max_degree, *where, listener), output_bias)


def place(
    db: str | os.PathLike[str] | None,
    threads: int | None,
    coordinator: str | None,
    token: str | None,
    tls: str | os.PathLike[str] | None,
) -> tuple[str | None, int | None, tuple[str, str | None, str | os.PathLike[str] | None] | None]:
    """The store, the threads and the cluster, as the native code takes them."""
    if coordinator is not None and (db is not None or threads is not None):
        raise ValueError("a coordinator has its own store and workers, so db and threads cannot go with it")
    cluster = None if coordinator is None else (coordinator, token or _token(), tls or _variable("TLS"))
    return None if db is None else os.fspath(db), thread_count(threads), cluster


def _variable(name: str) -> str | None:
    return os.environ.get(f"RELU_MINIMA_{name}") or None


def _token() -> str | None:
    file = _variable("TOKEN_FILE")
    return Path(file).read_text() if file else _variable("TOKEN")
