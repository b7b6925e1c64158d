"""Cross-validation: each take is recognised by a voice that was enrolled without it."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

from recognizer.adaptation.config import Chain
from recognizer.audio.clip import Audio
from recognizer.decoding.results import Result
from recognizer.enrolling.adapting import config_of, enroll_takes
from recognizer.errors import EnrollmentError, WordError
from recognizer.hmm.model import AcousticModel
from recognizer.lexicon.lexicon import Lexicon
from recognizer.lexicon.spelling import label
from recognizer.lexicon.word import Word
from recognizer.speakers.speaker import Speaker
from recognizer.speakers.take import Take

FOLDS = 5


def cross_validate(
    takes: Sequence[Take],
    adapted_to: Callable[[list[Take]], Callable[[Audio], Result]],
    folds: int = FOLDS,
) -> list[Result]:
    """Each take's result, from a recogniser that was adapted without it and the rest of its fold.

    The folds are dealt like cards, word by word, so no fold has all of a taught word's takes.
    """
    folds = min(folds, len(takes))
    labels, results = [label(take.text) for take in takes], dict[int, Result]()
    by_word = sorted(range(len(takes)), key=lambda n: labels.index(labels[n]))
    for held_out in (by_word[fold::folds] for fold in range(folds)):
        recognize = adapted_to([take for n, take in enumerate(takes) if n not in held_out])
        results |= {n: recognize(takes[n].audio) for n in held_out}
    return [results[n] for n in range(len(takes))]


def can_be_tested(take: Take, speaker: Speaker) -> bool:
    """Without its only take, a word that was learnt from its sound is not known at all."""
    own = label(take.text)
    return own not in speaker.learnt or sum(label(word) == own for word in speaker.words) > 1


def own_words(speaker: Speaker, lexicon: Lexicon, stand_in: tuple) -> list[Word]:
    words = []
    for take in {label(take.text): take for take in reversed(speaker.takes)}.values():
        try:
            words.append(lexicon.pronounce(take.text))
        except WordError:
            words.append(Word(take.text, take.typed or stand_in))
    return words


def enrolled_on(takes: list[Take], speaker: Speaker, model: AcousticModel) -> Speaker | None:
    """Which words are learnt, and the streams' weights, stay as they are for the whole voice."""
    config = config_of(speaker)
    if isinstance(config.adapter, Chain):
        config = replace(config, adapter=replace(config.adapter, weigh_streams=False))
    takes = [replace(take, learn=label(take.text) in speaker.learnt) for take in takes]
    with suppress(EnrollmentError):  # too little is left
        fold = enroll_takes(takes, len(takes), config, model)
        weighed = replace(fold.adaptation, weights=speaker.adaptation.weights)
        return replace(fold, adaptation=weighed)
    return None


def confidence_in(take: Take, result: Result) -> float:
    """In the take's own word, whatever its rank."""
    own = label(take.text)
    return sum(each.confidence for each in result.alternatives if label(each.word) == own)
