"""Long lists, such as all the names in a house, which are kept once however often they are used.

In the chart, a placeholder stands for the whole list. The graph needs a copy of the list for each
way to go on after it. Where those would be too many, uses share a copy: one for those that may end
a sentence, and one for the rest. That graph also joins one template's start with another's end, so
the chart has the last word on whether a sentence is allowed.
"""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import accumulate, count
from typing import Any

from recognizer.lexicon.spelling import label
from recognizer.search.word_graph import END

LONG = 64  # values; a shorter list is written out at each use
_COPIED = 2500  # phrases, in all exact copies together
_HUGE = 2500  # phrases; such a list has one copy
_PLACEHOLDER = re.compile("\ue000([0-9]+)\ue001")

TextArc = tuple[int, int, str]  # source, target, and a word, a phrase or nothing


@dataclass(frozen=True)
class Entry:
    phrase: str
    value: Any  # None stands for the phrase
    written: str | None = None  # how a sentence's text has it, if not as the phrase


@dataclass
class LongLists:
    _lists: list[dict[str, Entry]] = field(default_factory=list)  # by the label of each phrase

    def placeholder(self, entries: Sequence[Entry]) -> str:
        by_label: dict[str, Entry] = {}
        for entry in entries:
            by_label.setdefault(label(entry.phrase), entry)
        if by_label not in self._lists:
            self._lists.append(by_label)
        return _placeholder(self._lists.index(by_label))

    def written_out(self, arcs: Sequence[TextArc]) -> Iterator[TextArc]:
        """The arcs, with a way through a copy of the list in place of each placeholder."""
        nodes = count(1 + max((max(arc[:2]) for arc in arcs), default=0))
        targets: dict[str, set[int]] = defaultdict(set)  # by word, which may hold more: {name}'s
        for _, target, word in arcs:
            if _PLACEHOLDER.search(word):
                targets[word].add(target)
        phrases = {word: self._phrases(word) for word in targets}
        exact = _affordable({word: len(phrases[word]) * len(to) for word, to in targets.items()})
        final = {END} | {source for source, target, word in arcs if target == END and not word}
        ends: dict[Hashable, tuple[int, int]] = {}
        for source, target, word in arcs:
            if word not in targets:
                yield source, target, word
                continue
            copy = word, target if word in exact else len(phrases[word]) < _HUGE and target in final
            if copy not in ends:
                ends[copy] = next(nodes), next(nodes)
                yield from ((*ends[copy], phrase) for phrase in phrases[word])
            yield from ((source, ends[copy][0], ""), (ends[copy][1], target, ""))

    def _phrases(self, word: str) -> list[str]:
        before, number, after = _PLACEHOLDER.split(word, maxsplit=1)
        return [before + entry.phrase + after for entry in self._lists[int(number)].values()]

    def readings(self, text: str) -> Iterator[tuple[str, tuple[Entry, ...]]]:
        """Each way to put placeholders into a label, with the entries that they stand for."""
        places = [
            (found.start(), found.end(), number, entry)
            for number, entries in enumerate(self._lists)
            for phrase, entry in entries.items()
            if phrase in text
            for found in re.finditer(rf"(?<!\w){re.escape(phrase)}", text)
        ]

        def after(done: int) -> Iterator[tuple[str, tuple[Entry, ...]]]:
            yield text[done:], ()
            for start, end, number, entry in places:
                for rest, entries in after(end) if start >= done else ():
                    yield text[done:start] + _placeholder(number) + rest, (entry, *entries)

        places.sort(key=lambda place: place[0] - place[1])  # the longest first
        return after(0)


def _affordable(costs: dict[str, int]) -> set[str]:
    """The words that get a copy for each of their targets: the cheapest, as far as they fit."""
    words = sorted(costs, key=lambda word: (costs[word], word))
    totals = accumulate(costs[word] for word in words)
    return {word for word, total in zip(words, totals, strict=True) if total <= _COPIED}


def is_placeholder(text: str) -> bool:
    return bool(_PLACEHOLDER.fullmatch(text))


def _placeholder(number: int) -> str:
    return f"\ue000{number}\ue001"
