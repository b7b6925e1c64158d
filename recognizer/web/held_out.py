"""Measuring what enrollment gains, on recordings that the adaptation did not use."""

from collections.abc import Callable, Sequence

from recognizer.recognition.recognizer import Recognizer, Result
from recognizer.speakers.speaker import Take

FOLDS = 5


def cross_validate(
    takes: Sequence[Take], adapted_to: Callable[[list[Take]], Recognizer]
) -> list[Result]:
    """Each take's result, from a recogniser that was adapted without it and the rest of its fold.

    The folds are dealt like cards, so that each has early and late recordings.
    """
    folds = min(FOLDS, len(takes))
    results = {}
    for fold in range(folds):
        recognizer = adapted_to([take for n, take in enumerate(takes) if n % folds != fold])
        for n in range(fold, len(takes), folds):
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
