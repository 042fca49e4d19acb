"""The arguments that pose a problem."""

import json
import numbers
from typing import Any, Literal, get_args

from . import _numbers

OutputBias = Literal["mean", "none", "free", "penalized"]
HiddenBias = bool | Literal["penalized", "free", "none"]
Loss = Literal["sum", "mean"]


def posed(
    X: Any,
    y: Any,
    width: int | Literal["all"],
    lam: Any,
    output_bias: OutputBias | None = None,
    hidden_bias: HiddenBias = True,
    loss: Loss = "sum",
    standardize: bool = False,
    skip: bool = False,
    leak: Any = 0,
    by_fit: bool = False,
    best: int | None = None,
    max_loss: Any = None,
) -> str:
    """The problem as the JSON text that the native code reads."""
    if output_bias is not None:
        _require_choice("output_bias", output_bias, get_args(OutputBias))
    _require_choice("loss", loss, get_args(Loss))
    x, values = _numbers.points(X, y)
    every_width = isinstance(width, str) and width == "all"
    problem = {
        "x": x,
        "y": values,
        "names": [_numbers.names(X, len(x[0]) if x else 0, "x"), _numbers.names(y, 1, "y")[0]],
        "width": 1 if every_width else whole("width", width, 1, 2**31),
        "every_width": every_width,
        "by_fit": bool(by_fit),
        "best": None if best is None else whole("best", best, 1, 2**31),
        "max_loss": None if max_loss is None else _numbers.scalar("max_loss", max_loss),
        "lam": _numbers.scalar("lam", lam),
        "output_bias": output_bias,
        "hidden_bias": hidden_bias_name(hidden_bias),
        "skip": bool(skip),
        "leak": _numbers.scalar("leak", leak),
        "loss": loss,
        "standardize": bool(standardize),
    }
    return json.dumps(problem)


def hidden_bias_name(hidden_bias: object) -> str:
    if not isinstance(hidden_bias, str):
        return "penalized" if hidden_bias else "none"
    _require_choice("hidden_bias", hidden_bias, ("penalized", "free", "none"))
    return hidden_bias


def thread_count(threads: int | None) -> int | None:
    return None if threads is None else whole("threads", threads, 1, 4096)


def seconds(time_limit: Any) -> float:
    if not (isinstance(time_limit, numbers.Real) and float(time_limit) > 0):
        raise ValueError(f"time_limit is {time_limit!r}, but must be a number of seconds above 0")
    return float(time_limit)


def _require_choice(name: str, value: object, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise ValueError(f"{name} is {value!r}, but must be one of {', '.join(map(repr, choices))}")


def whole(name: str, value: object, least: int, most: int) -> int:
    if not (isinstance(value, numbers.Integral) and least <= int(value) <= most):
        raise ValueError(f"{name} is {value!r}, but must be a whole number from {least} to {most}")
    return int(value)
