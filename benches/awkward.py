"""Seeded data sets of the kinds that people have, all of one size. None should take much longer than the median."""

import json
import math
import random
import statistics
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from harness import row, solve
from search import BARE

POINTS = 40
WIDTH = 3

# Each kind is drawn once for each of these: λ, the output bias, and how extreme its awkward feature is.
VARIANTS = [("1/10", "mean", 0), ("3/1000", "mean", 1), ("1/100", "free", 2), ("1e-9", "free", 1)]

Point = tuple[str, str]
Kind = Callable[[random.Random, int], list[Point]]


def uniform(rng: random.Random) -> list[float]:
    return [rng.uniform(-2, 2) for _ in range(POINTS)]


def wave(rng: random.Random, xs: Sequence[float]) -> list[float]:
    return [math.sin(2 * x) + rng.gauss(0, 0.1) for x in xs]


def rounded(xs: Sequence[float], ys: Sequence[float]) -> list[Point]:
    return [(f"{x:.3f}", f"{y:.2f}") for x, y in zip(xs, ys, strict=True)]


def plain(rng: random.Random, _: int) -> list[Point]:
    xs = uniform(rng)
    return rounded(xs, wave(rng, xs))


def outlier_in_x(rng: random.Random, level: int) -> list[Point]:
    return [(["1e4", "1.3e10", "-7e7"][level], "-0.8"), *plain(rng, level)[1:]]


def outliers_in_x(rng: random.Random, level: int) -> list[Point]:
    first, second = [("-999", "9999"), ("2e9", "5e9"), ("-3e6", "1e11")][level]
    return [(first, "0.3"), (second, "-0.8"), *plain(rng, level)[2:]]


def outlier_in_y(rng: random.Random, level: int) -> list[Point]:
    return [("0.5", ["100", "1e4", "1e8"][level]), *plain(rng, level)[1:]]


def heavy_tails(rng: random.Random, level: int) -> list[Point]:
    xs = [rng.choice([-1, 1]) * rng.paretovariate([2, 1, 0.4][level]) for _ in range(POINTS)]
    return rounded(xs, wave(rng, [math.asinh(x) / 2 for x in xs]))


def noiseless_pieces(rng: random.Random, level: int) -> list[Point]:
    kinks = [(rng.randrange(5, POINTS - 5), rng.choice([-3, -2, 2, 3])) for _ in range(level + 1)]
    return [(str(x), str(x + sum(slope * max(0, x - at) for at, slope in kinks))) for x in range(POINTS)]


def even_spacing(rng: random.Random, level: int) -> list[Point]:
    """An even function, an odd one, or neither."""
    half = [0.05 + 0.1 * step for step in range(POINTS // 2)]
    ys = wave(rng, half)
    mirrored = [ys, [-y for y in ys], wave(rng, [-x for x in half])][level]
    return rounded([*half, *(-x for x in half)], [*ys, *mirrored])


def clusters(rng: random.Random, level: int) -> list[Point]:
    centres = uniform(rng)[:5]
    xs = [rng.gauss(rng.choice(centres), [1e-2, 1e-4, 1e-7][level]) for _ in range(POINTS)]
    return [(f"{x:.10f}", f"{y:.2f}") for x, y in zip(xs, wave(rng, xs), strict=True)]


def long_digits(rng: random.Random, _: int) -> list[Point]:
    xs = uniform(rng)
    return [(repr(x), repr(y)) for x, y in zip(xs, wave(rng, xs), strict=True)]


def large_offset(rng: random.Random, level: int) -> list[Point]:
    """Years, and timestamps in seconds and in milliseconds."""
    offset, spread = [(2000, 20), (1_700_000_000, 40_000), (1_700_000_000_000, 40_000_000)][level]
    xs = uniform(rng)
    return rounded([offset + round(spread * x) for x in xs], wave(rng, xs))


def integer_feature(rng: random.Random, level: int) -> list[Point]:
    most = [10, 30, 100][level]
    xs = [rng.randrange(most) for _ in range(POINTS)]
    return [(str(x), str(round(3 * y))) for x, y in zip(xs, wave(rng, [4 * x / most for x in xs]), strict=True)]


KINDS: list[Kind] = [
    plain,
    outlier_in_x,
    outliers_in_x,
    outlier_in_y,
    heavy_tails,
    noiseless_pieces,
    even_spacing,
    clusters,
    long_digits,
    large_offset,
    integer_feature,
]


@dataclass
class Case:
    name: str
    file: Path
    weight: str
    bias: str


def cases(folder: Path) -> Iterator[Case]:
    for kind in KINDS:
        for seed, (weight, bias, level) in enumerate(VARIANTS):
            name = f"{kind.__name__.replace('_', '-')}-{seed}"
            points = kind(random.Random(name), level)
            file = folder / f"{name}.csv"
            file.write_text("x,y\n" + "".join(f"{x},{y}\n" for x, y in points))
            yield Case(name, file, weight, bias)


def awkward(scratch: Path) -> None:
    seconds: dict[str, float] = {}
    for case in cases(scratch):
        run = solve([str(case.file), "-L", str(WIDTH), "--lambda", case.weight, "--output-bias", case.bias], *BARE)
        seconds[case.name] = run.cpu
        minima = len(json.loads(run.output)["minima"])
        row(f"{case.name}, λ = {case.weight}, {case.bias} bias", f"{run.cpu:.2f} s; {minima} minima")
    median, worst = statistics.median(seconds.values()), max(seconds, key=lambda name: seconds[name])
    figure = f"{seconds[worst] / median:.1f}×: {worst} against {median:.2f} s"
    row(f"the worst of {len(seconds)} data sets over their median", figure, "under 5×")
