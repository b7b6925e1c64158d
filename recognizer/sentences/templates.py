"""From parsed templates to a chart."""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from itertools import product
from math import prod

import hassil
from hassil.expression import Expression
from hassil.intents import IntentData, RangeFractionType, TextSlotValue
from hassil.util import check_excluded_context, check_required_context

from recognizer.errors import TextFileError, WordError
from recognizer.home.house import House
from recognizer.limits import MAX_TEMPLATE_PARTS
from recognizer.search.word_graph import END, START
from recognizer.sentences.chart import SPACE, Chart, wordings_of, words_of
from recognizer.sentences.long_lists import LONG, Entry, LongLists
from recognizer.sentences.meaning import Closes, Intends, Opens
from recognizer.sentences.numbers import LARGEST, add_numbers

_NO_HOUSE = "left out what needs a {name}, an {area} or a {floor}; give --home"
_MOST_WORDINGS = 16  # of one value in a long list; one that has more is written out at each use
# A long list's placeholder, and the values that it does not stand for.
_Shared = tuple[str, list[TextSlotValue]]


def chart_of(intents: hassil.Intents, name: str) -> tuple[Chart, LongLists]:
    blocks = [(intent.name, block) for intent in intents.intents.values() for block in intent.data]
    # Home Assistant's own templates must leave the user's their whole allowance.
    has_published = any((block.metadata or {}).get("published") for _, block in blocks)
    chart, long_lists = Chart(name, 2 if has_published else 1), LongLists()
    last, shared = chart.node(), dict[tuple[int, ...], _Shared]()
    for intent, block in sorted(blocks, key=lambda each: (each[1].metadata or {}).get("rank", 0)):
        writer = _Writer(chart, long_lists, shared, intents, block)
        begun = chart.after(START, mark=Intends(intent, block.slots))
        for sentence in block.sentences:
            chart.link(writer.add_template(begun, sentence), last)
    chart.link(chart.after(last, SPACE), END)
    return chart, long_lists


