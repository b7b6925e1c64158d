"""Running an adapter on a speaker's takes."""

import logging
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from recognizer.adaptation.adaptations import PerStream, Steps
from recognizer.adaptation.adapter import Adaptation, Adapter
from recognizer.adaptation.config import Chain, Config, for_streams_of, load_config
from recognizer.adaptation.enrollment import Enrollment, SpokenWord
from recognizer.enrolling.stream_weights import choose_weights
from recognizer.errors import EnrollmentError, WordError
from recognizer.hmm.model import AcousticModel
from recognizer.hmm.model_checks import gives_finite_scores
from recognizer.lexicon.lexicon import Lexicon
from recognizer.speakers.speaker import Speaker, Take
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
        weights = choose_weights(model, enrollment, partial(adapt_streams, adapter, model))
        learnt = replace(learnt, weights=weights)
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
    screened = screen(model, labelled, sum(not take.pseudo_labelled for take in takes[:trusted]))
    enrollment = Enrollment((*screened.clips, *clips_of(pseudo_labelled, model, model.lexicon)))
    if not enrollment.clips:
        cause = screened.left_out[0] if labelled else f"{model.name} lacks the phones of its word"
        more = f" (and {len(takes) - 1} more)" if len(takes) > 1 else ""
        raise EnrollmentError(f"no recording can be used: {cause}{more}")
    for message in screened.left_out:
        logger.warning("left out %s", message)

    try:
        adaptation = adapt(config.adapter, model, enrollment)
    except EnrollmentError as problem:
        raise type(problem)(f"{config.name}: {problem}") from None
    return Speaker(
        adaptation,
        float(adaptation.likelihood_gain(model, enrollment)),
        config.name,
        config.settings,
        model.fingerprint,
        model.is_bundled,
        (*screened.kept, *pseudo_labelled),
        screened.learnt,
        screened.left_out,
    )


def clips_of(takes: Iterable[Take], model: AcousticModel, lexicon: Lexicon) -> list[SpokenWord]:
    """Unscreened. A take whose phones the model lacks is passed over."""
    clips = []
    for take in takes:
        as_listed = Lexicon("none", {take.text: take.typed}, lexicon.phones)
        with suppress(WordError):
            word = (as_listed if take.pseudo_labelled else lexicon).pronounce(take.text)
            clips.append(SpokenWord.of_audio(model, take.audio, word, take.name))
    return clips


def config_of(speaker: Speaker) -> Config:
    stages = speaker.config.get("stages", ())
    outline = ", ".join(f"{stage.get('adapter')} {stage.get('prior')}" for stage in stages)
    is_earlier = outline.replace(".0", "") in _EARLIER_AUTOS
    if speaker.config_name == "auto" and is_earlier and "weigh_streams" not in speaker.config:
        return load_config("auto")
    return replace(load_config(speaker.config), name=speaker.config_name)
