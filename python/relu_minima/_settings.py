"""The problem that a trained model poses by its own settings."""

from fractions import Fraction
from typing import Any

from . import _numbers
from ._reading import Reading
from ._trained import is_several, readings


def settings(model: object, X: Any) -> dict[str, Any]:
    """The arguments of `solve` that a trained model fixes, as in `solve(X, y, **settings(model, X))`.

    A fitted `MLPRegressor` or a Keras model fixes them all, `width` and `lam` too. A torch module fixes its width, its
    leak and its skip, but its weight decay belongs to the optimizer.

    Args:
        model: One network, of any kind that `certify` takes.
        X: The points that it was trained on. scikit-learn's penalty depends on their number.

    Raises:
        ValueError: The model, or the loss that it was trained on, is not one that is supported.
    """
    if is_several(model):
        raise ValueError("give one network, not a list")
    [reading] = readings(model, len(_numbers.rows("X", X)), None)
    if reading.obstacle is not None:
        raise ValueError(f"the model's settings pose no problem of ours: {reading.obstacle}")
    return {"width": len(reading.weights["a"])} | _stated(reading)


def _stated(reading: Reading) -> dict[str, Any]:
    of_weights: dict[str, Any] = {"skip": "skip" in reading.weights}
    if "c" not in reading.weights:
        of_weights["hidden_bias"] = "none"
    return of_weights | reading.settings


def resolved(found: list[Reading], given: dict[str, Any], rows: int) -> dict[str, Any]:
    """The arguments that were given and are not None, and for the others those that the networks state."""
    given = {name: value for name, value in given.items() if value is not None}
    stated: dict[str, Any] = {}
    for reading in found:
        if "lam" not in given and "lam" not in reading.settings:
            cause = reading.obstacle or "it does not record its weight decay"
            raise ValueError(f"lam cannot be read from the network: {cause}. Give lam, or lam=0 for no weight decay")
        for name, value in _stated(reading).items():
            if name not in given and stated.setdefault(name, value) != value:
                raise ValueError(f"the networks differ in {name}: {stated[name]} and {value}; certify each on its own")
    if "lam" in stated and given.get("loss") == "sum":
        stated["lam"] *= rows
    arguments = {"lam": 0} | stated | given
    # With no decay, the only choice left for a bias that is a parameter is to be free.
    if _numbers.fraction("lam", arguments["lam"]) == 0 and all(reading.trains_bias for reading in found):
        arguments.setdefault("output_bias", "free")
    return arguments


def difference(reading: Reading, posed: dict[str, Any], rows: int) -> str | None:
    """How the settings that a network records differ from those of a problem, if that changes the minima."""
    own = reading.settings
    if "lam" not in own:
        return reading.obstacle

    def of_mean(arguments: dict[str, Any]) -> Fraction:
        return Fraction(arguments["lam"], 1 if arguments["loss"] == "mean" else rows)

    def kind(bias: str) -> str:
        return "free" if bias == "penalized" and own["lam"] == 0 else bias

    # A λ such as alpha / 30 can only be given rounded.
    if abs(of_mean(own) - of_mean(posed)) > of_mean(own) / 1000:
        return f"it has lam={float(own['lam']):g} with loss={own['loss']!r}"
    others = (name for name in ["hidden_bias", "output_bias"] if kind(own[name]) != kind(posed[name]))
    return next((f"it has {name}={own[name]!r}" for name in others), None)
