"""Arrays, lists, data frames and tensors as the text of exact numbers."""

import numbers
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

# The text of a number, or lists of those nested to any depth.
Texts = str | list["Texts"]


def is_tensor(value: object) -> bool:
    return hasattr(value, "detach") and hasattr(value, "numpy")


def floats(values: Any) -> Floats:
    return np.array(values.detach().cpu().double().numpy() if is_tensor(values) else values, dtype=np.float64)


def texts(values: Any) -> Texts:
    """A float becomes the shortest decimal that gives it back in its own precision."""
    if is_tensor(values):
        return _tensor_texts(values.detach().cpu())
    if hasattr(values, "columns") and hasattr(values, "items"):
        # Column by column, since one array of them all would widen the narrower floats.
        return [list(row) for row in zip(*(texts(column) for _, column in values.items()))]
    if hasattr(values, "dtype") and hasattr(values, "array"):
        return [texts(value) for value in values.array]
    if values is np.ma.masked:
        return "masked"
    if hasattr(values, "__array__") and not isinstance(values, np.generic):
        array = np.asarray(values) if isinstance(values, np.matrix) else np.asanyarray(values)
        return texts(array[()]) if array.ndim == 0 else [texts(value) for value in array]
    if isinstance(values, Iterable) and not isinstance(values, str | bytes | Mapping | set):
        return [texts(value) for value in values]
    if isinstance(values, np.floating):
        return np.format_float_scientific(values, unique=True)
    if isinstance(values, numbers.Integral | np.bool_) and not isinstance(values, np.timedelta64):
        return str(int(values))
    return str(values)


def _tensor_texts(tensor: Any) -> Texts:
    if str(tensor.dtype) != "torch.bfloat16":
        return texts(tensor.numpy())
    if tensor.ndim > 0:
        return [_tensor_texts(part) for part in tensor]
    # NumPy has no such type. Four digits tell any two of its values apart.
    decimals = (f"{float(tensor):.{places}e}" for places in range(4))
    return next((text for text in decimals if tensor.new_tensor(float(text)) == tensor), "nan")


def scalar(name: str, value: Any) -> str:
    text = texts(value)
    if not isinstance(text, str):
        raise ValueError(f"{name} must be one number")  # noqa: TRY004 (all bad input is a ValueError)
    return text


def rows(name: str, values: Any) -> list[list[str]]:
    """A row for each point. A plain sequence is one column."""
    table = texts(values)
    if isinstance(table, str):
        raise ValueError(f"{name} must be an array, with a row for each point")  # noqa: TRY004
    listed = [[row] if isinstance(row, str) else row for row in table]
    flat = [[text for text in row if isinstance(text, str)] for row in listed]
    if flat != listed:
        raise ValueError(f"{name} has more than two dimensions")
    return flat


def column(name: str, values: Any) -> list[str]:
    table = rows(name, values)
    if any(len(row) != 1 for row in table):
        raise ValueError(f"{name} must have one number for each point; several outputs are not supported")
    return [row[0] for row in table]


def names(values: Any, count: int, letter: str) -> list[str]:
    """The names of a data frame's columns or of a series, or else x, or x1, x2 and so on."""
    given = list(values.columns) if hasattr(values, "columns") else [getattr(values, "name", None)]
    if len(given) == count and all(isinstance(name, str) for name in given):
        return [str(name) for name in given]
    return [letter] if count == 1 else [f"{letter}{number}" for number in range(1, count + 1)]
