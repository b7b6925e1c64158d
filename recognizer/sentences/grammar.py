"""A file of templates as the smallest graph that says each of its sentences in just one way.

The search knows only that graph. What a sentence means is looked up afterwards, in the chart.
"""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from recognizer.errors import TextFileError, WordError
from recognizer.files.disk import PathLike
from recognizer.lexicon.lexicon import Lexicon
from recognizer.lexicon.numbers import cardinal
from recognizer.lexicon.spelling import label
from recognizer.lexicon.word import Word
from recognizer.limits import MAX_TEMPLATE_ARCS
from recognizer.search.word_graph import END, START, Arc, WordGraph
from recognizer.sentences.chart import Chart
from recognizer.sentences.reading import read_intents
from recognizer.sentences.templates import Meaning, chart_of, meaning_of

_DIGITS = re.compile(r"(?<!\w)(-?)([0-9]{1,12})(?:\.([0-9]))?")
# Each word that may come next, with the node after it. The empty word leads to END.
_Future = tuple[tuple[str, int], ...]


@dataclass(frozen=True, eq=False)
class Grammar:
    chart: Chart
    language: str
    intents: tuple[str, ...]
    arcs: tuple[tuple[int, int, str], ...]  # source, target and word

    @classmethod
    def read(cls, path: PathLike) -> "Grammar":
        try:
            intents = read_intents(path)
            chart = chart_of(intents, str(path))
            arcs = _smallest_graph(chart)
        except RecursionError:
            raise TextFileError(f"{path}: a template is too long, or nested too deeply") from None
        if not arcs:
            raise TextFileError(f"{path}: has no sentence that can be said")
        if len(arcs) > MAX_TEMPLATE_ARCS:
            raise TextFileError(
                f"{path}: its graph has {len(arcs):,} words; the limit is {MAX_TEMPLATE_ARCS:,}"
            )
        return cls(chart, intents.language, tuple(intents.intents), arcs)

    def words(self, lexicon: Lexicon) -> list[Word]:
        """Each word once."""
        texts = sorted({text for _, _, text in self.arcs if text})
        try:
            return [lexicon.pronounce(text) for text in texts]
        except WordError as problem:
            raise WordError(f"{self.chart.name}: {problem}; give it in a lexicon") from None

    def graph(self, words: Sequence[Word]) -> WordGraph:
        by_text = {word.text: word for word in words}
        return WordGraph(tuple(Arc(at, to, by_text.get(text)) for at, to, text in self.arcs))

    def meaning(self, words: Sequence[str]) -> Meaning:
        return meaning_of(self.chart.way_of(words))

    def intent_and_slots(self, text: str) -> tuple[str, dict[str, Any]] | None:
        """Of a written sentence, whose numbers may be in digits. None if no template says it."""
        spelt = _DIGITS.sub(_in_words, label(text)) if self.language.startswith("en") else text
        for reading in text, spelt, spelt.replace("-", " "):
            with suppress(ValueError):
                meaning = self.meaning(reading.split())
                return meaning.intent, meaning.slots
        return None


def _in_words(number: re.Match[str]) -> str:
    sign, whole, tenths = number.groups()
    fraction = ["point", *cardinal(int(tenths))] if tenths else []
    return " ".join(["minus" if sign else "", *cardinal(int(whole)), *fraction, ""])


def _smallest_graph(chart: Chart) -> tuple[tuple[int, int, str], ...]:
    """A node stands for all the places in the chart to which the same words lead.

    Nodes with the same future are then one: Revuz (1992), "Minimisation of acyclic deterministic
    automata in linear time".
    """
    by_places: dict[frozenset[int], int | None] = {}
    by_future: dict[_Future, int] = {(("", END),): END}

    def future_of(places: frozenset[int]) -> _Future:
        words, may_end = chart.next_words(places)
        onward = [(word, node_of(frozenset(words[word]))) for word in sorted(words)]
        return (*[("", END)] * may_end, *((w, node) for w, node in onward if node is not None))

    def node_of(places: frozenset[int]) -> int | None:
        """None if no sentence ends that way."""
        if places not in by_places:
            future = future_of(places)
            by_places[places] = by_future.setdefault(future, len(by_future) + 1) if future else None
        return by_places[places]

    opening = tuple((word, node) for word, node in future_of(frozenset([START])) if word)
    futures = {START: opening} | {node: future for future, node in by_future.items() if node != END}
    return tuple((node, to, word) for node, future in futures.items() for word, to in future)
