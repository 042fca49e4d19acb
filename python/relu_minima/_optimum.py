"""The optimum over all widths."""

from typing import Any

from . import _native
from ._problem import HiddenBias, Loss, OutputBias, posed, seconds, thread_count
from ._progress import Progress
from ._result import Result


def optimum(
    X: Any,
    y: Any,
    lam: Any,
    *,
    output_bias: OutputBias | None = None,
    hidden_bias: HiddenBias = True,
    skip: bool = False,
    leak: Any = 0,
    loss: Loss = "sum",
    standardize: bool = False,
    time_limit: float = 60,
    threads: int | None = None,
    progress: bool = True,
) -> Result:
    """The best network of any width, as `result.network`, and a proved `result.lower_bound` on every network's loss.

    With up to about four features the two meet. With more it stops at the time limit, with the gap that it has proved.
    The arguments from `lam` to `standardize` are those of `solve`, but `lam` must be above 0.

    Args:
        X: A row for each point, or one number for each.
        y: The value to fit at each point.
        time_limit: The seconds after which the search stops.
        threads: How many cores to use. By default, all.
        progress: Whether to show progress.

    Raises:
        ValueError: The input is wrong or too large.
    """
    problem = posed(X, y, 1, lam, output_bias, hidden_bias, loss, standardize, skip, leak)
    with Progress(progress) as listener:
        return Result(_native.optimum(problem, seconds(time_limit), thread_count(threads), listener), output_bias)
