"""Cross-validation: each take is recognised by a voice that was enrolled without it."""

from collections.abc import Callable, Sequence

from recognizer.audio.clip import Audio
from recognizer.decoding.results import Result
from recognizer.lexicon.spelling import label
from recognizer.speakers.take import Take

FOLDS = 5


def cross_validate(
    takes: Sequence[Take], adapted_to: Callable[[list[Take]], Callable[[Audio], Result]]
) -> list[Result]:
    """Each take's result, from a recogniser that was adapted without it and the rest of its fold.

    The folds are dealt like cards, word by word, so no fold has all of a taught word's takes.
    """
    folds = min(FOLDS, len(takes))
    labels, results = [label(take.text) for take in takes], dict[int, Result]()
    by_word = sorted(range(len(takes)), key=lambda n: labels.index(labels[n]))
    for held_out in (by_word[fold::folds] for fold in range(folds)):
        recognize = adapted_to([take for n, take in enumerate(takes) if n not in held_out])
        results |= {n: recognize(takes[n].audio) for n in held_out}
    return [results[n] for n in range(len(takes))]


def confidence_in(take: Take, result: Result) -> float:
    """In the take's own word, whatever its rank."""
    own = label(take.text)
    return sum(each.confidence for each in result.alternatives if label(each.word) == own)
