"""Networks and minima."""

import json
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from . import _native
from ._numbers import Floats, floats


@dataclass(frozen=True, eq=False)
class Model:
    """What the networks of one result share."""

    width: int
    has_hidden_bias: bool
    has_output_bias: bool
    # Of each feature and then of y. Without standardizing they are 0 and 1.
    centers: Floats
    scales: Floats


@dataclass(frozen=True, eq=False)
class Network:
    """The function x ↦ bias + Σ a[l] · relu(B[l] · x + c[l]), on one minimum.

    Attributes:
        minimum: The number of that minimum, from 1 as in the table.
        loss: Its loss.
        a: The output weights, one for each unit.
        B: The hidden weights, a row for each unit.
        c: The hidden biases.
        bias: The output bias.
    """

    minimum: int
    loss: float
    a: Floats
    B: Floats
    c: Floats
    bias: float
    _model: Model = field(repr=False)

    def predict(self, X: Any) -> Floats:
        """The output for each row of X. With `standardize=True`, both are in the data's own units."""
        x, features = floats(X), self.B.shape[1]
        is_vector = x.ndim < 2 or x.shape == (1, x.size)
        x = x.reshape(-1, features) if is_vector and (features == 1 or x.size == features) else x
        if x.ndim != 2 or x.shape[1] != features:
            raise ValueError(f"X has the shape {x.shape}, but must have a row for each point: (n, {features})")
        centers, scales = self._model.centers, self._model.scales
        hidden = np.maximum((x - centers[:-1]) / scales[:-1] @ self.B.T + self.c, 0)
        return floats((self.bias + hidden @ self.a) * scales[-1] + centers[-1])

    def state_dict(self) -> dict[str, Any]:
        """The parameters of `Sequential(Linear(d, L), ReLU(), Linear(L, 1))`, where L is the result's width.

        Fewer than L units are split evenly among the slots, which keeps the function and the loss. A bias that the
        model lacks has no key, as with `Linear(..., bias=False)`. The values are float64 tensors, or arrays if PyTorch
        is not installed. With `standardize=True` they are for the standardized data.
        """
        a, B, c = self._at_full_width()
        state = {"0.weight": B, "0.bias": c, "2.weight": a[None, :], "2.bias": np.array([self.bias])}
        if not self._model.has_hidden_bias:
            del state["0.bias"]
        if not self._model.has_output_bias:
            del state["2.bias"]
        try:
            import torch
        except ImportError:
            return state
        return {key: torch.tensor(value.tolist(), dtype=torch.float64) for key, value in state.items()}

    def _at_full_width(self) -> tuple[Floats, Floats, Floats]:
        width, units = self._model.width, len(self.a)
        if units == 0:
            return np.zeros(width), np.zeros((width, self.B.shape[1])), np.zeros(width)
        owners = np.arange(width) % units
        factors = 1 / np.sqrt(np.bincount(owners)[owners])
        return self.a[owners] * factors, self.B[owners] * factors[:, None], self.c[owners] * factors


@dataclass(frozen=True, eq=False)
class Minimum(Network):
    """One entry of the list. It stands for every order and splitting of its units, which `a`, `B` and `c` hold unsplit.

    Attributes:
        squared_error: The part of the loss that is the sum or mean of the squared errors.
        penalty: The rest of the loss.
        dimension: That of the continuum of networks that it stands for, or 0 if they are isolated.
        is_global: No network of this width has a lower loss.
        unimprovable: No network of any width has a lower loss.
        flat: The units' sizes can be traded against each other. The weights are those of the middle.
        faces: For each unit, the sign of B[l] · x + c[l] on each row of the data, as in "++-+0".
    """

    squared_error: float
    penalty: float
    dimension: int
    is_global: bool
    unimprovable: bool
    flat: bool
    faces: tuple[str, ...] = field(repr=False)
    _listing: _native.Listing = field(repr=False)

    @property
    def exact(self) -> dict[str, Any]:
        """Its exact form, as the result file has it."""
        return dict(json.loads(self._listing.exact(self.minimum - 1)))
