"""From arrays to a result."""

import json
import numbers
import os
from pathlib import Path
from typing import Any, Literal, get_args

from . import _native, _numbers
from ._progress import Progress
from ._result import Result

OutputBias = Literal["mean", "none", "free", "penalized"]
Loss = Literal["sum", "mean"]


def solve(
    X: Any,
    y: Any,
    width: int,
    lam: Any,
    *,
    output_bias: OutputBias = "mean",
    hidden_bias: bool = True,
    loss: Loss = "sum",
    standardize: bool = False,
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

    PyTorch's `MSELoss()` with `weight_decay=w` is `output_bias="penalized", loss="mean", lam=w / 2`.

    Args:
        X: A row for each point, or one number for each: an array, a list, a data frame, a tensor or a sparse
            matrix.
        y: The value to fit at each point.
        width: The number of hidden units, L.
        lam: The ridge weight λ, which must be positive.
        output_bias: Fixed at the "mean" of y; "none"; trained and "free"; or trained and "penalized".
        hidden_bias: Whether each unit has a bias. It is penalised like the other weights.
        loss: Whether the squared errors are a "sum" or a "mean".
        standardize: Centre and scale each column first, y too. That changes the problem.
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
    _require_choice("output_bias", output_bias, get_args(OutputBias))
    _require_choice("loss", loss, get_args(Loss))
    if coordinator is not None and (db is not None or threads is not None):
        raise ValueError("a coordinator has its own store and workers, so db and threads cannot go with it")
    x, values = _numbers.points(X, y)
    problem = {
        "x": x,
        "y": values,
        "names": [_numbers.names(X, len(x[0]) if x else 0, "x"), _numbers.names(y, 1, "y")[0]],
        "width": _whole("width", width, 1, 2**31),
        "lam": _numbers.scalar("lam", lam),
        "output_bias": output_bias,
        "hidden_bias": bool(hidden_bias),
        "loss": loss,
        "standardize": bool(standardize),
    }
    max_degree = None if max_degree is None else _whole("max_degree", max_degree, 0, 2**64 - 1)
    threads = None if threads is None else _whole("threads", threads, 1, 4096)
    store = None if db is None else os.fspath(db)
    cluster = None if coordinator is None else (coordinator, token or _token(), tls or _variable("TLS"))
    with Progress(progress) as listener:
        return Result(_native.solve(json.dumps(problem), max_degree, store, threads, cluster, listener), output_bias)


def _require_choice(name: str, value: object, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise ValueError(f"{name} is {value!r}, but must be one of {', '.join(map(repr, choices))}")


def _whole(name: str, value: object, least: int, most: int) -> int:
    if not (isinstance(value, numbers.Integral) and least <= int(value) <= most):
        raise ValueError(f"{name} is {value!r}, but must be a whole number from {least} to {most}")
    return int(value)


def _variable(name: str) -> str | None:
    return os.environ.get(f"RELU_MINIMA_{name}") or None


def _token() -> str | None:
    file = _variable("TOKEN_FILE")
    return Path(file).read_text() if file else _variable("TOKEN")