class _Writer:
    """Adds the templates of one block of an intent."""

    def __init__(
        self,
        chart: Chart,
        long_lists: LongLists,
        shared: dict[tuple[int, ...], _Shared],
        intents: hassil.Intents,
        block: IntentData,
    ) -> None:
        self._chart, self._long_lists, self._shared, self._block = chart, long_lists, shared, block
        self._language, self._where = intents.language, ""
        self._rules = intents.expansion_rules | block.expansion_rules
        self._lists = intents.slot_lists | block.slot_lists
        self._inside: list[str] = []  # the rules and lists that are being written out
        self._is_published = (block.metadata or {}).get("published", False)
        self._values: dict[str, tuple[list[str], list[TextSlotValue]]] = {}
        self._sizes: dict[str, int] = {}

    def add_template(self, source: int, template: hassil.Sentence) -> int:
        self._where = f"{(self._block.metadata or {})['where']}, {template.text!r:.80}"
        if self._size(template.expression) > MAX_TEMPLATE_PARTS:
            raise TextFileError(
                f"{self._where}: makes too large a graph once its rules and permutations "
                f"are written out; the limit is {MAX_TEMPLATE_PARTS:,} parts"
            )
        return self.add(source, template.expression)

    def _size(self, expression: Expression) -> int:
        """Its parts, were it written out."""
        match expression:
            case hassil.Permutation(items=items):
                return 2 ** (len(items) - 1) * sum(map(self._size, items))
            case hassil.Group(items=items):
                return 1 + sum(map(self._size, items))
            case hassil.RuleReference(name) if name in self._rules:
                return self._size_of(f"<{name}>", [self._rules[name].expression])
            case hassil.ListReference(name):
                values = getattr(self._lists.get(name), "values", ())
                return self._size_of(f"{{{name}}}", [each.text_in for each in values], LONG)
        return 1

    def _size_of(self, name: str, choices: Sequence[Expression], most: int = 1) -> int:
        if name not in self._sizes:
            self._sizes[name] = 1  # if it refers to itself, `add` will say so
            self._sizes[name] += sum(sorted(map(self._size, choices))[-most:])
        return self._sizes[name]

    def add(self, source: int, expression: Expression) -> int:
        """Returns the node at which the expression ends."""
        match expression:
            case hassil.TextChunk(text):
                ends = [self._chart.after(source, each) for each in wordings_of(text)]
                return self._joined(ends) if ends[1:] else ends[0]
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
        opened = chart.after(source, mark=Opens(name))
        match self._list_of(reference):
            case hassil.TextSlotList(values=values):
                if name not in self._values:
                    self._values[name] = self._placeholders_and_others(values)
                shared, values = self._values[name]
                ends = [chart.after(chart.after(opened, x), mark=Closes(slot)) for x in shared]
                for value in values:
                    said = self._add_named(opened, f"{{{name}}}", value.text_in)
                    ends.append(chart.after(said, mark=Closes(slot, value.value_out)))
                return self._joined(ends)
            case hassil.RangeSlotList() as numbers:
                said = self._add_range(opened, name, numbers)
                return chart.after(said, mark=Closes(slot, numbers=numbers))
        if not self._is_published:
            chart.left_out.setdefault(f"{self._where}: left out what needs the wildcard {{{name}}}")
        return chart.node()  # which nothing reaches

    def _placeholders_and_others(
        self, values: Sequence[TextSlotValue]
    ) -> tuple[list[str], list[TextSlotValue]]:
        """A house's names have a list for each domain, so that each is kept once."""
        by_domain: dict[object, list[TextSlotValue]] = defaultdict(list)
        others: list[TextSlotValue] = []
        for value in filter(self._fits_context, values):
            is_house = "written" in (value.metadata or {})
            (by_domain[(value.context or {}).get("domain")] if is_house else others).append(value)
        groups = list(by_domain.values())
        if len(others) > LONG:
            groups, others = [others, *groups], []
        shared = list(map(self._share, groups))
        return [each for each, _ in shared], others + [x for _, left in shared for x in left]

    def _share(self, values: Sequence[TextSlotValue]) -> _Shared:
        if (key := tuple(map(id, values))) not in self._shared:
            wordings = [(value, _wordings(value.text_in)) for value in values]
            entries = [
                Entry(phrase, value.value_out, (value.metadata or {}).get("written"))
                for value, texts in wordings
                for text in texts
                if (phrase := " ".join(words_of(text)))
            ]
            others = [value for value, texts in wordings if not texts]
            self._shared[key] = self._long_lists.placeholder(entries), others
        return self._shared[key]

    def _list_of(self, reference: hassil.ListReference) -> hassil.SlotList:
        name = reference.list_name
        if bounds := reference.get_inline_range():
            if bounds[0] > bounds[1] or bounds[2] < 1:
                raise TextFileError(f"{self._where}: the range {{{name}}} has no numbers")
            return hassil.RangeSlotList(name, *bounds)
        if name in self._lists:
            return self._lists[name]
        if name in House().lists and self._is_published:
            self._chart.left_out.setdefault(f"{self._chart.name}: {_NO_HOUSE}")
            return hassil.TextSlotList(name, [])
        hint = ", or --home" if name in House().lists else ""
        raise TextFileError(f"{self._where}: {{{name}}} needs its values under 'lists'{hint}")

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


def _wordings(expression: Expression) -> list[str]:
    """All the texts of a simple expression. None, if it has many or refers to anything."""
    if isinstance(expression, hassil.TextChunk):
        return wordings_of(expression.text)
    if not isinstance(expression, hassil.Alternative | hassil.Sequence):
        return []
    parts = list(map(_wordings, expression.items))
    if isinstance(expression, hassil.Alternative):
        return sum(parts, []) if all(parts) else []
    return list(map("".join, product(*parts))) if prod(map(len, parts)) <= _MOST_WORDINGS else []
