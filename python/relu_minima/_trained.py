"""The weights of trained networks, however they are given."""

import json
from collections.abc import Mapping
from typing import Any

from . import _native
from ._forward import confirmed
from ._network import Network
from ._numbers import floats

# The keys a and B, and c and bias if the network has them, with plain lists and floats as `sample --json` writes them.
Weights = dict[str, Any]

KEYS = ["a", "B", "c", "bias"]


def networks(given: object) -> list[Weights]:
    """The weights of a network, or of each in a list. They may have any width.

    Args:
        given: A torch module, a state dict, a tuple `(a, B, c, bias)`, a dict with those keys, a `Network`, or a list
            of those. A module must compute what its weights do with a ReLU.

    Raises:
        ValueError: One is not two linear layers with a ReLU and one output, or it has a NaN or an infinity.
    """
    if not isinstance(given, list):
        return [_weights(given)]
    found = []
    for number, network in enumerate(given, 1):
        try:
            found.append(_weights(network))
        except ValueError as error:
            raise ValueError(f"network {number}: {error}") from error
    return found


def _weights(network: Any) -> Weights:
    if isinstance(network, Network):
        return _layers(dict(zip(KEYS, (*network._at_full_width(), network.bias))))
    if hasattr(network, "state_dict"):
        return confirmed(network, [_layers(state) for state in _possible_orders(network.state_dict())])
    if isinstance(network, tuple) and 2 <= len(network) <= 4:
        return _layers(dict(zip(KEYS, network)))
    if isinstance(network, Mapping):
        return _layers({key: network.get(key) for key in KEYS} if "B" in network else network)
    raise ValueError(
        "give a torch module, a state dict, a tuple (a, B, c, bias), a dict with those keys, or a list of them"
    )


def _layers(arrays: Mapping[Any, Any]) -> Weights:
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


def _possible_orders(state: Mapping[str, Any]) -> list[Mapping[str, Any]]:
    """With one feature and one unit the shapes do not say which layer is first, so both orders are tried."""
    layers = [key.removesuffix("weight") for key in state if key.endswith("weight")]
    parameters = {layer + kind for layer in layers for kind in ["weight", "bias"]}
    are_alike = len(layers) == 2 and all(tuple(state[layer + "weight"].shape) == (1, 1) for layer in layers)
    if not (are_alike and set(state) <= parameters):
        return [state]
    return [
        {
            f"{number}.{kind}": state.get(layer + kind)
            for number, layer in enumerate(order)
            for kind in ["weight", "bias"]
        }
        for order in [layers, layers[::-1]]
    ]
