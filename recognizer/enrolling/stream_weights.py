"""Choosing a speaker's stream weights, by cross-validation on their own takes.

Cepstra gain more from enrollment in noise or across a room, and the network copes better with an
accent. Each half of the takes is recognised after adapting on the other half. A take that the model
was adapted on would always favour the stream with more parameters.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import product

import numpy as np

from recognizer.adaptation.adapter import Adaptation
from recognizer.adaptation.enrollment import Enrollment, SpokenWord
from recognizer.decoding.decoder import Decoder
from recognizer.enrolling.prompts import everyday_words
from recognizer.errors import EnrollmentError, WordError
from recognizer.hmm.model import AcousticModel

_LEAST_TAKES, _MOST_TAKES, _MOST_RIVALS = 6, 24, 200
_STEPS = 20  # of the grid of weights
_MISLABELLED = 0.05  # added to a take's probability, so that no single take decides


def choose_weights(
    model: AcousticModel, enrollment: Enrollment, adapt: Callable[[Enrollment], Adaptation]
) -> tuple[float, ...]:
    """The posterior mean of the weights, or none if there are too few takes to tell."""
    clips = enrollment.clips[:: max(-(-len(enrollment.clips) // _MOST_TAKES), 1)]
    if len(clips) < _LEAST_TAKES:
        return ()
    steps = product(range(1, _STEPS), repeat=len(model.feature_streams))
    grid = np.array([each for each in steps if sum(each) == _STEPS]) / _STEPS
    evidence = np.zeros(len(grid))
    for taught, held_out in ((clips[::2], clips[1::2]), (clips[1::2], clips[::2])):
        with suppress(EnrollmentError):  # half may be too little for the adapter
            adapted = adapt(Enrollment(taught)).apply(model)
            for log_odds in _log_odds_of_rivals(adapted, held_out, clips):
                right = np.exp(-np.logaddexp.reduce(grid @ log_odds, axis=1))
                evidence += np.log(right + _MISLABELLED)
    posterior = np.exp(evidence - evidence.max())
    return tuple((posterior @ grid / posterior.sum()).tolist()) if evidence.any() else ()


def _log_odds_of_rivals(
    model: AcousticModel, held_out: Sequence[SpokenWord], clips: Sequence[SpokenWord]
) -> Iterator[np.ndarray]:
    """For each take, the log odds (streams, words) of every word against the take's own."""
    words = {clip.word.text: clip.word for clip in clips}
    with suppress(EnrollmentError, WordError):  # the enrolled words alone are too easy a test
        words = {word.text: word for word in everyday_words(model)[:_MOST_RIVALS]} | words
    decoders = [Decoder(each, list(words.values())) for each in model.by_stream]
    for clip in held_out:
        own = list(words).index(clip.word.text)
        log_odds = np.array([decoder.decode(clip.observed).log_odds for decoder in decoders])
        if np.isfinite(log_odds[:, own]).all():
            yield np.maximum(log_odds - log_odds[:, [own]], -1e4)  # a rival may not fit at all
