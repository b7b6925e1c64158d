"""A file of templates as the smallest graph that says each of its sentences in just one way.

The search knows only that graph. What a sentence means is looked up afterwards, in the chart.
"""

import logging
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from importlib.metadata import version
from itertools import islice, product
from typing import Any

from recognizer.errors import TextFileError, WordError
from recognizer.files.cache import compiled
from recognizer.lexicon.lexicon import Lexicon
from recognizer.lexicon.numbers import cardinal
from recognizer.lexicon.spelling import fold, label
from recognizer.lexicon.word import Word
from recognizer.lexicon.wordlist import warn_of_unsayable
from recognizer.limits import MAX_TEMPLATE_ARCS
from recognizer.search.word_graph import END, START, Arc, WordGraph
from recognizer.sentences.chart import Chart, wordings_of, words_of
from recognizer.sentences.long_lists import LongLists, TextArc
from recognizer.sentences.meaning import Meaning, meaning_of
from recognizer.sentences.reading import intents_of, read_templates
from recognizer.sentences.sources import Sources, as_given, name_of
from recognizer.sentences.templates import chart_of
from recognizer.sentences.word_arcs import word_arcs

logger = logging.getLogger(__name__)

_MOST_READINGS = 500  # of one sentence, as names from long lists
_DIGITS = re.compile(r"(?<!\w)(-?)([0-9]{1,12})(?:\.([0-9]))?")
_MOST_SPELLINGS = 8


