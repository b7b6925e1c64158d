"""Recognising a sentence of a grammar."""

from collections.abc import Sequence
from copy import deepcopy
from dataclasses import replace
from functools import cached_property, lru_cache

from recognizer.audio.clip import Segment
from recognizer.decoding.clip_scorer import ClipScorer
from recognizer.decoding.confidence import SENTENCE
from recognizer.decoding.own_states import with_own_states
from recognizer.decoding.phone_check import WORST_FRAME
from recognizer.decoding.results import Alternative, Result
from recognizer.decoding.vocabulary import ANYTHING, Answering, Vocabulary
from recognizer.hmm.model import AcousticModel
from recognizer.hmm.observed_clip import ObservedClip
from recognizer.hmm.scores import Scores
from recognizer.lexicon.spelling import label
from recognizer.lexicon.word import Word
from recognizer.search.compiler import Filler
from recognizer.search.viterbi import SearchSettings
from recognizer.search.word_graph import Route, WordGraph
from recognizer.sentences.grammar import Grammar
from recognizer.sentences.rivals import Sentence, SentenceSearch
from recognizer.sentences.weighing import SentenceHypothesis, weighed

# These are in usual nats.
_BEAM, _ASIDE_FRAME = 180.0, 8.0
_GRAMMAR_WEIGHT = 22.0  # without it, some short word of a long list patches any poor fit
_MOST_TOKENS = 5000
ARTICLES = ("a", "an", "the")


class SentenceSet(Vocabulary):
    whole_clip_seconds, operating_point = 30.0, SENTENCE

    def __init__(
        self,
        model: AcousticModel,
        grammar: Grammar,
        words: Sequence[Word],
        answering: Answering = ANYTHING,
    ) -> None:
        super().__init__(model, words, answering)
        self.grammar, self.intents = grammar, grammar.intents
        self._meaning_of = lru_cache(1024)(lambda text: grammar.meaning(text.split()))

    def word_graph(self) -> WordGraph:
        return self.grammar.graph(self.words)

    def prepare(self) -> None:
        _ = self._search

    def decode(self, clip: ObservedClip) -> SentenceHypothesis | None:
        scorer, nat = ClipScorer(self.model, clip), self.model.first_stream.calibrated.nat
        scores = scorer.exact().under_best(WORST_FRAME * nat)
        scores = scores.with_aside(self.model.topology, _ASIDE_FRAME * nat)
        tied = Scores(scores.states[:-2], scores.values[:-2])
        found = self._search(with_own_states(scores, self.model, scorer.clip))
        if not found:
            return None
        return weighed(found, scorer, tied, self._matters(found[0]), len(self.grammar.arcs))

    def recognize(
        self, segment: Segment, spotted: Route = (), clip: ObservedClip | None = None
    ) -> Result:
        found = self.decode(clip or ObservedClip.of(segment))
        result = self._result(segment, found, self.operating_point)
        if found is None:
            return result
        alternatives = tuple(
            Alternative(meaning.text, each.confidence)
            for meaning, each in zip(found.meanings, result.alternatives, strict=False)
        )
        meaning, texts = found.meanings[0], found.texts
        names = [meaning.intent, *meaning.lists, *texts, *found.word.text.split()]
        result = replace(result, word=None, alternatives=alternatives)
        if result.confidence < self.answering.needs(names):
            return result
        result = replace(result, word=meaning.text, intent=meaning.intent)
        return replace(result, slots=deepcopy(meaning.slots), slot_confidences=found.slots)

    def _matters(self, sentence: Sentence) -> list[bool]:
        """For each word or phrase, whether the meaning rests on it."""
        texts, own = sentence.path.texts, sentence.meaning
        in_slots = {place for places in own.places.values() for place in places}
        matters = []
        for n, (text, place) in enumerate(zip(texts, sentence.places, strict=False)):
            without = self._meaning_of(" ".join(texts[:n] + texts[n + 1 :]))
            is_article = label(text) in ARTICLES and place not in in_slots
            matters.append(not (is_article or (without and without.agrees_with(own))))
        return matters

    def with_model(self, model: AcousticModel) -> "SentenceSet":
        return SentenceSet(model, self.grammar, self.words, self.answering)

    def meaning(self, text: str) -> object:
        return self.grammar.intent_and_slots(text)

    @cached_property
    def _search(self) -> SentenceSearch:
        nat, graph = self.model.first_stream.calibrated.nat, self.state_graph(Filler.SILENCE)
        weight = _GRAMMAR_WEIGHT * nat
        settings = SearchSettings(_BEAM * nat, grammar_weight=weight, most_tokens=_MOST_TOKENS)
        return SentenceSearch(graph, self.model.topology, settings, self._meaning_of)
