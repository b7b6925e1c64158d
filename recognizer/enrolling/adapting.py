"""Running an adapter on a speaker's takes."""

import logging
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from recognizer.adaptation.adaptations import PerStream, Steps
from recognizer.adaptation.adapter import Adaptation, Adapter
from recognizer.adaptation.config import (
    Chain,
    Config,
    adds_words,
    for_streams_of,
    load_config,
    without_word_models,
)
from recognizer.adaptation.enrollment import Enrollment, SpokenWord
from recognizer.enrolling.advice import advice_on
from recognizer.enrolling.stream_weights import choose_weights
from recognizer.errors import EnrollmentError, NothingUsableError, WordError
from recognizer.hmm.model import AcousticModel
from recognizer.hmm.model_checks import gives_finite_scores
from recognizer.hmm.observed_clip import ObservedClip
from recognizer.lexicon.lexicon import Lexicon
from recognizer.speakers.speaker import Speaker
from recognizer.speakers.take import Take
from recognizer.verification.screening import screen

logger = logging.getLogger(__name__)

# The adapters and priors of the chains that earlier releases stored as `auto`. Whoever chose it
# asked for the best, so enrolling again uses today's.
_EARLIER_AUTOS = (
    "fmllr 400, eigenvoice 8, fmllr 400, map 120, map 100, variance 300",
    "eigenvoice 20, fmllr 750, map 60, map 45, variance 2000",
)


def adapt(adapter: Adapter, model: AcousticModel, enrollment: Enrollment) -> PerStream:
    """Run the adapter on each of the model's streams, and then weigh them if it asks for that."""
    adapter = for_streams_of(model, adapter)
    learnt = adapt_streams(adapter, model, enrollment)
    if not gives_finite_scores(learnt.apply(model)):
        raise EnrollmentError("the adapter gave a model that is not finite")
    if isinstance(adapter, Chain) and adapter.weigh_streams and model.feature_streams[1:]:
        on_phones = partial(adapt_streams, without_word_models(adapter), model)
        learnt = replace(learnt, weights=choose_weights(model, enrollment, on_phones))
    return learnt


def adapt_streams(adapter: Adapter, model: AcousticModel, enrollment: Enrollment) -> PerStream:
    adaptations: list[Adaptation] = []
    heard = [enrollment.heard_by(each) for each in model.by_stream]
    for each, own in zip(model.by_stream, heard, strict=True):
        start = own.starting_model(each)
        try:
            (adaptation := adapter.adapt(start, own)).apply(start)
        except (ValueError, IndexError) as problem:  # a plugin may suit the first stream alone
            if not adaptations:
                raise
            logger.warning("the %s stream is not adapted: %r", each.first_stream.kind, problem)
            adaptation = Steps()
        adaptations.append(adaptation)
    return PerStream(tuple(adaptations), tuple(own.narrowband for own in heard))


def enroll_takes(
    takes: Sequence[Take], trusted: int, config: Config, model: AcousticModel
) -> Speaker:
    """The first `trusted` takes are in a speaker file already, and are never dropped."""
    if not takes:
        raise EnrollmentError("there are no recordings to enroll")
    pseudo_labelled = [take for take in takes if take.pseudo_labelled]  # which need no screening
    labelled = [take for take in takes if not take.pseudo_labelled]
    known, sounds = sum(not t.pseudo_labelled for t in takes[:trusted]), adds_words(config.adapter)
    screened = screen(model, labelled, known, sounds=sounds)
    clips = (*screened.enrollment.clips, *clips_of(pseudo_labelled, model, model.lexicon))
    enrollment = replace(screened.enrollment, clips=clips)
    if not (clips or (sounds and enrollment.sounds)):
        cause = (
            f"{config.name} learns no sounds"
            if labelled
            else f"{model.name} lacks the phones of its word"
        )
        cause = screened.left_out[0] if screened.left_out else cause
        more = f" (and {len(takes) - 1} more)" if len(takes) > 1 else ""
        hint = "; to learn them from their sound, give --learn-all" if screened.mismatches else ""
        refusal = NothingUsableError(f"no recording can be used: {cause}{more}{hint}")
        refusal.left_out = screened.left_out
        raise refusal
    for message in screened.left_out:
        logger.warning("left out %s", message)

    try:
        adaptation = adapt(config.adapter, model, enrollment)
    except EnrollmentError as problem:
        raise type(problem)(f"{config.name}: {problem}") from None
    speaker = Speaker(
        adaptation,
        float(adaptation.likelihood_gain(model, enrollment)) if clips else 0.0,
        config.name,
        config.settings,
        model.fingerprint,
        model.is_bundled,
        (*screened.kept, *pseudo_labelled),
        screened.learnt,
        screened.left_out,
    )
    advice = tuple(advice_on(speaker, model, screened, takes[trusted:]))
    for message in advice:
        logger.warning("%s", message)
    return replace(speaker, advice=advice)


def clips_of(takes: Iterable[Take], model: AcousticModel, lexicon: Lexicon) -> list[SpokenWord]:
    """Unscreened. A sound, or a take whose phones the model lacks, is passed over."""
    clips = []
    for take in (take for take in takes if not take.is_sound):
        as_listed = Lexicon("none", {take.text: take.typed}, lexicon.phones)
        with suppress(WordError):
            word = (as_listed if take.pseudo_labelled else lexicon).pronounce(take.text)
            clip, is_pseudo = ObservedClip(take.audio), take.pseudo_labelled
            clips.append(
                SpokenWord.of_clip(model, clip, word, take.name, pseudo_labelled=is_pseudo)
            )
    return clips


def config_of(speaker: Speaker) -> Config:
    stages = speaker.config.get("stages", ())
    outline = ", ".join(f"{stage.get('adapter')} {stage.get('prior')}" for stage in stages)
    is_earlier = outline.replace(".0", "") in _EARLIER_AUTOS
    if speaker.config_name == "auto" and is_earlier and "weigh_streams" not in speaker.config:
        return load_config("auto")
    return replace(load_config(speaker.config), name=speaker.config_name)
