"""What became of the starts of `explore`."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Exploration:
    """How the starts were made, and what became of them.

    The entries' `starts`, `collapsed` and `undecided` add up to `starts`.

    Attributes:
        starts: How many networks were trained.
        seed: The seed of their initial weights.
        saddles: How many ended with a zero unit that gains by growing: the entries' `saddles`, and `collapsed`.
        collapsed: How many of those lost every unit, and so belong to no entry.
        undecided: How many ended where no entry is proved.
        reasons: Their numbers, by the reason.
        good_turing: The estimated chance that one more start finds a new entry.
        initial: The distribution of the initial weights, in words.
        optimizer: How they were trained, in words.
    """

    starts: int
    seed: int
    saddles: int
    collapsed: int
    undecided: int
    reasons: dict[str, int]
    good_turing: float
    initial: str
    optimizer: str


def exploration(fields: dict[str, Any]) -> Exploration:
    reasons = dict(fields.pop("reasons", []))
    return Exploration(**fields, reasons=reasons)


def counts(reached: dict[str, Any] | None) -> dict[str, Any]:
    """An entry's counts of starts, or nothing if it is not from `explore`."""
    return {key: reached.get(key, 0) for key in ["starts", "first_start", "saddles", "in_doubt"]} if reached else {}
