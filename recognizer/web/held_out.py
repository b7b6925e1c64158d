"""Measuring what enrollment gains, on recordings that the adaptation did not use."""

from collections.abc import Callable, Sequence

from recognizer.recognition.recognizer import Recognizer, Result
from recognizer.speakers.speaker import Take

FOLDS = 5


def cross_validate(
    takes: Sequence[Take], adapted_to: Callable[[list[Take]], Recognizer]
) -> list[Result]:
    """Each take's result, from a recogniser that was adapted without it and the rest of its fold.

    The folds are dealt like cards, word by word, so no fold has all of a taught word's takes.
    """
    folds = min(FOLDS, len(takes))
    texts, results = [take.text for take in takes], {}
    by_word = sorted(range(len(takes)), key=lambda n: texts.index(texts[n]))
    for held_out in (by_word[fold::folds] for fold in range(folds)):
        recognizer = adapted_to([take for n, take in enumerate(takes) if n not in held_out])
        for n in held_out:
            results[n] = recognizer.recognize(takes[n].audio)
    return [results[n] for n in range(len(takes))]


def tally(takes: Sequence[Take], results: Sequence[Result]) -> dict[str, float]:
    """How many are right, and the mean confidence in the right word, whatever its rank."""
    pairs = list(zip(takes, results, strict=True))
    confidence = sum(
        alternative.confidence
        for take, result in pairs
        for alternative in result.alternatives
        if alternative.word == take.text
    )
    return {
        "correct": sum(result.word == take.text for take, result in pairs),
        "confidence": confidence / len(pairs),
    }
