"""The list of minima, and what can be done with it."""

import html
import json
import os
import warnings
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, Literal, overload

import numpy as np

from . import _native
from ._exploration import Exploration, counts, exploration
from ._network import Minimum, Model, Network
from ._numbers import Floats, floats
from ._problem import seconds
from ._progress import Progress
from ._settings import difference
from ._trained import is_several, readings

# How many minima are shown when a result is displayed.
SHOWN = 12


@dataclass(frozen=True)
class Location:
    """Where a trained network is. It is found in floating point, and proves nothing.

    Attributes:
        minimum: The number of the nearest entry, from 1 as in the table, so it is `result.minima[minimum - 1]`.
        distance: To that entry over all orders, splittings and flat directions, once the network's units are balanced.
            With `by_fit` it is the root mean square of the difference of their values on the data.
        loss: The network's own loss.
        minimum_loss: That of the entry.
        verdict: "minimum"; "saddle" where a zero unit could gain, at an end of a continuum or with every unit zero;
            "not_converged"; or "unlisted" if it has no listed fit, and uses more units than the list's width.
            On a result of `optimum` any other fit is "unlisted", and "best" is a best network that is no entry.
        zero_units: How many of the network's units are zero.
        unbalanced: Whether rescaling its units to |a| = ‖(b, c)‖ moved it by more than the tolerance.
        width: How many units it has.
        by_fit: Whether it was matched by its fit, as it is if the list is by fit or for another width.
        same_fit: The number of the entry whose fit it has, whatever its weights, or None.
        exact_fit: Whether it passes through every point.
        dead_units: The numbers, from 1, of its units that are off on every point.
        linear_units: Those of the units that have all points on one side of their kink.
        cancelling_units: The sets of units whose outputs add up to nothing.
        why: All of that in a few sentences.
        above_optimum: The most by which its loss is above the least of any width, if the result has a `lower_bound`.
    """

    minimum: int
    distance: float
    loss: float
    minimum_loss: float
    verdict: Literal["minimum", "saddle", "not_converged", "unlisted", "best"]
    zero_units: int
    unbalanced: bool
    width: int = 0
    by_fit: bool = False
    same_fit: int | None = None
    exact_fit: bool = False
    dead_units: tuple[int, ...] = ()
    linear_units: tuple[int, ...] = ()
    cancelling_units: tuple[tuple[int, ...], ...] = ()
    why: str = ""
    above_optimum: float | None = None


def _location(fields: dict[str, Any]) -> Location:
    fields |= {key: tuple(fields[key]) for key in ["dead_units", "linear_units"]}
    fields["cancelling_units"] = tuple(map(tuple, fields["cancelling_units"]))
    return Location(**fields)


@dataclass(frozen=True, eq=False)
class Descent:
    """Setting a zero unit to a small multiple of (a, b, c) lowers the loss."""

    a: float
    b: Floats
    c: float


@dataclass(frozen=True, eq=False)
class Certificate:
    """What is proved of the point on which one trained network settled. It does not say where training would have gone.

    Attributes:
        verdict: "minimum"; "saddle", where the live units are a minimum but a zero unit gains by growing; or
            "undecided".
        minimum: The number of the entry that its live units are proved to be, so it is `result.minima[minimum - 1]`.
            It is None if they are not, or if every unit is zero and that is no minimum.
        loss: The loss of the network as it was given.
        distance: How far its balanced weights and its bias moved.
        zero_units: How many of its units are zero at the settled point.
        descent: The way down from a saddle.
        reason: Why it is undecided.
    """

    verdict: Literal["minimum", "saddle", "undecided"]
    minimum: int | None
    loss: float
    distance: float
    zero_units: int
    descent: Descent | None = None
    reason: str | None = None


def _certificate(fields: dict[str, Any]) -> Certificate:
    way = fields.pop("descent", None)
    return Certificate(**fields, descent=way and Descent(way["a"], floats(way["b"]), way["c"]))


