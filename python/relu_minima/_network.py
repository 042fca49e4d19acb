"""Networks and minima."""

import json
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy as np

from . import _native, _sklearn
from ._numbers import Floats, floats


@dataclass(frozen=True, eq=False)
class Model:
    """What the networks of one result share."""

    width: int
    has_hidden_bias: bool
    has_output_bias: bool
    has_skip: bool
    leak: float
    # The b and c of a slot that no unit fills.
    resting: tuple[list[float], float]
    # Of each feature and then of y. Without standardizing they are 0 and 1.
    centers: Floats
    scales: Floats


@dataclass(frozen=True, eq=False)
class Network:
    """The function x ↦ bias + skip · x + Σ a[l] · relu(B[l] · x + c[l]), on one minimum. relu has the problem's leak.

    Attributes:
        minimum: The number of that minimum, from 1 as in the table. It is 0 for a best network that is no entry.
        loss: Its loss.
        a: The output weights, one for each unit.
        B: The hidden weights, a row for each unit.
        c: The hidden biases.
        bias: The output bias.
        skip: The weights of the skip connection, one for each feature, or None if the model has none.
    """

    minimum: int
    loss: float
    a: Floats
    B: Floats
    c: Floats
    bias: float
    _model: Model = field(repr=False)
    skip: Floats | None = field(default=None, kw_only=True)

    def predict(self, X: Any) -> Floats:
        """The output for each row of X. With `standardize=True`, both are in the data's own units."""
        x, features = floats(X), self.B.shape[1]
        is_vector = x.ndim < 2 or x.shape == (1, x.size)
        x = x.reshape(-1, features) if is_vector and (features == 1 or x.size == features) else x
        if x.ndim != 2 or x.shape[1] != features:
            raise ValueError(f"X has the shape {x.shape}, but must have a row for each point: (n, {features})")
        centers, scales = self._model.centers, self._model.scales
        x = (x - centers[:-1]) / scales[:-1]
        heights, leak = x @ self.B.T + self.c, self._model.leak
        outputs = self.bias + np.maximum(heights, leak * heights if leak else 0) @ self.a
        return floats((outputs if self.skip is None else outputs + x @ self.skip) * scales[-1] + centers[-1])

    def state_dict(self) -> dict[str, Any]:
        """The parameters of `Sequential(Linear(d, L), ReLU(), Linear(L, 1))`, where L is the result's width.

        Fewer than L units are split evenly among the slots, which keeps the function and the loss. A bias that the
        model lacks has no key, as with `Linear(..., bias=False)`. The values are float64 tensors, or arrays if PyTorch
        is not installed. With `standardize=True` they are for the standardized data. A skip connection is
        "skip.weight", of a `Linear(d, 1, bias=False)`.
        """
        a, B, c = self._at_full_width()
        state = {"0.weight": B, "0.bias": c, "2.weight": a[None, :], "2.bias": np.array([self.bias])}
        if not self._model.has_hidden_bias:
            del state["0.bias"]
        if not self._model.has_output_bias:
            del state["2.bias"]
        if self.skip is not None:
            state["skip.weight"] = self.skip[None, :]
        try:
            import torch
        except ImportError:
            return state
        return {key: torch.tensor(value.tolist(), dtype=torch.float64) for key, value in state.items()}

    def keras_weights(self) -> list[Floats]:
        """The list for `set_weights` of a Keras model of `Dense(L)` and `Dense(1)`, filled as in `state_dict`.

        The kernel of a skip connection, a `Dense(1, use_bias=False)`, comes last.
        """
        a, B, c = self._at_full_width()
        hidden = [B.T, c] if self._model.has_hidden_bias else [B.T]
        output = [a[:, None], np.array([self.bias])] if self._model.has_output_bias else [a[:, None]]
        return hidden + output + ([] if self.skip is None else [self.skip[:, None].copy()])

    def to_sklearn(self, model: Any) -> Any:
        """A copy of a fitted `MLPRegressor` that has these weights, filled as in `state_dict`.

        Raises:
            ValueError: The problem has a skip or a leak, or the model is not of one hidden ReLU layer on its features.
        """
        if self._model.has_skip or self._model.leak:
            raise ValueError("an MLPRegressor can have no skip connection and no leak")
        return _sklearn.with_weights(model, *self._at_full_width(), self.bias)

    def _at_full_width(self) -> tuple[Floats, Floats, Floats]:
        width, units = self._model.width, len(self.a)
        if units == 0:
            b, c = self._model.resting
            return np.zeros(width), np.tile(floats(b), (width, 1)), np.full(width, c)
        owners = np.arange(width) % units
        factors = 1 / np.sqrt(np.bincount(owners)[owners])
        return self.a[owners] * factors, self.B[owners] * factors[:, None], self.c[owners] * factors


