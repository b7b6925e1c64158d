"""Enrolling a speaker: from recordings and their words to a `Speaker`."""

import logging
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from os import PathLike as OsPath
from typing import Any

from recognizer.adaptation.config import Config, ConfigSource, load_config
from recognizer.adaptation.enrollment import Enrollment
from recognizer.adaptation.opening import SpeakerSource, load_speaker
from recognizer.adaptation.screening import screen
from recognizer.adaptation.speaker import Speaker, Take
from recognizer.audio.sources import load_audio
from recognizer.audio.speech import loudest_speech
from recognizer.errors import EnrollmentError, TooLittleSpeechError
from recognizer.files.disk import PathLike
from recognizer.files.manifest import read_recordings
from recognizer.hmm.model import AcousticModel
from recognizer.hmm.model_checks import gives_finite_scores
from recognizer.hmm.model_file import ModelSource, load_model
from recognizer.lexicon.spelling import fold

logger = logging.getLogger(__name__)


def enroll(
    recordings: Iterable[tuple[Any, str]] | PathLike,
    config: ConfigSource | None = None,
    *,
    settings: Mapping[str, Any] | None = None,
    model: ModelSource = None,
    lexicon: PathLike | None = None,
    learn: Iterable[str] = (),
    add_to: SpeakerSource | None = None,
) -> Speaker:
    """Learn a voice from pairs of audio and word, or from a manifest or a folder.

    Audio is a path, a file's bytes, or (samples, rate). `config` is a bundled name, a YAML file, a
    mapping or an `Adapter`; by default "auto", or that of `add_to`. `settings` override it. The
    words in `learn` take their pronunciations from the recordings. Silent and mislabelled
    recordings are named in the speaker's `left_out`.
    """
    model = load_model(model)
    earlier = None if add_to is None else load_speaker(add_to, model=model)
    if config is None:
        config = "auto" if earlier is None else _config_of(earlier)
    chosen = load_config(config, settings)
    entries = (
        {} if lexicon is None else replace(model.lexicon, entries={}).with_file(lexicon).entries
    )
    if isinstance(recordings, str | OsPath):
        recordings = [(each.path, each.text) for each in read_recordings(recordings)]

    to_learn = {fold(word) for word in ([learn] if isinstance(learn, str) else learn)}
    trusted = () if earlier is None else earlier.takes
    takes = [*trusted, *(_take(number, pair) for number, pair in enumerate(recordings, 1))]
    if missing := to_learn - {fold(take.text) for take in takes}:
        raise EnrollmentError(f"there is no recording of {min(missing)!r} to learn it from")
    takes = [
        replace(
            take,
            typed=entries.get(fold(take.text), take.typed),
            learn=take.learn or fold(take.text) in to_learn,
        )
        for take in takes
    ]
    return _enroll(takes, len(trusted), chosen, model)


def enroll_again(speaker: Speaker, model: AcousticModel) -> Speaker:
    """The same recordings and config, with another model."""
    return _enroll(speaker.takes, len(speaker.takes), _config_of(speaker), model)


def _config_of(speaker: Speaker) -> Config:
    return replace(load_config(speaker.config), name=speaker.config_name)


def _take(number: int, pair: Any) -> Take:
    if isinstance(pair, Take):
        return replace(pair, audio=loudest_speech(pair.audio).audio)
    if not (isinstance(pair, Sequence) and len(pair) == 2 and isinstance(pair[1], str)):
        raise EnrollmentError(f"recording {number}: expected a pair of audio and its word")
    source, text = pair
    name = str(source) if isinstance(source, str | OsPath) else f"recording {number}"
    if not text.strip():
        raise EnrollmentError(f"{name}: its word is empty")
    return Take(loudest_speech(load_audio(source)).audio, " ".join(text.split()), name)


def _enroll(takes: Sequence[Take], trusted: int, config: Config, model: AcousticModel) -> Speaker:
    """The first `trusted` takes are in a speaker file already, and are never dropped."""
    if not takes:
        raise EnrollmentError("there are no recordings to enroll")
    screened = screen(model, takes, trusted)
    if not screened.kept:
        more = f" (and {len(takes) - 1} more)" if len(takes) > 1 else ""
        raise EnrollmentError(f"no recording can be used: {screened.left_out[0]}{more}")
    for message in screened.left_out:
        logger.warning("left out %s", message)

    enrollment = Enrollment(screened.clips)
    start = enrollment.starting_model(model)
    try:
        adaptation = config.adapter.adapt(start, enrollment)
    except TooLittleSpeechError as problem:
        raise TooLittleSpeechError(f"{config.name}: {problem}") from None
    if not gives_finite_scores(adaptation.apply(start)):
        raise EnrollmentError(f"{config.name}: the adapter gave a model that is not finite")
    return Speaker(
        adaptation,
        float(adaptation.likelihood_gain(start, enrollment)),
        config.name,
        config.settings,
        model.fingerprint,
        model.is_bundled,
        enrollment.narrowband,
        screened.kept,
        screened.learnt,
        screened.left_out,
    )
