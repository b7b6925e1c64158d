"""Which pseudo-labelled recordings a speaker keeps, so that memory stays flat."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice

from recognizer.adaptation.enrollment import SpokenWord
from recognizer.audio.clip import Audio, Segment
from recognizer.decoding.vocabulary import Vocabulary
from recognizer.enrolling.adapting import clips_of
from recognizer.hmm.model import AcousticModel
from recognizer.lexicon.lexicon import Lexicon
from recognizer.speakers.take import Take
from recognizer.unlabelled.pseudo_labels import FOUNDING_CLIPS, pseudo_labels

_SEGMENTS_AT_ONCE = 100
_MOST_TAKES = 100
_MOST_OF_ONE_WORD = 10  # or a favourite command would come to be heard in the others


def with_pseudo_labels(
    takes: Sequence[Take],
    segments: Iterable[Segment],
    vocabulary: Vocabulary,
    model: AcousticModel,
    lexicon: Lexicon,
) -> tuple[Take, ...]:
    """The takes, and a pseudo-labelled one for each segment that is a word in their voice."""
    takes, segments = list(takes), iter(segments)
    while batch := list(islice(segments, _SEGMENTS_AT_ONCE)):
        labelled = pseudo_labels(model, vocabulary, batch, clips_of(takes, model, lexicon))
        for clip in labelled.values():
            _add(takes, _take_of(clip))
    return tuple(takes)


def end_to_end(clips: Iterable[Audio]) -> Iterator[Segment]:
    """Separate clips, as if they had been said one after another."""
    start = 0.0
    for audio in clips:
        yield Segment(start, audio)
        start += audio.seconds


def _take_of(clip: SpokenWord) -> Take:
    assert clip.audio is not None
    take = Take(clip.audio, clip.word.text, clip.name, clip.word.pronunciations)
    return replace(take, pseudo_labelled=True)


def _add(takes: list[Take], new: Take) -> None:
    """Past the limits, a new take replaces the oldest of its word, or of the commonest.

    Labelled and founding takes are never replaced.
    """
    counts = Counter(take.text for take in takes if take.pseudo_labelled)
    spare = [take for take in takes[FOUNDING_CLIPS:] if take.pseudo_labelled]
    if counts[new.text] >= _MOST_OF_ONE_WORD:
        spare = [take for take in spare if take.text == new.text]
    elif counts.total() < _MOST_TAKES:
        takes.append(new)
        return
    if spare:
        takes.remove(max(spare, key=lambda take: counts[take.text]))
        takes.append(new)
