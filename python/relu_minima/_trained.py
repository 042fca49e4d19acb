"""The weights of a trained network, however it is given."""

from collections.abc import Mapping
from typing import Any

from ._network import Network
from ._numbers import floats


def weights(network: Any) -> dict[str, Any]:
    """The keys a, B, c and bias with plain lists and floats, as `sample --json` writes them."""
    if isinstance(network, Network):
        network = (*network._at_full_width(), network.bias)
    elif hasattr(network, "state_dict"):
        _require_relu(network)
        network = network.state_dict()
    if isinstance(network, tuple) and 2 <= len(network) <= 4:
        network = dict(zip(["a", "B", "c", "bias"], network))
    if not isinstance(network, Mapping):
        message = (
            "give a torch module, a state dict, a tuple (a, B, c, bias), a dict with those keys, or a list of them"
        )
        raise ValueError(message)  # noqa: TRY004 (all bad input is a ValueError)
    named = network if "B" in network else _from_state_dict(network)
    arrays = {key: floats(named[key]) for key in ["a", "B", "c", "bias"] if named.get(key) is not None}
    if "B" in arrays and arrays["B"].ndim == 1:
        arrays["B"] = arrays["B"][:, None]
    if "bias" in arrays and arrays["bias"].size == 1:
        arrays["bias"] = arrays["bias"].reshape(())
    return {key: array.tolist() for key, array in arrays.items()}


def _require_relu(module: Any) -> None:
    """An activation has no weights, so only the module's layers can show that it is the wrong one."""
    for layer in getattr(module, "modules", list)():
        if type(layer).__module__.endswith("nn.modules.activation") and type(layer).__name__ != "ReLU":
            raise ValueError(f"the module has a {type(layer).__name__}, but the result is for ReLU")


def _from_state_dict(state: Mapping[str, Any]) -> dict[str, Any]:
    layers = [key.removesuffix("weight") for key in state if str(key).endswith("weight")]
    if len(layers) != 2 or not set(state) <= {layer + kind for layer in layers for kind in ["weight", "bias"]}:
        raise ValueError(f"the network must be two linear layers, but has the parameters {list(state)}")
    hidden, output = layers
    last = floats(state[output + "weight"])
    if last.ndim != 2 or last.shape[0] != 1:
        raise ValueError(f"the last layer must have one output, but its weight has the shape {last.shape}")
    return {
        "a": last[0],
        "B": state[hidden + "weight"],
        "c": state.get(hidden + "bias"),
        "bias": state.get(output + "bias"),
    }
