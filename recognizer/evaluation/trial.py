"""A worker's part of a sweep: adapt to one speaker, and recognise their test clips."""

import time
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from recognizer.adaptation.adapter import Adapter
from recognizer.adaptation.enrollment import Enrollment, SpokenWord
from recognizer.decoding.decoder import Decoder
from recognizer.errors import EnrollmentError, IsowordError
from recognizer.evaluation.bench import NO_WORD, ModelFile, Subject
from recognizer.evaluation.clips import Clip
from recognizer.hmm.model import AcousticModel
from recognizer.lexicon.word import Word


@dataclass(frozen=True)
class Outcome:
    heard: tuple[int, ...] = ()  # for each test clip, a word's number or NO_WORD
    parameters: int = 0
    adapt_seconds: float = 0.0  # of processor time, without the shared alignments
    decode_seconds: float = 0.0
    failure: str = ""


@dataclass(frozen=True)
class Trials:
    """One adapter on the first few of a speaker's clips, for each of several sizes."""

    model: ModelFile
    words: tuple[Word, ...]
    threshold: float
    subject: Subject
    adapter: Adapter | None  # None measures the model as it is
    order: tuple[int, ...]  # of the enrollment clips
    sizes: tuple[int, ...]


def run_trials(trials: Trials) -> list[Outcome]:
    # A worker that cannot open these ends the sweep: that is no failure of the method.
    model = trials.model.open()
    test = [(clip.features(), clip.narrowband) for clip in trials.subject.test]
    spoken = _spoken_words(trials.subject.enrollment)
    outcomes = []
    for size in trials.sizes:
        enrollment = Enrollment(tuple(spoken[number] for number in trials.order[:size]))
        try:
            if size > len(spoken):
                raise EnrollmentError(f"the speaker has only {len(spoken)} enrollment clips")
            outcomes.append(_run(trials, model, enrollment, test))
        except IsowordError as problem:
            outcomes.append(Outcome(failure=str(problem) or type(problem).__name__))
        except Exception as problem:  # an adapter may be anyone's, and must not end the sweep
            outcomes.append(Outcome(failure=" ".join(repr(problem).split())))
    return outcomes


@lru_cache(maxsize=4)
def _spoken_words(enrollment: tuple[tuple[Clip, Word], ...]) -> list[SpokenWord]:
    """Kept from task to task, since each remembers its alignment."""
    return [SpokenWord(word, clip.features(), clip.narrowband) for clip, word in enrollment]


def _run(
    trials: Trials,
    model: AcousticModel,
    enrollment: Enrollment,
    test: list[tuple[np.ndarray, bool]],
) -> Outcome:
    parameters, adapt_seconds = 0, 0.0
    if trials.adapter is not None:
        model = enrollment.starting_model(model)
        enrollment.alignments(model)  # not timed, or the first adapter would pay for all
        started = time.thread_time()
        adaptation = trials.adapter.adapt(model, enrollment)
        model, parameters = adaptation.apply(model), int(adaptation.parameter_count)
        adapt_seconds = time.thread_time() - started
        if not np.isfinite([model.gaussians.means, model.gaussians.variances]).all():
            raise EnrollmentError("the adapter gave a model that is not finite")
    started = time.thread_time()
    decoder = Decoder(model, trials.words)
    heard = tuple(_hear(decoder, *clip, trials.threshold) for clip in test)
    return Outcome(heard, parameters, adapt_seconds, time.thread_time() - started)


def _hear(decoder: Decoder, features: np.ndarray, narrowband: bool, threshold: float) -> int:
    if threshold:
        decoded = decoder.decode(features, narrowband)
        best = int(decoded.scores.argmax())
        return best if decoded.confidences[best] >= threshold else NO_WORD
    scores = decoder.search(features, narrowband).scores
    if not np.isfinite(scores.max()):
        raise EnrollmentError("the adapted model gives scores that are not finite")
    return int(scores.argmax())
