"""Long lists, such as all the names in a house, which are kept once however often they are used.

In the chart, a placeholder stands for the whole list. In the graph, every use leads into the same
arcs and out of them again. So that graph also joins one template's start with another's end, and
the chart has the last word on whether a sentence is allowed.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import Any

from recognizer.lexicon.spelling import label

LONG = 64  # values; a shorter list is written out at each use
_PLACEHOLDER = re.compile("\ue000([0-9]+)\ue001")

TextArc = tuple[int, int, str]  # source, target, and a word, a phrase or nothing


@dataclass(frozen=True)
class Entry:
    phrase: str
    value: Any  # None stands for the phrase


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
        """The arcs, with a way through the list in place of each placeholder."""
        nodes = count(1 + max((max(arc[:2]) for arc in arcs), default=0))
        ends: dict[str, tuple[int, int]] = {}  # by the word, which may hold more: {name}'s
        for source, target, word in arcs:
            if not (found := _PLACEHOLDER.search(word)):
                yield source, target, word
                continue
            if word not in ends:
                ends[word] = next(nodes), next(nodes)
                for entry in self._lists[int(found[1])].values():
                    yield *ends[word], word.replace(found[0], entry.phrase, 1)
            yield from ((source, ends[word][0], ""), (ends[word][1], target, ""))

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


def is_placeholder(text: str) -> bool:
    return bool(_PLACEHOLDER.fullmatch(text))


def _placeholder(number: int) -> str:
    return f"\ue000{number}\ue001"
