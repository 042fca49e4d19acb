"""Arrays, lists, data frames and tensors as the text of exact numbers."""

import math
import numbers
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native

Floats = NDArray[np.float64]

# The text of a number, or lists of those nested to any depth.
Texts = str | list["Texts"]

# The most rows times the most features of any problem.
MOST_VALUES = 50_000 * 1_000

# One more than a table has, which is enough to refuse it. The parts of some objects never end in numbers.
MOST_DIMENSIONS = 3


def is_tensor(value: object) -> bool:
    return hasattr(value, "detach") and hasattr(value, "numpy")


def _dense(values: Any) -> Any:
    """Sparse matrices of SciPy and PyTorch as ordinary arrays, and anything else as it is."""
    is_sparse_tensor = is_tensor(values) and "sparse" in str(getattr(values, "layout", ""))
    if not (is_sparse_tensor or hasattr(values, "toarray")):
        return values
    if math.prod(values.shape) > MOST_VALUES:
        raise ValueError(f"a sparse matrix of shape {tuple(values.shape)} is too large, since it must be made dense")
    return values.to_dense() if is_sparse_tensor else values.toarray()


def floats(values: Any) -> Floats:
    values = _dense(values)
    return np.array(values.detach().cpu().double().numpy() if is_tensor(values) else values, dtype=np.float64)


def texts(values: Any, depth: int = 0) -> Texts:
    """A float becomes the shortest decimal that gives it back in its own precision."""
    if depth > MOST_DIMENSIONS:
        return "nested"
    values = _dense(values)
    if is_tensor(values):
        return _tensor_texts(values.detach().cpu())
    if hasattr(values, "columns") and hasattr(values, "items"):
        # Column by column, since one array of them all would widen the narrower floats.
        return [list(row) for row in zip(*(texts(column, depth + 1) for _, column in values.items()))]
    if hasattr(values, "dtype") and hasattr(values, "array"):
        return [texts(value, depth + 1) for value in values.array]
    if values is np.ma.masked:
        return "masked"
    if hasattr(values, "__array__") and not isinstance(values, np.generic):
        array = np.asarray(values) if isinstance(values, np.matrix) else np.asanyarray(values)
        return texts(array[()], depth + 1) if array.ndim == 0 else [texts(value, depth + 1) for value in array]
    if isinstance(values, Iterable) and not isinstance(values, str | bytes | Mapping | set):
        return [texts(value, depth + 1) for value in values]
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


def fraction(name: str, value: Any) -> Fraction:
    """One number, exactly as a problem would take it."""
    return Fraction(_native.number(scalar(name, value), name))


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


def points(X: Any, y: Any) -> tuple[list[list[str]], list[str]]:
    """The features and the value of each point. A single row of several values is a vector, as MATLAB has them."""
    x, outputs = rows("X", X), rows("y", y)
    shapes = f"X has the shape {_shape(x)} and y has {_shape(outputs)}"
    is_y_a_row = len(outputs) == 1 and len(outputs[0]) > 1
    if is_y_a_row and not hasattr(y, "columns"):
        outputs = [[text] for text in outputs[0]]
    if any(len(row) != 1 for row in outputs):
        raise ValueError(f"{shapes}, but y must have one number for each point; several outputs are not supported")
    has_column_per_point = len(outputs) > 1 and len(x) > 0 and len(x[0]) == len(outputs)
    if has_column_per_point and len(x) == 1 and not hasattr(X, "columns"):
        x = [[text] for text in x[0]]
    elif has_column_per_point and len(x) != len(outputs):
        raise ValueError(f"{shapes}, but X needs a row for each point; give X.T")
    elif has_column_per_point and is_y_a_row:
        raise ValueError(
            f"{shapes}, so the points could be the rows or the columns of X; give each point a row in both"
        )
    return x, [row[0] for row in outputs]


def row_count(y: Any) -> int:
    """The number of points, whether y is a column or a row."""
    return sum(map(len, rows("y", y)))


def _shape(table: list[list[str]]) -> tuple[int, int]:
    return len(table), len(table[0]) if table else 0


def names(values: Any, count: int, letter: str) -> list[str]:
    """The names of a data frame's columns or of a series, or else x, or x1, x2 and so on."""
    given = list(values.columns) if hasattr(values, "columns") else [getattr(values, "name", None)]
    if len(given) == count and all(isinstance(name, str) for name in given):
        return [str(name) for name in given]
    return [letter] if count == 1 else [f"{letter}{number}" for number in range(1, count + 1)]
