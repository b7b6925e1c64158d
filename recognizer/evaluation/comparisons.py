"""Which method beats which at each size, and which are tied."""

from dataclasses import dataclass
from itertools import combinations
from string import ascii_letters

import numpy as np

from recognizer.evaluation.experiment import grid_of
from recognizer.evaluation.significance import ALPHA, holm, paired_p_value
from recognizer.evaluation.summary import Point

_MOST_COMPARED = 26  # curves; of more, a grid's points are left to its tuned curve


@dataclass(frozen=True)
class Comparison:
    first: str
    second: str
    difference: float  # of accuracy, first less second, on the runs that both have
    p_value: float
    p_holm: float


@dataclass(frozen=True)
class Ranking:
    """One size of one set. Methods that share a letter are not shown to differ."""

    points: list[Point]  # the best first
    comparisons: list[Comparison]
    letters: dict[str, str]


def rankings(own: dict[str, list[Point]]) -> dict[int, Ranking]:
    """By size. The unadapted model takes part at each."""
    (unadapted,), *adapted = own.values()
    if len(own) > _MOST_COMPARED:
        adapted = [curve for curve in adapted if not grid_of(curve[0].adapter)]
    points = [point for curve in adapted for point in curve if point.succeeded]
    sizes = sorted({point.size for point in points})
    return {size: _ranked([unadapted, *(x for x in points if x.size == size)]) for size in sizes}


def _ranked(points: list[Point]) -> Ranking:
    points = sorted(points, key=lambda point: -point.accuracy)
    pairs = [(a.adapter, b.adapter, *_compared(a, b)) for a, b in combinations(points, 2)]
    adjusted = holm([p_value for *_, p_value in pairs])
    comparisons = [Comparison(*pair, p) for pair, p in zip(pairs, adjusted, strict=True)]
    tied = {(each.first, each.second) for each in comparisons if each.p_holm >= ALPHA}
    return Ranking(points, comparisons, letters_of([point.adapter for point in points], tied))


def _compared(first: Point, second: Point) -> tuple[float, float]:
    """The difference, and its p-value. The unadapted model's one run stands for every repeat."""
    gains, clips = [], 0
    for name in sorted(first.runs.keys() & second.runs.keys()):
        repeats = set.intersection(*(set(x.runs[name]) for x in (first, second) if x.size))
        ours, theirs = (
            np.array([point.runs[name][n if point.size else 0].hits for n in sorted(repeats)], int)
            for point in (first, second)
        )
        if repeats:
            gains.append((ours - theirs).sum(axis=0))
            clips += ours.size
    if not clips:
        return 0.0, 1.0
    return float(np.concatenate(gains).sum()) / clips, paired_p_value(gains)


def letters_of(names: list[str], tied: set[tuple[str, str]]) -> dict[str, str]:
    """A compact letter display: two names share a letter if and only if they are tied.

    Each pair in `tied` is in the order of `names`.
    """
    tied = tied | {pair[::-1] for pair in tied} | {(name, name) for name in names}
    groups: list[set[str]] = []
    for number, first in enumerate(names):
        for second in [*names[number + 1 :], first]:
            if (first, second) in tied and not any({first, second} <= each for each in groups):
                groups.append(group := {first, second})
                for other in names:
                    group |= {other} if all((other, each) in tied for each in group) else set()
    marks = [*ascii_letters, *(f"[{n}]" for n in range(len(ascii_letters), len(groups)))]
    return {
        name: "".join(mark for mark, group in zip(marks, groups, strict=False) if name in group)
        for name in names
    }