class Result:
    """Local minima of one problem: all of them from `solve`, or those that `certify` or `explore` reached.

    Attributes:
        minima: The entries, from the lowest loss up.
        complete: Whether these are all the minima. That is so of a result of `solve` with no `best` or `max_loss`.
        by_fit: Whether each entry stands for all the local minima that have its values on the data.
        networks: From `certify`, the verdict on each network, in their order. Otherwise it is empty.
        exploration: From `explore`, what became of its starts. Otherwise None.
        lower_bound: From `optimum` or `with_optimum`, a proved bound below the loss at every width. Otherwise None.
        network: With that bound, the best network that was found.
        width: The number of hidden units, L.
        lam: The ridge weight.
    """

    def __init__(self, listing: _native.Listing, output_bias: str | None = None) -> None:
        outline = json.loads(listing.outline())
        problem, self._listing = outline["problem"], listing
        self._features: list[str] = problem["columns"]["x"]
        self.complete: bool = outline["complete"]
        self.by_fit: bool = outline["by_fit"]
        self.width: int = problem["width"]
        self.lam = Fraction(problem["lambda"])
        scalings = problem.get("standardized", [{"center": "0", "scale": "1"}] * (len(self._features) + 1))
        centers, scales = (floats([Fraction(scaling[key]) for scaling in scalings]) for key in ["center", "scale"])
        has_output_bias = (output_bias or outline["output_bias"]) != "none"
        self._rows = len(problem["y"])
        self._settings = {
            "lam": self.lam,
            "output_bias": output_bias or outline["output_bias"],
            "hidden_bias": outline["hidden_bias"],
            "loss": problem.get("loss", "sum"),
            "leak": Fraction(problem.get("leak", 0)),
        }
        self._model = Model(
            width=self.width,
            has_hidden_bias=outline["hidden_bias"] != "none",
            has_output_bias=has_output_bias,
            has_skip=problem.get("skip", False),
            leak=float(self._settings["leak"]),
            resting=outline["resting"],
            centers=centers,
            scales=scales,
        )
        self.minima = [self._minimum(number, entry) for number, entry in enumerate(outline["minima"], 1)]
        self.networks = [_certificate(fields) for fields in outline["networks"]]
        self.exploration: Exploration | None = outline["exploration"] and exploration(outline["exploration"])
        self.lower_bound: float | None = outline["lower_bound"]
        self.network: Network | None = outline["network"] and self._best(outline["network"], outline["is_optimum"])

    def _best(self, network: dict[str, Any], is_optimum: bool) -> Network:
        a, b, c = (floats([unit[key] for unit in network["units"]]) for key in "abc")
        return Network(
            minimum=len(self.minima) if is_optimum else 0,
            loss=network["loss"],
            a=a,
            B=b.reshape(len(a), len(self._features)),
            c=c,
            bias=network["bias"],
            skip=floats(network["skip"]) if "skip" in network else None,
            _model=replace(self._model, width=max(len(a), 1)),
        )

    def with_optimum(self, time_limit: float = 60, progress: bool = True) -> "Result":
        """A copy with the `lower_bound` and `network` of `optimum`, so that it says how far each loss is above them."""
        with Progress(progress) as listener:
            listing = self._listing.with_optimum(seconds(time_limit), listener)
        return Result(listing, str(self._settings["output_bias"]))

    def _minimum(self, number: int, entry: dict[str, Any]) -> Minimum:
        a, b, c = (floats([unit[key] for unit in entry["units"]]) for key in "abc")
        return Minimum(
            minimum=number,
            a=a,
            B=b.reshape(len(a), len(self._features)),
            c=c,
            skip=floats(entry["skip"]) if entry["skip"] else None,
            is_global=entry["global"],
            faces=tuple(unit["face"] for unit in entry["units"]),
            **entry["parts"],
            **counts(entry["reached"]),
            **{key: entry[key] for key in ["loss", "dimension", "unimprovable", "flat"]},
            _model=self._model,
            _listing=self._listing,
        )

    def to_frame(self, units: bool = False) -> Any:
        """A pandas data frame with a row for each minimum or, with `units`, for each unit of each minimum."""
        import pandas

        keys = ["minimum", "loss", "squared_error", "penalty", "bias", "dimension", "is_global", "unimprovable", "flat"]
        keys += ["starts", "first_start", "saddles", "in_doubt"] if self.exploration else []
        rows = []
        for minimum in self.minima:
            row = {key: getattr(minimum, key) for key in keys} | {"units": len(minimum.a)}
            if minimum.skip is not None:
                row |= dict(zip(self._columns("skip"), minimum.skip))
            unit_rows = self._unit_rows(minimum) if units else []
            rows += [row | unit for unit in unit_rows] or [row]
        return pandas.DataFrame(rows)

    def _columns(self, prefix: str) -> list[str]:
        are_distinct = len(set(self._features)) == len(self._features)
        return [f"{prefix}_{name if are_distinct else number}" for number, name in enumerate(self._features, 1)]

    def _unit_rows(self, minimum: Minimum) -> list[dict[str, Any]]:
        slopes = self._columns("b")
        units = zip(minimum.faces, minimum.a, minimum.B, minimum.c)
        return [
            {"unit": number, "face": face, "a": a, **dict(zip(slopes, b)), "c": c}
            for number, (face, a, b, c) in enumerate(units, 1)
        ]

    @overload
    def locate(self, network: list[Any], tolerance: float = ...) -> list[Location]: ...  # type: ignore[overload-overlap]
    @overload
    def locate(self, network: object, tolerance: float = ...) -> Location: ...

    def locate(self, network: object, tolerance: float = _native.TOLERANCE) -> Location | list[Location]:
        """Which minimum a trained network has reached, and `why` it is there. A list of networks gives a list.

        The network may have any width. If it records other settings than the result's, there is a warning.

        Args:
            network: Any that `certify` takes. A fixed bias may be left out, and so may c if the model has none.
            tolerance: It is at a minimum if its distance is at most this share of the minimum's norm, or by
                fit, of the standard deviation of y.

        Raises:
            ValueError: Its shape does not fit the result, it has a NaN, or it has another activation.
        """
        if not 0 < tolerance < 1:
            raise ValueError("tolerance must be between 0 and 1")
        found = readings(network, self._rows, self._settings["leak"])
        if other := next(filter(None, (difference(own, self._settings, self._rows) for own in found)), None):
            warnings.warn(f"the network was trained on another loss than the result's: {other}", stacklevel=2)
        weights = [reading.weights for reading in found]
        located = json.loads(self._listing.locate(json.dumps(weights), tolerance)) if weights else []
        locations = [_location(fields) for fields in located]
        return locations if is_several(network) else locations[0]

    def sample(self, count: int, seed: int = 0) -> list[Network]:
        """Networks of width L: one on each minimum in order of loss, and then on each continuum in turn."""
        if count < 0 or seed < 0:
            raise ValueError("count and seed must not be negative")
        return [
            Network(
                **(fields | {key: np.array(fields[key]) for key in ["a", "B", "c", "skip"] if key in fields}),
                _model=self._model,
            )
            for fields in json.loads(self._listing.sample(count, seed))
        ]

    def verify(self, progress: bool = True) -> None:
        """Proves, from the result alone, that each entry is a local minimum with its stated values.

        It proves the verdicts of `certify` and the bound of `optimum` too, but not that the list is complete.

        Raises:
            ValueError: An entry is wrong. The message names it.
        """
        with Progress(progress) as listener:
            self._listing.verify(listener)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the result file, which `load` and the command's `verify`, `report`, `sample` and `locate` read."""
        self._listing.save(path)

    def table(self, top: int | None = None) -> str:
        """The table that the command prints, of all the minima or of the `top` lowest."""
        if top is not None and top < 1:
            raise ValueError("top must be at least 1")
        return self._listing.table(top).replace("which --top leaves out", "which table() shows")

    def __repr__(self) -> str:
        return self.table(SHOWN)

    def _repr_html_(self) -> str:
        figures = (
            f"<figure>{svg}<figcaption>{html.escape(caption)}</figcaption></figure>"
            for _, caption, svg in self._listing.figures()
        )
        return f"<pre>{html.escape(self.table(SHOWN))}</pre>{''.join(figures)}"


def load(path: str | os.PathLike[str]) -> Result:
    """Reads a result file of any release.

    Raises:
        ValueError: It cannot be read, or is no result file.
    """
    return Result(_native.load(path))