@dataclass(frozen=True)
class Fractions:
    """A fit exactly, as x ↦ bias + skip · x + Σ a[l] · relu(B[l] · x + c[l]), where each a is 1 or −1.

    `loss` is that of the same network with its units balanced. `skip` is empty if the model has none.
    """

    loss: Fraction
    bias: Fraction
    skip: tuple[Fraction, ...]
    a: tuple[int, ...]
    B: tuple[tuple[Fraction, ...], ...]
    c: tuple[Fraction, ...]


@dataclass(frozen=True, eq=False)
class Minimum(Network):
    """One entry of the list. It stands for every order and splitting of its units, which `a`, `B` and `c` hold unsplit.

    In a list by fit it stands for every local minimum that has its values on the data, and it may have no unit.

    Attributes:
        squared_error: The part of the loss that is the sum or mean of the squared errors.
        penalty: The rest of the loss.
        dimension: That of the continuum of networks that it stands for, or 0 if they are isolated.
        is_global: No network of this width has a lower loss.
        unimprovable: No network of any width has a lower loss.
        flat: The units' sizes can be traded against each other. The weights are those of the middle.
        faces: For each unit, the sign of B[l] · x + c[l] on each row of the data, as in "++-+0".
        starts: From `explore`, how many starts ended with these live units. Otherwise None, as are the next three.
        first_start: The number of the first of them, from 1.
        saddles: How many of them also have a zero unit, which gains by growing.
        in_doubt: How many of them also have a zero unit, which is proved neither to gain nor not to.
    """

    squared_error: float
    penalty: float
    dimension: int
    is_global: bool
    unimprovable: bool
    flat: bool
    faces: tuple[str, ...] = field(repr=False)
    _listing: _native.Listing = field(repr=False)
    starts: int | None = field(default=None, repr=False)
    first_start: int | None = field(default=None, repr=False)
    saddles: int | None = field(default=None, repr=False)
    in_doubt: int | None = field(default=None, repr=False)

    @property
    def exact(self) -> dict[str, Any]:
        """Its exact form, as the result file has it."""
        return dict(json.loads(self._listing.exact(self.minimum - 1)))

    @property
    def fractions(self) -> Fractions | None:
        """Its exact values, if it is an entry of a list by fit that was solved in fractions."""
        point = self.exact.get("rational")
        if point is None:
            return None
        return Fractions(
            loss=Fraction(point["loss"]),
            bias=Fraction(point["bias"]),
            skip=tuple(map(Fraction, point.get("skip", []))),
            a=tuple(unit["sign"] for unit in point["units"]),
            B=tuple(tuple(map(Fraction, unit["b"])) for unit in point["units"]),
            c=tuple(Fraction(unit["c"]) for unit in point["units"]),
        )

    @property
    def breakpoints(self) -> Floats | None:
        """With one feature, where its slope changes between the least and the greatest x, in the data's own units."""
        segments = self._listing.segments(self.minimum - 1)
        return None if segments is None else floats(segments[0])

    @property
    def slopes(self) -> Floats | None:
        """With one feature, its slope before, between and after the `breakpoints`, in the data's own units."""
        segments = self._listing.segments(self.minimum - 1)
        return None if segments is None else floats(segments[1])
