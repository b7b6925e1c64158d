"""Whether enrolling has helped. Its likelihood gain cannot say, if it has moved the features."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

from recognizer.audio.clip import Audio
from recognizer.care.held_out import can_be_tested, cross_validate, enrolled_on, own_words
from recognizer.decoding.results import Result
from recognizer.decoding.vocabulary import WordList
from recognizer.enrolling.prompts import everyday_words
from recognizer.errors import EnrollmentError
from recognizer.hmm.model import AcousticModel
from recognizer.lexicon.phones import unmarked
from recognizer.lexicon.spelling import label
from recognizer.lexicon.word import Word
from recognizer.live.long_clips import recognize_clip
from recognizer.runtime.threads import one_thread
from recognizer.speakers.speaker import Speaker
from recognizer.speakers.take import Take

_FOLDS = 2  # which together cost about one more enrollment
_RIVALS = 200
_LEAST_HARM, _HARMFUL_SHARE = 2, 0.15  # takes that are lost, and their share


@dataclass(frozen=True)
class Benefit:
    takes: int
    unadapted: int  # how many of them are heard rightly
    adapted: int

    @property
    def is_harm(self) -> bool:
        return self.unadapted - self.adapted >= max(_LEAST_HARM, _HARMFUL_SHARE * self.takes)


@one_thread
def benefit_of(speaker: Speaker, model: AcousticModel) -> Benefit | None:
    """Each half of the takes is heard after enrolling the other. None if they are too few."""
    tested = [
        n
        for n, x in enumerate(speaker.takes)
        if can_be_tested(x, speaker) and not x.pseudo_labelled
    ]
    if len(tested) < _FOLDS:
        return None

    everyday: list[Word] = []
    with suppress(EnrollmentError):  # the model has no words of its own
        everyday = everyday_words(model)[:_RIVALS]

    def listener(voice: Speaker | None) -> Callable[[Audio], Result]:
        lexicon = voice.lexicon(model) if voice else model.lexicon
        words = _with_rivals(own_words(speaker, lexicon, model.topology.stand_in), everyday)
        return partial(recognize_clip, WordList(voice.adapted(model) if voice else model, words))

    def adapted_to(takes: list[Take]) -> Callable[[Audio], Result]:
        return listener(enrolled_on(takes, speaker, model))

    takes, unadapted = speaker.takes, listener(None)
    after = cross_validate(takes, adapted_to, _FOLDS)
    right = [
        [label(x.word or "") == label(takes[n].text) for x in (unadapted(takes[n].audio), after[n])]
        for n in tested
    ]
    return Benefit(len(tested), *map(sum, zip(*right, strict=True)))


def _with_rivals(words: list[Word], everyday: list[Word]) -> list[Word]:
    """Everyday words too, since any voice could choose among a few. Homophones are no rivals."""
    sounds = {unmarked(way) for word in words for way in word.pronunciations}
    labels = {label(word.text) for word in words}
    return words + [
        word
        for word in everyday
        if label(word.text) not in labels and not sounds & set(map(unmarked, word.pronunciations))
    ]
