"""Enrolling from recordings that have no labels."""

import logging
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import chain
from os import PathLike as OsPath
from typing import Any

import numpy as np

from recognizer.adaptation.config import ConfigSource, load_config
from recognizer.audio.clip import Audio, Segment
from recognizer.audio.reading import stream_audio
from recognizer.audio.sources import load_audio
from recognizer.decoding.vocabulary import Vocabulary
from recognizer.enrolling.adapting import config_of, enroll_takes
from recognizer.enrolling.loading import SpeakerSource, load_speaker
from recognizer.errors import AudioError, EnrollmentError
from recognizer.files.disk import PathLike
from recognizer.files.manifest import list_audio
from recognizer.hmm.model_file import ModelSource, load_model
from recognizer.live.long_clips import SHORT_CLIP_SECONDS, cut_reading
from recognizer.recognition.recognizer import Recognizer
from recognizer.runtime.threads import one_thread
from recognizer.sentences.sources import Sources
from recognizer.speakers.speaker import Speaker
from recognizer.unlabelled.take_pool import with_pseudo_labels

logger = logging.getLogger(__name__)


@one_thread
def enroll_unlabelled(
    audio: Iterable[Any] | PathLike,
    words: Iterable[str] | PathLike | None = None,
    config: ConfigSource | None = None,
    *,
    sentences: Sources | None = None,
    settings: Mapping[str, Any] | None = None,
    model: ModelSource = None,
    lexicon: PathLike | None = None,
    add_to: SpeakerSource | None = None,
    home: PathLike | None = None,
) -> Speaker:
    """Learn a voice from those recordings that the recogniser is sure are among the `words`.

    `audio` is a file, a folder or a manifest, or a list of those, of files' bytes or of pairs of
    samples and rate. A long recording is split at its pauses. With `add_to`, only that speaker's
    voice is learnt from. `sentences` and `home` may stand in place of `words`, as for a
    `Recognizer`, and the other arguments are `enroll`'s. An unreadable file is named in the
    speaker's `left_out`.
    """
    model = load_model(model)
    earlier = None if add_to is None else load_speaker(add_to, model=model)
    if config is None:
        config = "auto" if earlier is None else config_of(earlier)
    chosen = load_config(config, settings)
    known = model.lexicon if earlier is None else earlier.lexicon(model)
    speaking = replace(model, lexicon=known)
    listener = Recognizer(words, sentences=sentences, home=home, model=speaking, lexicon=lexicon)
    listed = listener.vocabulary

    unreadable: list[str] = []
    before = () if earlier is None else earlier.takes
    segments = _segments(audio, listed, unreadable)
    takes = with_pseudo_labels(before, segments, listed, model, known)
    if not takes:
        cause = f"; {unreadable[0]}" if unreadable else ""
        raise EnrollmentError(f"no recording is surely one of the words{cause}")
    if takes == before:
        logger.warning("no recording is surely one of the words, in this speaker's voice")
    speaker = enroll_takes(takes, len(takes), chosen, model)
    return replace(speaker, left_out=(*speaker.left_out, *unreadable))


def _segments(
    audio: Iterable[Any] | PathLike, vocabulary: Vocabulary, unreadable: list[str]
) -> Iterator[Segment]:
    """The speech of all the recordings, timed as if one followed another."""
    start = 0.0
    for given in [audio] if isinstance(audio, str | bytes | OsPath) else audio:
        for source in list_audio(given) if isinstance(given, str | OsPath) else [given]:
            offset = start
            try:
                for segment in _speech_in(source, vocabulary):
                    yield replace(segment, start=offset + segment.start)
                    start = offset + segment.end
            except AudioError as problem:
                logger.error("left out %s", problem)
                unreadable.append(str(problem))


def _speech_in(source: Any, vocabulary: Vocabulary) -> Iterator[Segment]:
    if isinstance(source, str | bytes | OsPath):
        rate, blocks = stream_audio(source)
    else:
        clip = load_audio(source)
        rate, blocks = clip.rate, iter([clip.samples])
    first: list[np.ndarray] = []
    for block in blocks:
        first.append(block)
        if sum(map(len, first)) >= SHORT_CLIP_SECONDS * rate:
            yield from cut_reading(vocabulary, chain(first, blocks), rate)
            return
    if first:  # a short clip is one word, however tightly it was trimmed
        yield Segment(0.0, Audio(np.concatenate(first), rate))
