"""What a recogniser listens for."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, lru_cache
from itertools import chain

from recognizer.audio.clip import Segment
from recognizer.decoding.confidence import (
    WAKE_WORD,
    WORD_LIST,
    OperatingPoint,
    confidences,
    phone_odds,
)
from recognizer.decoding.decoder import Decoder
from recognizer.decoding.hypothesis import Hypothesis
from recognizer.decoding.own_states import own_words
from recognizer.decoding.phone_check import squeezed_ending
from recognizer.decoding.results import Alternative, Result, phones_on
from recognizer.decoding.word_combination import with_word_models
from recognizer.hmm.model import AcousticModel
from recognizer.hmm.observed_clip import ObservedClip
from recognizer.lexicon.spelling import label
from recognizer.lexicon.word import Word
from recognizer.search.caching import cached_graph
from recognizer.search.compiler import Filler
from recognizer.search.state_graph import StateGraph
from recognizer.search.word_graph import START, Route, WordGraph

_REMEMBERED = 64  # words that have been spotted
_MOST_SQUEEZED = 2.5  # usual nats: a wake word with such an ending is as likely as not


@dataclass(frozen=True)
class Answering:
    """When a result has a word, and how many alternatives it has."""

    threshold: float = 0.0
    top: int = 1
    thresholds: Mapping[str, float] = field(default_factory=dict)  # by label, in its place

    def needs(self, names: Iterable[str]) -> float:
        """The confidence for an answer that goes by these names."""
        own = (self.thresholds.get(label(name)) for name in names if self.thresholds)
        return max((each for each in own if each is not None), default=self.threshold)


ANYTHING = Answering()


class Vocabulary(ABC):
    """A graph by which speech is found in a stream, and a way to name a clip of that speech."""

    whole_clip_seconds = 0.0  # up to this length, a long clip is decoded whole, and not cut up
    intents: tuple[str, ...] = ()
    operating_point = WORD_LIST

    def __init__(
        self, model: AcousticModel, words: Sequence[Word], answering: Answering = ANYTHING
    ) -> None:
        self.model, self.words, self.answering = model, words, answering
        self._state_graphs: dict[Filler, StateGraph] = {}

    @abstractmethod
    def word_graph(self) -> WordGraph: ...

    @abstractmethod
    def decode(self, clip: ObservedClip) -> Hypothesis | None:
        """None if the clip is too short for anything that may be said."""

    @abstractmethod
    def with_model(self, model: AcousticModel) -> "Vocabulary":
        """The same words and settings, for an adapted model."""

    def recognize(
        self, segment: Segment, spotted: Route = (), clip: ObservedClip | None = None
    ) -> Result:
        """`spotted` is what the search found there inside running talk. `clip` saves work."""
        hypothesis = self.decode(clip or ObservedClip.of(segment))
        return self._result(segment, hypothesis, self.operating_point)

    def meaning(self, text: str) -> object:
        """Equal for texts that count as the same answer. None if the text cannot be one."""
        return label(text) if label(text) in self._labels else None

    def prepare(self) -> None:  # noqa: B027
        """Do now what the first clip would wait for."""

    def state_graph(self, filler: Filler) -> StateGraph:
        """Compiled on first use: a short clip of a listed word needs none."""
        if filler not in self._state_graphs:
            own = own_words(self.model, live=filler is not Filler.SILENCE)
            graph = cached_graph(self.model.topology, self.word_graph(), filler, own)
            self._state_graphs[filler] = graph
        return self._state_graphs[filler]

    def _result(self, segment: Segment, found: Hypothesis | None, point: OperatingPoint) -> Result:
        if found is None:
            return Result(None, 0.0, round(segment.start, 3), round(segment.end, 3), (), ())
        sure = confidences(found, point)
        alternatives = tuple(
            Alternative(found.candidates[rank].text, float(sure[rank]))
            for rank in found.leaders(self.answering.top)
        )
        best, phones = alternatives[0], phones_on(found.clip_path, self.model.topology, segment)
        word = best.word if best.confidence >= self.answering.needs([best.word]) else None
        spans = found.own_spans if found.own_spans or phones else [(0, 1)]
        times = [round(float(segment.start + segment.audio.seconds * x), 3) for x in chain(*spans)]
        times += [time for phone in phones for time in (phone.start, phone.end)]
        return Result(word, best.confidence, min(times), max(times), alternatives, phones)

    @cached_property
    def openings(self) -> dict[str, set[str]]:
        """The label of each word with which something may begin, and of those that may follow."""
        graph = self.word_graph()
        leaving: dict[int, list[tuple[list[str], int]]] = defaultdict(list)
        for arc in graph.arcs:
            leaving[arc.source] += [(label(arc.word.text).split(), arc.target)] if arc.word else []

        @cache
        def firsts_at(node: int) -> set[str]:
            return {words[0] for at in graph.reachable(node) for words, _ in leaving[at]}

        openings: dict[str, set[str]] = defaultdict(set)
        for words, target in (each for node in graph.reachable(START) for each in leaving[node]):
            openings[words[0]].update(words[1:2] or firsts_at(target))
        return dict(openings)

    @cached_property
    def _labels(self) -> dict[str, int]:
        """Each word's place, by its label."""
        return {label(word.text): place for place, word in enumerate(self.words)}


class WordList(Vocabulary):
    def __init__(
        self, model: AcousticModel, words: Sequence[Word], answering: Answering = ANYTHING
    ) -> None:
        super().__init__(model, words, answering)
        self._decoder = Decoder(model, words)
        self._alone = lru_cache(_REMEMBERED)(lambda number: Decoder(model, [words[number]]))

    def word_graph(self) -> WordGraph:
        return WordGraph.of_words(self.words)

    def decode(self, clip: ObservedClip) -> Hypothesis:
        found = self._decoder.decode(clip)
        if not self.model.word_models:
            return found
        return with_word_models(
            found, clip, self._labels, WORD_LIST, lambda word: self._alone(word).decode(clip)
        )

    def with_model(self, model: AcousticModel) -> "WordList":
        return WordList(model, self.words, self.answering)

    def recognize(
        self, segment: Segment, spotted: Route = (), clip: ObservedClip | None = None
    ) -> Result:
        if not spotted:
            return super().recognize(segment, clip=clip)
        # A wake word's rival is all other talk, so the rest of the list says nothing about it.
        clip = clip or ObservedClip.of(segment)
        alone = self._alone(spotted[0].tag).decode(clip)
        found = with_word_models(
            alone, clip, {label(alone.word.text): 0}, WAKE_WORD, lambda _: alone
        )
        if not found.own_spans and (squeezed := squeezed_ending(alone)):
            odds = phone_odds(found, WAKE_WORD) if found.odds is None else found.odds
            found = replace(found, odds=min(odds, WAKE_WORD.caution + _MOST_SQUEEZED - squeezed))
        return self._result(segment, found, WAKE_WORD)
