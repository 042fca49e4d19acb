"""Trained networks, however they are given."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from . import _keras, _sklearn, _torch
from ._network import Network
from ._reading import Reading, Weights, checked

KEYS = ["a", "B", "c", "bias", "skip"]


def is_several(given: object) -> bool:
    return isinstance(given, list) and not _keras.is_weight_list(given)


def readings(given: Any, rows: int, leak: Fraction | None) -> list[Reading]:
    """Reads a network, or each in a list. They may have any width.

    Args:
        given: A model of scikit-learn, Keras or PyTorch, Keras's weights, a state dict, a tuple `(a, B, c, bias)`, a
            dict with those keys, a `Network`, or a list of those.
        rows: The number of points that it was trained on.
        leak: The leak that a model must have. By default it is the one that the model states.

    Raises:
        ValueError: One is not two linear layers with that activation and one output, or it has a NaN or an infinity.
    """
    if not is_several(given):
        return [_read(given, rows, leak)]
    found = []
    for number, network in enumerate(given, 1):
        try:
            found.append(_read(network, rows, leak))
        except ValueError as error:
            raise ValueError(f"network {number}: {error}") from error
    return found


def networks(given: object, leak: Fraction | None = None) -> list[Weights]:
    """The weights alone."""
    return [reading.weights for reading in readings(given, 1, leak)]


def _read(network: Any, rows: int, leak: Fraction | None) -> Reading:
    if isinstance(network, Network):
        return Reading(checked(dict(zip(KEYS, (*network._at_full_width(), network.bias, network.skip)))))
    if _sklearn.is_perceptron(network):
        if leak:
            raise ValueError(f"an MLPRegressor has no leak, but the problem has leak={float(leak):g}")
        return _sklearn.read(network, rows)
    # On its PyTorch backend, a Keras model is a torch module too.
    if _keras.is_model(network):
        return _keras.read(network, leak)
    if _keras.is_weight_list(network):
        return _keras.read_weight_list(network)
    if hasattr(network, "state_dict"):
        return _torch.read(network, leak)
    if isinstance(network, tuple) and 2 <= len(network) <= len(KEYS):
        return Reading(checked(dict(zip(KEYS, network))))
    if isinstance(network, Mapping):
        return Reading(checked({key: network.get(key) for key in KEYS} if "B" in network else network))
    raise ValueError(
        "give a torch module, a state dict, a fitted MLPRegressor, a Keras model or its weights, a tuple "
        "(a, B, c, bias), a dict with those keys, or a list of them"
    )
