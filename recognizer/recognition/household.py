"""Several speakers at one microphone. Each utterance goes to the voice that it fits best."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike as OsPath
from pathlib import Path

import numpy as np

from recognizer.audio.clip import Segment
from recognizer.decoding.hypothesis import Hypothesis
from recognizer.decoding.results import Result
from recognizer.decoding.vocabulary import Vocabulary
from recognizer.enrolling.loading import SpeakerSource
from recognizer.errors import ConfigError
from recognizer.hmm.model import AcousticModel
from recognizer.hmm.observed_clip import ObservedClip
from recognizer.lexicon.word import either
from recognizer.search.word_graph import Route, WordGraph
from recognizer.verification.speaker import voice_score

Speakers = SpeakerSource | Sequence[SpeakerSource] | Mapping[str, SpeakerSource]


def named_members(speakers: Speakers | None) -> dict[str, SpeakerSource]:
    """Each is named after its file, or numbered. One speaker outside a list is no household."""
    if isinstance(speakers, Mapping):
        return dict(speakers)
    named: dict[str, SpeakerSource] = {}
    for number, each in enumerate(speakers if isinstance(speakers, list | tuple) else (), 1):
        name = Path(each).stem if isinstance(each, str | OsPath) else str(number)
        if name in named:
            raise ConfigError(f"{each}: another speaker is named {name!r} too; rename one file")
        named[name] = each
    return named


def require_comparable(name: str, adapted: AcousticModel, model: AcousticModel) -> None:
    """Members are told apart by their likelihoods, which must all be of one model's Gaussians."""
    is_alike = adapted.fingerprint == model.fingerprint and all(
        not own.other_densities and np.array_equal(own.gaussians.bounds, plain.gaussians.bounds)
        for own, plain in zip(adapted.feature_streams, model.feature_streams, strict=True)
    )
    if not is_alike:
        raise ConfigError(f"{name}: cannot be compared with other speakers; enroll it with auto")


class Household(Vocabulary):
    """`members` listen for the same words as `anybody`, each with a speaker's adapted model.

    If `closed`, what is in no member's voice is no word. A member without a name lives alone.
    """

    def __init__(
        self, anybody: Vocabulary, members: Mapping[str, Vocabulary], *, closed: bool = False
    ) -> None:
        same_words = zip(anybody.words, *(each.words for each in members.values()), strict=True)
        # Speech is found by everybody's word models, and by the unadapted phones if it must.
        chains = tuple(own for each in members.values() for own in each.model.word_models)
        self._finder = members.get("") or anybody.with_model(
            replace(anybody.model, word_models=chains)
        )
        super().__init__(self._finder.model, list(map(either, same_words)))
        self.anybody, self.members, self._closed = anybody, members, closed
        self.whole_clip_seconds, self.intents = anybody.whole_clip_seconds, anybody.intents
        self.operating_point = anybody.operating_point

    def word_graph(self) -> WordGraph:
        """With everybody's ways of saying the words."""
        graph, by_text = self.anybody.word_graph(), {word.text: word for word in self.words}
        arcs = (replace(arc, word=arc.word and by_text[arc.word.text]) for arc in graph.arcs)
        return replace(graph, arcs=tuple(arcs))

    def prepare(self) -> None:
        for each in self._finder, *self.members.values():
            each.prepare()

    def decode(self, clip: ObservedClip) -> Hypothesis | None:
        return self._finder.decode(clip)

    def with_model(self, model: AcousticModel) -> "Household":
        if "" in self.members:
            return Household(
                self.anybody, {"": self.members[""].with_model(model)}, closed=self._closed
            )
        return Household(self.anybody.with_model(model), self.members, closed=self._closed)

    def meaning(self, text: str) -> object:
        return self.anybody.meaning(text)

    def recognize(
        self, segment: Segment, spotted: Route = (), clip: ObservedClip | None = None
    ) -> Result:
        clip = clip or ObservedClip.of(segment)
        name = self._speaker_of(clip)
        chosen = self._finder if name is None else self.members[name]
        result = replace(chosen.recognize(segment, spotted, clip), speaker=name or None)
        if name is None and self._closed:
            nothing = tuple(replace(each, confidence=0.0) for each in result.alternatives)
            return Result(None, 0.0, result.start, result.end, nothing, result.phones)
        return result

    def _speaker_of(self, clip: ObservedClip) -> str | None:
        if (heard := self.decode(clip)) is None:
            return None
        # One hypothesis for all, since each member's own front end might trim the clip differently.
        scores = {
            name: voice_score(member.model, self.anybody.model, clip, heard)
            for name, member in self.members.items()
        }
        best = max(scores, key=scores.__getitem__)
        return best if scores[best] > 0 else None
