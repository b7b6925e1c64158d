"""A worker's part of a sweep: adapt to one speaker, and recognise their test clips."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

from recognizer.adaptation.adapter import Adapter
from recognizer.adaptation.enrollment import Enrollment, SpokenWord
from recognizer.enrolling.adapting import adapt, clips_of
from recognizer.errors import EnrollmentError, IsowordError
from recognizer.evaluation.bench import Subject
from recognizer.evaluation.choices import NO_WORD, Answer, Choices, best_answer
from recognizer.evaluation.shared_model import ModelFile
from recognizer.hmm.model import AcousticModel
from recognizer.hmm.observed_clip import ObservedClip
from recognizer.unlabelled.take_pool import end_to_end, with_pseudo_labels
from recognizer.verification.pronunciation_learning import learn_pronunciations
from recognizer.verification.word_cost import score_takes

_REJECTED = Answer(NO_WORD, "", 0.0)


@dataclass(frozen=True)
class Outcome:
    heard: tuple[int, ...] = ()  # for each test clip, an answer's number or NO_WORD
    parameters: int = 0
    adapt_seconds: float = 0.0  # of processor time, without the shared alignments
    decode_seconds: float = 0.0
    failure: str = ""
    # These too are for each test clip. The first three are of its best answer, even if rejected.
    best: tuple[int, ...] = ()
    texts: tuple[str, ...] = ()
    confidences: tuple[float, ...] = ()
    word_errors: tuple[int, ...] = ()
    word_counts: tuple[int, ...] = ()

    def only(self, clips: Sequence[int]) -> "Outcome":
        by_clip = {key: own for key, own in vars(self).items() if isinstance(own, tuple) and own}
        kept: dict[str, Any] = {key: tuple(own[n] for n in clips) for key, own in by_clip.items()}
        return replace(self, **kept)


@dataclass(frozen=True)
class Trials:
    """One adapter on the first few of a speaker's clips, for each of several sizes."""

    model: ModelFile
    choices: Choices
    threshold: float
    subject: Subject
    adapter: Adapter | None  # None measures the model as it is
    order: tuple[int, ...]  # of the enrollment clips
    sizes: tuple[int, ...]
    labelled: bool = True  # else the recogniser must find the enrollment's words itself


def run_trials(trials: Trials) -> list[Outcome]:
    # A worker that cannot open these ends the sweep: that is no failure of the method.
    model = trials.model.open()
    spoken, test = _clips_of(model, trials.subject)
    outcomes = []
    for size in trials.sizes:
        clips = tuple(spoken[number] for number in trials.order[:size])
        try:
            if size > len(spoken):
                raise EnrollmentError(f"the speaker has only {len(spoken)} enrollment clips")
            if not trials.labelled:
                clips = _pseudo_labelled(model, trials.choices, clips)
            choices, enrollment = _with_unspelt_words(model, trials.choices, clips)
            outcomes.append(_run(replace(trials, choices=choices), model, enrollment, test))
        except IsowordError as problem:
            outcomes.append(Outcome(failure=str(problem) or type(problem).__name__))
        except Exception as problem:  # an adapter may be anyone's, and must not end the sweep
            outcomes.append(Outcome(failure=" ".join(repr(problem).split())))
    return outcomes


@lru_cache(maxsize=1)
def _clips_of(
    model: AcousticModel, subject: Subject
) -> tuple[list[SpokenWord], list[ObservedClip]]:
    """A speaker's clips are kept from task to task, with their features and alignments."""
    spoken = [SpokenWord.of_clip(model, clip.observed(model), w) for clip, w in subject.enrollment]
    return spoken, [clip.observed(model) for clip in subject.test]


@lru_cache(maxsize=8)  # every adapter gets the same labels
def _pseudo_labelled(
    model: AcousticModel, choices: Choices, clips: tuple[SpokenWord, ...]
) -> tuple[SpokenWord, ...]:
    segments = end_to_end(clip.audio for clip in clips if clip.audio)
    takes = with_pseudo_labels((), segments, choices.vocabulary(model), model, model.lexicon)
    return tuple(clips_of(takes, model, model.lexicon))


@lru_cache(maxsize=8)
def _with_unspelt_words(
    model: AcousticModel, choices: Choices, clips: tuple[SpokenWord, ...]
) -> tuple[Choices, Enrollment]:
    """Words that cannot be pronounced take their phones from these clips, as at enrollment."""
    learnt = {}
    for word in {
        clip.word for clip in clips if clip.word.pronunciations == model.topology.stand_in
    }:
        takes = score_takes(model, [clip.observed for clip in clips if clip.word == word])
        found = learn_pronunciations(model, takes)
        learnt[word] = replace(word, pronunciations=found.pronunciations) if found else word
    if not learnt:
        return choices, Enrollment(clips)
    clips = tuple(
        SpokenWord.of_clip(model, c.observed, learnt[c.word], is_learnt=True)
        if c.word in learnt
        else c
        for c in clips
    )
    return replace(choices, words=tuple(learnt.get(w, w) for w in choices.words)), Enrollment(clips)


def _run(
    trials: Trials, model: AcousticModel, enrollment: Enrollment, test: list[ObservedClip]
) -> Outcome:
    parameters, adapt_seconds = 0, 0.0
    if trials.adapter is not None and enrollment.clips:
        for each in model.by_stream:  # not timed, or the first adapter would pay for all
            own = enrollment.heard_by(each)
            own.alignments(own.starting_model(each))
        started = time.thread_time()
        adaptation = adapt(trials.adapter, model, enrollment)
        model, parameters = adaptation.apply(model), int(adaptation.parameter_count)
        adapt_seconds = time.thread_time() - started
    started = time.thread_time()
    vocabulary = trials.choices.vocabulary(model)
    answers = [best_answer(trials.choices, vocabulary, clip) for clip in test]
    seconds = adapt_seconds, time.thread_time() - started
    kept = [each if each.confidence >= trials.threshold else _REJECTED for each in answers]
    heard, kept_texts, _ = zip(*kept, strict=True)
    errors = map(trials.choices.word_errors, trials.subject.said, kept_texts)
    by_clip = *zip(*answers, strict=True), *zip(*errors, strict=True)
    return Outcome(heard, parameters, *seconds, "", *by_clip)
