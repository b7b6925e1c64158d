"""From parsed templates to a chart, and from a way through the chart to its meaning."""

import logging
from collections.abc import Sequence
from copy import deepcopy
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import hassil
from hassil.expression import Expression
from hassil.intents import IntentData, RangeFractionType, TextSlotValue
from hassil.util import check_excluded_context, check_required_context

from recognizer.errors import TextFileError, WordError
from recognizer.search.word_graph import END, START
from recognizer.sentences.chart import SPACE, Chart, Step
from recognizer.sentences.numbers import LARGEST, Adds, add_numbers

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Meaning:
    text: str
    intent: str
    slots: dict[str, Any]


# The marks on a chart. A slot's words lie between _Opens and _Closes.
@dataclass(frozen=True)
class _Intends:
    intent: str
    slots: dict[str, Any]


@dataclass(frozen=True)
class _Opens:
    pass


@dataclass(frozen=True)
class _Closes:
    slot: str | None  # None if it is only captured for a response
    value: Any = None  # None stands for the words themselves
    numbers: hassil.RangeSlotList | None = None


def chart_of(intents: hassil.Intents, name: str) -> Chart:
    chart = Chart(name)
    first, last = _skippable(chart, START, intents.skip_words), chart.node()
    for intent in intents.intents.values():
        for block in intent.data:
            writer = _Writer(chart, intents, block, f"{name}, intent {intent.name}")
            begun = chart.after(first, mark=_Intends(intent.name, block.slots))
            for sentence in block.sentences:
                chart.link(writer.add(begun, sentence.expression), last)
    chart.link(_skippable(chart, chart.after(last, SPACE), intents.skip_words), END)
    return chart


def meaning_of(way: Sequence[Step]) -> Meaning:
    text, intent, slots = "", "", {}
    opened: list[int] = []  # where each slot that is open begins in the text
    number: int | Fraction = 0
    for step in way:
        match step.mark:
            case _Intends(intent, fixed):
                slots = dict(fixed)
            case _Opens():
                opened.append(len(text))
                number = 0
            case Adds(amount):
                number += amount
            case _Closes(slot, value, numbers):
                start = opened.pop()
                if numbers is not None:
                    value = int(number) if number == int(number) else float(number)
                    text = f"{text[:start]}{value}" if numbers.digits else text
                    value *= 1 if numbers.multiplier is None else numbers.multiplier
                if slot is not None:
                    slots[slot] = " ".join(text[start:].split()) if value is None else value
        text += step.text
    return Meaning(" ".join(text.split()), intent, deepcopy(slots))


def _skippable(chart: Chart, source: int, phrases: Sequence[str]) -> int:
    end = chart.after(source)
    for phrase in phrases:
        chart.link(chart.after(source, f"{phrase} "), end)
    return end


class _Writer:
    """Adds the templates of one block of an intent."""

    def __init__(self, chart: Chart, intents: hassil.Intents, block: IntentData, where: str):
        self._chart, self._block, self._where = chart, block, where
        self._language = intents.language
        self._rules = intents.expansion_rules | block.expansion_rules
        self._lists = intents.slot_lists | block.slot_lists
        self._inside: list[str] = []  # the rules and lists that are being written out
        self._wildcards: set[str] = set()

    def add(self, source: int, expression: Expression) -> int:
        """Returns the node at which the expression ends."""
        match expression:
            case hassil.TextChunk():
                return self._chart.after(source, expression.text)
            case hassil.Alternative():
                return self._joined([self.add(source, item) for item in expression.items])
            case hassil.Permutation():
                return self._add_permutation(source, expression.items)
            case hassil.Sequence():
                for item in expression.items:
                    source = self.add(source, item)
                return source
            case hassil.RuleReference(name):
                if name not in self._rules:
                    raise TextFileError(f"{self._where}: <{name}> is not under 'expansion_rules'")
                return self._add_named(source, f"<{name}>", self._rules[name].expression)
            case hassil.ListReference():
                return self._add_list(source, expression)
        raise TextFileError(f"{self._where}: {type(expression).__name__} is not supported")

    def _add_named(self, source: int, name: str, expression: Expression) -> int:
        if name in self._inside:
            raise TextFileError(f"{self._where}: {name} refers to itself")
        self._inside.append(name)
        end = self.add(source, expression)
        self._inside.pop()
        return end

    def _add_permutation(self, source: int, items: Sequence[Expression]) -> int:
        """A node for each set of items that have been said, and not for each order of them."""
        nodes = {0: source}
        for said in range(2 ** len(items)):
            for number, item in enumerate(items):
                if (more := said | 1 << number) != said:
                    nodes[more] = nodes.get(more) or self._chart.node()
                    self._chart.link(self.add(nodes[said], item), nodes[more])
        return nodes[said]

    def _add_list(self, source: int, reference: hassil.ListReference) -> int:
        chart, name = self._chart, reference.list_name
        slot = None if reference.is_capture else reference.slot_name
        opened = chart.after(source, mark=_Opens())
        match self._list_of(reference):
            case hassil.TextSlotList(values=values):
                ends = []
                for value in filter(self._fits_context, values):
                    said = self._add_named(opened, f"{{{name}}}", value.text_in)
                    ends.append(chart.after(said, mark=_Closes(slot, value.value_out)))
                return self._joined(ends)
            case hassil.RangeSlotList() as numbers:
                said = self._add_range(opened, name, numbers)
                return chart.after(said, mark=_Closes(slot, numbers=numbers))
        if name not in self._wildcards:
            self._wildcards.add(name)
            logger.warning("%s: left out what needs the wildcard {%s}", self._where, name)
        return chart.node()  # which nothing reaches

    def _list_of(self, reference: hassil.ListReference) -> hassil.SlotList:
        name = reference.list_name
        if bounds := reference.get_inline_range():
            if bounds[0] > bounds[1] or bounds[2] < 1:
                raise TextFileError(f"{self._where}: the range {{{name}}} has no numbers")
            return hassil.RangeSlotList(name, *bounds)
        if name not in self._lists:
            raise TextFileError(f"{self._where}: {{{name}}} needs its values under 'lists'")
        return self._lists[name]

    def _add_range(self, source: int, name: str, numbers: hassil.RangeSlotList) -> int:
        if max(-numbers.start, numbers.stop) > LARGEST:
            raise TextFileError(f"{self._where}: {{{name}}} goes past the limit of {LARGEST:,}")
        wholes = range(numbers.start, numbers.stop + 1, numbers.step)
        parts = [Fraction(str(n)) for n in RangeFractionType.get_fractions(numbers.fraction_type)]
        language = str(numbers.words_language or self._language)
        try:
            return self._chart.after(add_numbers(self._chart, source, wholes, parts, language), " ")
        except WordError as problem:
            raise TextFileError(f"{self._where}: {{{name}}}: {problem}") from None

    def _fits_context(self, value: TextSlotValue) -> bool:
        """A block may ask for values of one kind, such as lights."""
        required, excluded = self._block.requires_context, self._block.excludes_context
        return check_required_context(
            required, value.context, allow_missing_keys=True
        ) and check_excluded_context(excluded, value.context)

    def _joined(self, ends: Sequence[int]) -> int:
        end = self._chart.node()
        for each in ends:
            self._chart.link(each, end)
        return end
