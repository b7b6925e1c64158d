"""Pseudo-labelling: finding the words in unlabelled recordings, safely enough to enroll on them.

The recogniser labels the recordings, adapts on its confident answers, and labels them again. Four
things keep it from teaching itself its own mistakes, or someone else's voice:

- a recording is never labelled by a model that was adapted on it;
- an answer counts only where much of the speech around it is listed words too, as talk is not;
- once the voice is known, a recording and most of its neighbours must clearly be in it;
- the voice is judged by the first recordings alone, so it cannot be replaced by degrees.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from recognizer.adaptation.adapter import Adapter
from recognizer.adaptation.config import load_config, without_word_models
from recognizer.adaptation.enrollment import Enrollment, SpokenWord
from recognizer.audio.clip import Segment
from recognizer.decoding.confidence import confidences
from recognizer.decoding.vocabulary import Vocabulary
from recognizer.enrolling.adapting import adapt_streams
from recognizer.hmm.model import AcousticModel
from recognizer.hmm.observed_clip import ObservedClip
from recognizer.lexicon.word import Word
from recognizer.verification.speaker import voice_gain

FOUNDING_CLIPS = 20  # the first this many define the voice
_LEAST_FOUNDING_CLIPS = 5
_SHARE_OF_THE_GAIN = 0.2  # of the founding clips' own, which a new clip must have
_WITNESSES = 3  # on each side of a clip, most of which must have the voice too

_CONFIDENT = 0.5
_PLAUSIBLE = 0.1  # the confidence at which a neighbour counts as a listed word
_NEARBY_SECONDS = 5.0
_LEAST_LISTED_SHARE = 1 / 3
_LONGEST_SECONDS = 4.0  # anything longer is talk, unless sentences are listened for

PseudoLabels = dict[int, SpokenWord]  # by the number of the segment


def pseudo_labels(
    model: AcousticModel,
    vocabulary: Vocabulary,
    segments: Sequence[Segment],
    known: Sequence[SpokenWord] = (),
) -> PseudoLabels:
    """The segments that are surely one of the words, in the voice of the `known` clips if any."""
    longest = max(_LONGEST_SECONDS, vocabulary.whole_clip_seconds)
    short = [n for n, each in enumerate(segments) if each.audio.seconds <= longest]
    clips = {n: ObservedClip(segments[n].audio) for n in short}
    sureness = np.zeros(len(segments))
    best: dict[int, Word] = {}

    def label(numbers: Sequence[int], teacher: AcousticModel) -> None:
        listener = vocabulary.with_model(teacher)
        for n in numbers:
            if found := listener.decode(clips[n]):
                best[n] = found.word
                sureness[n] = confidences(found, listener.operating_point).max()

    @cache
    def spoken(n: int, word: Word) -> SpokenWord | None:
        clip = SpokenWord.of_clip(model, clips[n], word)
        return clip if clip.alignment(model) and voice.has(clip) else None

    def trusted() -> PseudoLabels:
        sure = (sureness >= _CONFIDENT) & _among_listed_words(segments, sureness)
        found = [(n, spoken(n, best[n])) for n in np.flatnonzero(sure).tolist()]
        fits = [clip is not None for _, clip in found]
        return {
            n: clip
            for place, (n, clip) in enumerate(found)
            if clip and np.mean(fits[max(place - _WITNESSES, 0) : place + _WITNESSES + 1]) > 0.5
        }

    voice = _Voice(model, known[:FOUNDING_CLIPS])
    label(short, voice.adapted if len(known) <= FOUNDING_CLIPS else _adapted(model, known))
    labels, halves = trusted(), (short[::2], short[1::2])
    for taught, teaching in (halves, halves[::-1]):  # a second round gains nothing
        if examples := [labels[n] for n in teaching if n in labels]:
            label(taught, _adapted(model, [*known, *examples]))
            labels = trusted()
    return labels


class _Voice:
    """Speaker verification, by how much likelier a clip is under the adapted model."""

    def __init__(self, model: AcousticModel, clips: Sequence[SpokenWord]) -> None:
        self.adapted, self._least_gain = _adapted(model, clips), None
        self._unadapted = model
        if len(clips) >= _LEAST_FOUNDING_CLIPS:
            self._least_gain = _SHARE_OF_THE_GAIN * np.mean(list(map(self._gain, clips)))

    def has(self, clip: SpokenWord) -> bool:
        return self._least_gain is None or self._gain(clip) > self._least_gain

    def _gain(self, clip: SpokenWord) -> float:
        found = clip.alignment(self._unadapted)
        return voice_gain(self.adapted, self._unadapted, clip.observed, found.path) if found else 0


def _among_listed_words(segments: Sequence[Segment], sureness: np.ndarray) -> np.ndarray:
    """Whether enough of the speech near each segment, itself included, is words of the list."""
    starts, seconds = np.array([(each.start, each.audio.seconds) for each in segments]).T
    gaps = starts - (starts + seconds)[:, None]
    nearby = np.maximum(gaps, gaps.T) < _NEARBY_SECONDS
    listed = seconds * (sureness >= _PLAUSIBLE)
    return nearby @ listed >= _LEAST_LISTED_SHARE * (nearby @ seconds)


def _adapted(model: AcousticModel, clips: Sequence[SpokenWord]) -> AcousticModel:
    if not clips:
        return model
    # Halfway to equal weights is about what held-out takes choose, at half the cost.
    weights = tuple((weight + 1 / len(model.weights)) / 2 for weight in model.weights.values())
    learnt = adapt_streams(_teacher(), model, Enrollment(tuple(clips)))
    return replace(learnt, weights=weights).apply(model)


@cache
def _teacher() -> Adapter:
    """One adapter finds the labels for all, so that a sweep compares them on the same labels."""
    return without_word_models(load_config("auto").adapter)