@dataclass(frozen=True, eq=False)
class Grammar:
    chart: Chart
    long_lists: LongLists
    language: str
    intents: tuple[str, ...]
    lists: tuple[str, ...]
    skip_words: tuple[tuple[str, ...], ...]  # the labels of each phrase's words
    arcs: tuple[TextArc, ...]
    users_text: str | None = None  # with a house: its names, and the templates that were added

    @classmethod
    def read(cls, sources: Sources, phrase: str | None = None) -> "Grammar":
        """A `phrase` is one more sentence, and an intent of its own."""
        name = name_of(sources := as_given(sources))
        try:
            templates = read_templates(sources, phrase)
            inputs = name, templates, version("hassil")
            grammar = compiled(partial(cls._of, templates, name), inputs, ("sentences", "lexicon"))
        except RecursionError:
            raise TextFileError(f"{name}: a template is too long, or nested too deeply") from None
        for warning in grammar.chart.left_out:
            logger.warning("%s", warning)
        return grammar

    @classmethod
    def _of(cls, templates: dict[str, Any], name: str) -> "Grammar":
        chart, long_lists = chart_of(intents := intents_of(templates, name), name)
        arcs = list(dict.fromkeys(long_lists.written_out(word_arcs(chart))))
        if not arcs:
            raise TextFileError(f"{name}: has no sentence that can be said")
        if len(arcs) > MAX_TEMPLATE_ARCS:
            raise TextFileError(
                f"{name}: its graph has {len(arcs):,} words; the limit is {MAX_TEMPLATE_ARCS:,}"
            )
        skipped = dict.fromkeys(filter(None, (tuple(words_of(x)) for x in intents.skip_words)))
        arcs += [(node, node, " ".join(words)) for words in skipped for node in (START, END)]
        blocks = [block for intent in intents.intents.values() for block in intent.data]
        lists = (*intents.slot_lists, *(key for block in blocks for key in block.slot_lists))
        labels = tuple(tuple(map(label, words)) for words in skipped)
        named = intents.language, tuple(intents.intents), lists
        return cls(chart, long_lists, *named, labels, tuple(arcs), templates.get("users_text"))

    @property
    def names(self) -> set[str]:
        """All that may be given a threshold."""
        texts = {text for _, _, text in self.arcs}
        return {*self.intents, *self.lists, *texts, *(word for x in texts for word in x.split())}

    def words(self, lexicon: Lexicon, warned: set[str] | None = None) -> list[Word]:
        """Each word and each phrase of a long list once, but for those that cannot be said.

        Calls that share `warned` give each warning once.
        """
        words, problems = [], []
        for text in sorted({text for _, _, text in self.arcs if text}):
            try:
                words.append(lexicon.pronounce(text))
            except WordError as problem:
                problems.append(f"{self.chart.name}: {problem}; give it in a lexicon")
        if problems and not self.graph(words).arcs:
            raise WordError(problems[0])
        warned = set() if warned is None else warned
        warn_of_unsayable([each for each in problems if each not in warned])
        warned.update(problems)
        return words

    def users_own(self, words: Sequence[Word]) -> list[Word]:
        """Those worth a warning. Nobody can mend Home Assistant's, or needs to say an emoji."""
        if (text := self.users_text) is None:
            return list(words)
        return [w for w in words if fold(w.text) in text and len(wordings_of(w.text)) == 1]

    def graph(self, words: Sequence[Word]) -> WordGraph:
        """Of the sentences that these words can say."""
        by_text = {"": None} | {word.text: word for word in words}
        arcs = [arc for arc in self.arcs if arc[2] in by_text]
        links = [(source, target) for source, target, _ in arcs]
        useful = _reached(START, links) & _reached(END, [link[::-1] for link in links])
        kept = (Arc(at, to, by_text[text]) for at, to, text in arcs if {at, to} <= useful)
        return WordGraph(tuple(kept), has_asides=True)

    def meaning(self, words: Sequence[str]) -> Meaning | None:
        """None if no template says these words."""
        labels = tuple(map(label, words))
        for first, end in self._without_skip_words(labels):
            readings = self.long_lists.readings(" ".join(labels[first:end]))
            ways = [
                (way, entries)
                for text, entries in islice(readings, _MOST_READINGS)
                if (way := self.chart.way_of(text.split()))
            ]
            if ways:  # the earliest block's, whose nodes have the lowest numbers
                inner = meaning_of(*min(ways, key=lambda each: each[0][0].target))
                moved = {s: range(first + r.start, first + r.stop) for s, r in inner.places.items()}
                text = " ".join([*words[:first], inner.text, *words[end:]])
                return replace(inner, text=text, places=moved)
        return None

    def intent_and_slots(self, text: str) -> tuple[str, dict[str, Any]] | None:
        """Of a written sentence, whose numbers may be in digits. None if no template says it."""
        spelt = _with_numbers_spelt(label(text)) if self.language.startswith("en") else [text]
        for reading in [text, *spelt, *(each.replace("-", " ") for each in spelt)]:
            if meaning := self.meaning(reading.split()):
                return meaning.intent, meaning.slots
        return None

    def spoken_words(self, text: str) -> list[str]:
        """The labels of a written sentence's words, with English numbers spelt out."""
        spelt = (
            _with_numbers_spelt(label(text))[0] if self.language.startswith("en") else label(text)
        )
        return words_of(spelt.replace("-", " ").replace("%", " percent "))

    def _without_skip_words(self, labels: tuple[str, ...]) -> list[tuple[int, int]]:
        """Where the sentence itself may begin and end: the longest first."""
        skips = [
            (first, first + len(phrase))
            for first in range(len(labels))
            for phrase in self.skip_words
            if labels[first : first + len(phrase)] == phrase
        ]
        firsts, ends = _reached(0, skips), _reached(len(labels), [skip[::-1] for skip in skips])
        bounds = [(first, end) for first in firsts for end in ends if first < end]
        return sorted(bounds, key=lambda each: (each[0] - each[1], each))


def _reached(start: int, links: Sequence[Sequence[int]]) -> set[int]:
    onward, reached, stack = defaultdict(list), {start}, [start]
    for source, target in links:
        onward[source].append(target)
    while stack:
        stack += (new := set(onward[stack.pop()]) - reached)
        reached |= new
    return reached


def _with_numbers_spelt(text: str) -> list[str]:
    """All of them first, and then only some: "Lamp 2" has its digit in the grammar too."""
    choices = product((True, False), repeat=len(_DIGITS.findall(text)))
    return [
        _DIGITS.sub(lambda number: _in_words(number) if next(spells) else number[0], text)  # noqa: B023
        for spells in map(iter, islice(choices, _MOST_SPELLINGS))
    ]


def _in_words(number: re.Match[str]) -> str:
    sign, whole, tenths = number.groups()
    fraction = ["point", *cardinal(int(tenths))] if tenths else []
    return " ".join(["minus" if sign else "", *cardinal(int(whole)), *fraction, ""])
