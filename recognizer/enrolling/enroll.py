"""Enrolling a speaker: from recordings and their words to a `Speaker`."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from os import PathLike as OsPath
from typing import Any

from recognizer.adaptation.config import ConfigSource, load_config
from recognizer.audio.sources import load_audio
from recognizer.enrolling.adapting import config_of, enroll_takes
from recognizer.enrolling.cutting import cut_takes
from recognizer.enrolling.loading import SpeakerSource, load_speaker
from recognizer.errors import EnrollmentError
from recognizer.files.disk import PathLike
from recognizer.files.manifest import read_recordings
from recognizer.files.recording import Stretch
from recognizer.hmm.model import AcousticModel
from recognizer.hmm.model_file import ModelSource, load_model
from recognizer.lexicon.spelling import fold, label
from recognizer.runtime.threads import one_thread
from recognizer.speakers.speaker import Speaker
from recognizer.speakers.take import Take


@one_thread
def enroll(
    recordings: Iterable[tuple[Any, str]] | PathLike,
    config: ConfigSource | None = None,
    *,
    settings: Mapping[str, Any] | None = None,
    model: ModelSource = None,
    lexicon: PathLike | None = None,
    learn: Iterable[str] = (),
    learn_all: bool = False,
    add_to: SpeakerSource | None = None,
) -> Speaker:
    """Learn a voice from pairs of audio and word, or from a manifest or a folder.

    Audio is a path, a file's bytes, or (samples, rate). `config` is a bundled name, a YAML file, a
    mapping or an `Adapter`; by default "auto", or that of `add_to`. `settings` override it. The
    words in `learn`, or with `learn_all` those of all the new recordings, are learnt from their
    sound. Silent and mislabelled recordings are named in the speaker's `left_out`.
    """
    model = load_model(model)
    earlier = None if add_to is None else load_speaker(add_to, model=model)
    if config is None:
        config = "auto" if earlier is None else config_of(earlier)
    chosen = load_config(config, settings)
    if isinstance(recordings, str | OsPath):
        recordings = [(each.source, each.text) for each in read_recordings(recordings)]

    to_learn = {label(word) for word in ([learn] if isinstance(learn, str) else learn)}
    trusted = () if earlier is None else earlier.takes
    new = [_take(number, pair) for number, pair in enumerate(recordings, 1)]
    takes = [*trusted, *cut_takes(model, new)]
    if missing := to_learn - {label(take.text) for take in takes}:
        raise EnrollmentError(f"there is no recording of {min(missing)!r} to learn it from")
    to_learn |= {label(take.text) for take in takes[len(trusted) :] if learn_all}
    takes = [replace(take, learn=take.learn or label(take.text) in to_learn) for take in takes]
    return enroll_takes(with_phones_of(lexicon, takes, model), len(trusted), chosen, model)


def with_phones_of(
    lexicon: PathLike | None, takes: Iterable[Take], model: AcousticModel
) -> list[Take]:
    """A take keeps the phones that the user's lexicon gives its word."""
    own = replace(model.lexicon, entries={}).with_file(lexicon).entries
    return [
        replace(take, typed=own.get(fold(take.text)) or own.get(label(take.text), take.typed))
        for take in takes
    ]


def _take(number: int, pair: Any) -> Take:
    if isinstance(pair, Take):
        return pair
    if not (isinstance(pair, Sequence) and len(pair) == 2 and isinstance(pair[1], str)):
        raise EnrollmentError(f"recording {number}: expected a pair of audio and its word")
    source, text = pair
    name = str(source) if isinstance(source, str | OsPath | Stretch) else f"recording {number}"
    if not text.strip():
        raise EnrollmentError(f"{name}: its word is empty")
    return Take(load_audio(source), " ".join(text.split()), name)
