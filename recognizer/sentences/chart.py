"""Templates as a graph of scraps of text, which may be parts of words: `light[s]`."""

import re
import sys
from array import array
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from recognizer.errors import TextFileError
from recognizer.lexicon.spelling import is_letter, is_symbol, label
from recognizer.limits import MAX_TEMPLATE_STEPS
from recognizer.search.word_graph import END, START

SPACE = " "
_NO_STEP = -1
_REMEMBERED = 10_000  # nodes
_EMOJI = re.compile("[\u200d\u2190-\u21ff\u2300-\u2bff\ufe0f\U0001f000-\U0001faff]+")
_PUNCTUATION = '.,;:!?"“”„«»¿¡。、،؟'


class Step(NamedTuple):
    target: int
    text: str = ""  # a space, or text without one
    mark: Any = None  # what it means to have come this way


Way = tuple[Step, ...]


class Chart:
    """Every sentence is a way from START to END, and ends with a space. There are no loops."""

    def __init__(self, name: str, allowance: int = 1) -> None:
        """It may take `allowance` times the usual limit of work."""
        self.name, self._most_work = name, allowance * MAX_TEMPLATE_STEPS
        self.left_out: dict[str, None] = {}  # warnings, in their order
        # An object for each step would take 60 MB for Home Assistant's sentences. So steps are
        # numbered, and each node's are chained from the latest back.
        self._latest, self._earlier = array("i", [_NO_STEP] * 2), array("i")
        self._targets, self._texts, self._marks = array("i"), list[str](), list[Any]()
        self._next_words: dict[int, dict[str | None, list[tuple[int, ...]]]] = {}
        self._work = 0

    def node(self) -> int:
        self._latest.append(_NO_STEP)
        return len(self._latest) - 1

    def link(self, source: int, target: int, mark: Any = None) -> None:
        self._add(source, target, "", mark)

    def after(self, source: int, text: str = "", mark: Any = None) -> int:
        """Add a way from a node through some text, and return the new node at its end."""
        first, *others = text.split(SPACE)
        for scrap in [first, *(each for word in others for each in (SPACE, word) if each)]:
            target = self.node()
            self._add(source, target, scrap, mark)
            source, mark = target, None
        return source

    def next_words(self, nodes: Iterable[int]) -> tuple[dict[str, set[int]], bool]:
        """Each word that may follow these nodes, with where it ends; and whether none need."""
        words: dict[str, set[int]] = {}
        stack = [(node, "") for node in nodes]
        seen = set(stack)
        while stack:
            for step, word, begun in self._moves(*stack.pop()):
                self._spend()
                if word:
                    words.setdefault(word, set()).add(self._targets[step])
                elif (place := (self._targets[step], begun)) not in seen:
                    seen.add(place)
                    stack.append(place)
        return words, (END, "") in seen

    def way_of(self, said: Sequence[str]) -> Way | None:
        """The first way, in the file's order, on which words with these labels are said."""
        stack: list[tuple[int, int, tuple[int, ...]]] = [(START, 0, ())]
        labels, seen = [*said, None], set()
        while stack:
            node, count, steps = stack.pop()
            if count == len(labels):
                return tuple(Step(self._targets[n], self._texts[n], self._marks[n]) for n in steps)
            if (node, count) not in seen:
                seen.add((node, count))
                for more in reversed(self._words_after(node).get(labels[count], ())):
                    stack.append(
                        (self._targets[more[-1]] if more else END, count + 1, steps + more)
                    )
        return None

    def _words_after(self, start: int) -> dict[str | None, list[tuple[int, ...]]]:
        """By each next word's label, the steps to its end. None has those to END."""
        if (words := self._next_words.get(start)) is None:
            words = {}
            stack: list[tuple[int, str, str, tuple[int, ...]]] = [(start, "", "", ())]
            seen = set()
            while stack:
                node, word, scrap, steps = stack.pop()
                if word or node == END:
                    words.setdefault(_label(word) if word else None, []).append(steps)
                elif (node, scrap) not in seen:
                    seen.add((node, scrap))
                    for step, ended, begun in self._moves(node, scrap):
                        stack.append((self._targets[step], ended, begun, (*steps, step)))
            if len(self._next_words) > _REMEMBERED:
                self._next_words = {}
            self._next_words[start] = words
        return words

    def _moves(self, node: int, scrap: str) -> Iterator[tuple[int, str, str]]:
        """A node's steps, last first, each with the word that it ends and the scrap it leaves."""
        step = self._latest[node]
        while step != _NO_STEP:
            if (text := self._texts[step]) != SPACE:
                yield step, "", scrap + text
            else:
                yield step, _word_in(scrap), ""
            step = self._earlier[step]

    def _add(self, source: int, target: int, text: str, mark: Any) -> None:
        self._spend()
        self._earlier.append(self._latest[source])
        self._latest[source] = len(self._targets)
        self._targets.append(target)
        self._texts.append(sys.intern(text))
        self._marks.append(mark)

    def _spend(self) -> None:
        self._work += 1
        if self._work > self._most_work:
            raise TextFileError(
                f"{self.name}: the templates make too large a graph; "
                "shorten the longest permutations and lists"
            )


def words_of(text: str) -> list[str]:
    return [word for scrap in text.split() if (word := _word_in(scrap))]


def wordings_of(text: str) -> list[str]:
    """An emoji beside words need not be said."""
    bare = _EMOJI.sub("", text)
    return [bare, text] if bare != text and words_of(bare) else [text]


@lru_cache(maxsize=2**14)
def _word_in(scrap: str) -> str:
    is_said = any(is_letter(each) or is_symbol(each) for each in scrap)
    return scrap.strip(_PUNCTUATION) if is_said else ""


_label = lru_cache(maxsize=2**14)(label)
