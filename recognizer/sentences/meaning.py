"""The marks on a chart, and the meaning that they give to a way through it."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from hassil import RangeSlotList

from recognizer.sentences.chart import Step, words_of
from recognizer.sentences.long_lists import Entry, is_placeholder
from recognizer.sentences.numbers import Adds


@dataclass(frozen=True)
class Meaning:
    text: str
    intent: str
    slots: dict[str, Any]
    places: dict[str, range]  # of each spoken slot's words among the sentence's
    lists: frozenset[str]  # the names of those that were drawn on

    def agrees_with(self, other: "Meaning") -> bool:
        return (self.intent, self.slots) == (other.intent, other.slots)


@dataclass(frozen=True)
class Intends:
    intent: str
    slots: dict[str, Any]


@dataclass(frozen=True)
class Opens:
    """A slot's words lie between this and `Closes`."""

    list_name: str


@dataclass(frozen=True)
class Closes:
    slot: str | None  # None if it is only captured for a response
    value: Any = None  # None stands for the words themselves
    numbers: RangeSlotList | None = None


def meaning_of(way: Sequence[Step], entries: Sequence[Entry] = ()) -> Meaning:
    """`entries` are what the way's placeholders stand for."""
    text, spoken, intent, slots = "", "", "", {}  # the text has its numbers in digits
    places, lists, chosen, listed = {}, set(), iter(entries), None
    opened: list[tuple[int, int]] = []  # where each open slot begins in the text and in the words
    number: int | Fraction = 0
    for step in way:
        match step.mark:
            case Intends(intent, fixed):
                slots = dict(fixed)
            case Opens(name):
                opened.append((len(text), len(words_of(f"{spoken}word")) - 1))
                number, listed = 0, None
                lists.add(name)
            case Adds(amount):
                number += amount
            case Closes(slot, value, numbers):
                start, first = opened.pop()
                if listed:
                    value, listed = listed.value, None
                if numbers is not None:
                    value = int(number) if number == int(number) else float(number)
                    text = f"{text[:start]}{value}" if numbers.digits else text
                    value *= 1 if numbers.multiplier is None else numbers.multiplier
                if slot is not None:
                    slots[slot] = " ".join(text[start:].split()) if value is None else value
                    places[slot] = range(first, len(words_of(spoken)))
        scrap = written = step.text
        if is_placeholder(step.text):
            scrap, written = (listed := next(chosen)).phrase, listed.written or listed.phrase
        text, spoken = text + written, spoken + scrap
    return Meaning(" ".join(text.split()), intent, slots, places, frozenset(lists))
