"""What is read from a trained network: its weights, and what it says of its own training."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import permutations
from typing import Any

from . import _native
from ._numbers import floats

# The keys a and B, and c, bias and skip if the network has them, as plain lists and floats.
Weights = dict[str, Any]

# A linear layer's weight, with a row for each output, and its bias or None.
Linear = tuple[Any, Any]


@dataclass(frozen=True)
class Reading:
    """One network.

    Attributes:
        settings: The arguments of `solve` that the network itself fixes.
        obstacle: Why it fixes no `lam`, if its library records the penalty but it is not one of ours.
        trains_bias: Whether its output bias is known to be a parameter.
    """

    weights: Weights
    settings: dict[str, Any] = field(default_factory=dict)
    obstacle: str | None = None
    trains_bias: bool = False


def checked(arrays: Mapping[Any, Any]) -> Weights:
    """The command's own reader finds the layers among the arrays, and checks them."""
    lists = {}
    for name, values in arrays.items():
        try:
            if values is not None:
                lists[str(name)] = floats(values).tolist()
        except (TypeError, ValueError) as error:
            raise ValueError(
                f"{name!r} is not an array of numbers; of a checkpoint, give only the state dict"
            ) from error
    first, *others = json.loads(_native.layers(json.dumps(lists)))
    if others:
        raise ValueError("B has three dimensions; give several networks as a list")
    return dict(first)


def of_layers(layers: Sequence[Linear]) -> Weights:
    """The weights of a hidden layer, an output layer and perhaps a skip connection, in that order."""
    names = ["hidden", "output", "skip"] if len(layers) <= 3 else [str(number) for number in range(len(layers))]
    pairs = ((name, zip(["weight", "bias"], layer)) for name, layer in zip(names, layers))
    return checked({f"{name}.{kind}": values for name, parts in pairs for kind, values in parts})


def possible_orders(layers: Sequence[Linear]) -> list[tuple[int, ...]]:
    """Each way to take two or three layers as the hidden one, the output and the skip that their shapes allow."""

    def fits(order: tuple[int, ...]) -> bool:
        hidden, *others = (tuple(layers[index][0].shape) for index in order)
        return len(hidden) == 2 and others == [(1, length) for length in hidden][: len(others)]

    return list(filter(fits, permutations(range(len(layers))))) if len(layers) in (2, 3) else []
