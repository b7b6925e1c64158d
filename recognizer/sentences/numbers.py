"""A range of numbers as a graph. A million numbers share a few hundred words."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

from recognizer.errors import WordError
from recognizer.lexicon.numbers import SCALES, cardinal
from recognizer.limits import MAX_SPELT_NUMBERS
from recognizer.sentences.chart import Chart

LARGEST = 10**12 - 1


@dataclass(frozen=True)
class Adds:
    """A mark. A number is the sum of those on its way."""

    amount: int | Fraction


_adds = lru_cache(maxsize=1024)(Adds)  # a house uses a hundred amounts 50,000 times


def add_numbers(
    chart: Chart, source: int, wholes: range, fractions: Sequence[Fraction], language: str
) -> int:
    """Add the ways to say each whole number, alone or plus a fraction. Returns where they end."""
    end = chart.node()
    if language.lower().replace("_", "-").partition("-")[0] != "en":
        _add_spelt_out(chart, source, end, wholes, fractions, language)
        return end
    below_zero = len(range(wholes.start, min(wholes.stop, 0), wholes.step))
    negative, positive = wholes[:below_zero], wholes[below_zero:]
    _add_signed(chart, source, end, positive, fractions, 1)
    if negative:
        sizes = range(-negative[-1], -negative[0] + 1, negative.step)
        _add_signed(chart, chart.after(source, "minus "), end, sizes, fractions, -1)
    return end


def _add_signed(
    chart: Chart, source: int, end: int, sizes: range, fractions: Sequence[Fraction], sign: int
) -> None:
    whole = chart.node()
    _add_english(chart, source, whole, sizes, sign)
    chart.link(whole, end)
    for fraction in fractions:
        ways = [f"point {cardinal(int(10 * fraction))[0]}"]
        ways += ["and a half"] if fraction == Fraction(1, 2) else []
        for way in ways:
            chart.link(chart.after(whole, f" {way}", _adds(sign * fraction)), end)


def _add_english(chart: Chart, source: int, end: int, numbers: Sequence[int], unit: int) -> None:
    """`numbers` rise, and each counts so many of `unit`, as 21 does in "twenty one thousand"."""
    if not numbers or numbers[-1] < 100:
        for number in numbers:
            chart.link(chart.after(source, " ".join(cardinal(number)), _adds(number * unit)), end)
        return
    size, name = next(scale for scale in SCALES if numbers[-1] >= scale[0])
    _add_english(chart, source, end, _between(numbers, 0, size), unit)
    heads: dict[Sequence[int], list[int]] = defaultdict(list)  # by what may follow the scale's name
    for head in range(max(numbers[0] // size, 1), numbers[-1] // size + 1):
        if rests := _between(numbers, head * size, (head + 1) * size):
            heads[rests].append(head)
    for rests, alike in heads.items():
        counted = chart.node()
        _add_english(chart, source, counted, alike, unit * size)
        if alike[0] == 1:
            chart.link(chart.after(source, "a", _adds(unit * size)), counted)
        named = chart.after(counted, f" {name} ")
        if rests[0] == 0:
            chart.link(named, end)
            rests = rests[1:]
        rest = chart.after(named, "and ")
        chart.link(named, rest)
        _add_english(chart, rest, end, rests, unit)


def _between(numbers: Sequence[int], low: int, high: int) -> Sequence[int]:
    """Those from low up to high, less low."""
    if not isinstance(numbers, range):
        return tuple(number - low for number in numbers if low <= number < high)
    first = max(numbers.start - low, (numbers.start - low) % numbers.step)
    return range(first, min(numbers.stop, high) - low, numbers.step)


def _add_spelt_out(
    chart: Chart, source: int, end: int, wholes: range, fractions: Sequence[Fraction], language: str
) -> None:
    """Other languages' numbers are listed one by one, as Home Assistant spells them."""
    from unicode_rbnf import RbnfEngine

    if len(wholes) * (1 + len(fractions)) > MAX_SPELT_NUMBERS:
        raise WordError(f"outside English, a range may have {MAX_SPELT_NUMBERS:,} numbers at most")
    try:
        engine = RbnfEngine.for_language(language.replace("-", "_"))
    except ValueError:
        raise WordError(f"numbers cannot be spelt in the language {language!r}") from None
    parts: list[int | Fraction] = [0, *fractions]
    for number in (whole + part for whole in wholes for part in parts):
        spelt = engine.format_number(number if isinstance(number, int) else float(number))
        for text in dict.fromkeys(spelt.text_by_ruleset.values()):
            chart.link(chart.after(source, text.replace("-", " "), _adds(number)), end)
