"""Templates as a graph of scraps of text, which may be parts of words: `light[s]`."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from recognizer.errors import TextFileError
from recognizer.lexicon.spelling import is_letter, is_symbol, label
from recognizer.limits import MAX_TEMPLATE_STEPS
from recognizer.search.word_graph import END, START

SPACE = " "
_PUNCTUATION = '.,;:!?"“”„«»¿¡。、،؟'


@dataclass(frozen=True)
class Step:
    target: int
    text: str = ""  # a space, or text without one
    mark: Any = None  # what it means to have come this way


class Chart:
    """Every sentence is a way from START to END, and ends with a space. There are no loops."""

    def __init__(self, name: str) -> None:
        self.name = name
        self._steps: list[list[Step]] = [[], []]
        self._work = 0

    def node(self) -> int:
        self._steps.append([])
        return len(self._steps) - 1

    def link(self, source: int, target: int, mark: Any = None) -> None:
        self._add(source, Step(target, mark=mark))

    def after(self, source: int, text: str = "", mark: Any = None) -> int:
        """Add a way from a node through some text, and return the new node at its end."""
        first, *others = text.split(SPACE)
        for scrap in [first, *(each for word in others for each in (SPACE, word) if each)]:
            target = self.node()
            self._add(source, Step(target, scrap, mark))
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
                    words.setdefault(word, set()).add(step.target)
                elif (step.target, begun) not in seen:
                    seen.add((step.target, begun))
                    stack.append((step.target, begun))
        return words, (END, "") in seen

    def way_of(self, said: Sequence[str]) -> list[Step] | None:
        """The first way, in the file's order, on which words with these labels are said."""
        stack: list[tuple[int, int, str, tuple[Step, ...]]] = [(START, 0, "", ())]
        seen = set()
        while stack:
            node, count, scrap, way = stack.pop()
            if (node, count) == (END, len(said)):
                return list(way)
            if (node, count, scrap) not in seen:
                seen.add((node, count, scrap))
                stack += [
                    (step.target, count + bool(word), begun, (*way, step))
                    for step, word, begun in reversed(list(self._moves(node, scrap)))
                    if not word or (count < len(said) and _label(word) == said[count])
                ]
        return None

    def _moves(self, node: int, scrap: str) -> Iterator[tuple[Step, str, str]]:
        """Each step from a node, the word that it ends, and the scrap of a word that it leaves."""
        for step in self._steps[node]:
            if step.text != SPACE:
                yield step, "", scrap + step.text
            else:
                yield step, _word_in(scrap), ""

    def _add(self, source: int, step: Step) -> None:
        self._spend()
        self._steps[source].append(step)

    def _spend(self) -> None:
        self._work += 1
        if self._work > MAX_TEMPLATE_STEPS:
            raise TextFileError(
                f"{self.name}: the templates make too large a graph; "
                "shorten the longest permutations and lists"
            )


def words_of(text: str) -> list[str]:
    return [word for scrap in text.split() if (word := _word_in(scrap))]


@lru_cache(maxsize=2**14)
def _word_in(scrap: str) -> str:
    is_said = any(is_letter(each) or is_symbol(each) for each in scrap)
    return scrap.strip(_PUNCTUATION) if is_said else ""


_label = lru_cache(maxsize=2**14)(label)
