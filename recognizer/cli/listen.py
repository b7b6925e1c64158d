"""isoword listen"""

import logging
import os
import time
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from itertools import chain
from pathlib import Path

import numpy as np

from recognizer.audio.clipping import MOST_CLIPPED, REMEDY, clipped_share
from recognizer.audio.live import LiveSound, open_microphone, open_pipe, sound_is_piped_in
from recognizer.cli.actions import Actions
from recognizer.cli.options import UsageError, add_recognition, positive
from recognizer.cli.recognize import add_spot, build_recognizer, print_result
from recognizer.enrolling.loading import load_speaker
from recognizer.errors import IsowordError
from recognizer.files.archive import refuse_to_replace_other_file
from recognizer.files.disk import PathLike, version_of
from recognizer.hmm.model_file import load_model
from recognizer.live.stream import Stream
from recognizer.recognition.recognizer import Recognizer, Result
from recognizer.sentences.sources import template_files
from recognizer.unlabelled.online import OnlineEnrollment

logger = logging.getLogger(__name__)

_PIPE_RATE = 16000
_SECONDS_A_FILE = 0.01  # a large folder of templates is looked at less often


def add_options(parser: ArgumentParser) -> None:
    text = "read 16-bit little-endian samples from standard input, as is done if it is a pipe"
    parser.add_argument("source", nargs="?", choices=["-"], help=text)
    add_recognition(parser)
    add_spot(parser)
    parser.add_argument(
        "--rate", type=positive, help="in hertz (default: the microphone's own; 16000 on a pipe)"
    )
    parser.add_argument(
        "--channels", type=positive, help="default: the microphone's own; 1 on a pipe"
    )
    parser.add_argument("--device", help="the microphone's name or number")
    parser.add_argument(
        "--adapt", metavar="FILE", help="learn the voice as it goes, in this speaker file"
    )
    parser.add_argument("--actions", metavar="FILE", help="the command to run for each word")


def run(options: Namespace) -> int:
    word_list = _WatchedWordList(options)
    online = _online_enrollment(options) if options.adapt else None
    recognizer = build_recognizer(options)
    actions = Actions.read(options.actions, recognizer.vocabulary) if options.actions else None
    sound = _open_sound(options)
    stream = recognizer.stream(sound.rate, channels=sound.channels, spot=options.spot)
    _warm_up(recognizer, options.spot)
    with suppress(KeyboardInterrupt), ExitStack() as stack:
        if online:
            stack.callback(lambda: online.finish(stream.recognizer.vocabulary))
        if actions:
            stack.enter_context(closing(actions))
        if sound.name != "-":
            stack.enter_context(_drivers_silenced())
            logger.info("listening at %d Hz; Ctrl-C stops", sound.rate)
        stack.enter_context(closing(sound.chunks))
        for result in _results(stream, sound, word_list, online):
            if actions:
                actions.start(result)
            print_result(sound.name, result, options, timed=True)
    return 1 if online and online.has_failed else 0


def _online_enrollment(options: Namespace) -> OnlineEnrollment:
    """Once the file exists, it is the speaker. Until then, `--speaker` is where learning starts."""
    if options.spot:
        raise UsageError("--adapt learns from words that stand apart, so not with --spot")
    if isinstance(options.speaker, list):
        raise UsageError("--adapt learns one voice, so give --speaker once at most")
    refuse_to_replace_other_file(options.adapt, "speaker")
    path, options.model = Path(options.adapt), load_model(options.model)
    if source := path if path.exists() else options.speaker:
        options.speaker = load_speaker(source, model=options.model)
    return OnlineEnrollment(path, options.model, None if path.exists() else options.speaker)


def _open_sound(options: Namespace) -> LiveSound:
    if options.source == "-" or (options.device is None and sound_is_piped_in()):
        return open_pipe(options.rate or _PIPE_RATE, options.channels or 1)
    device = int(options.device) if (options.device or "").isdecimal() else options.device
    return open_microphone(device, options.rate, options.channels)


def _warm_up(recognizer: Recognizer, spot: bool) -> None:
    """The first word must not wait for the kernels."""
    burst = np.append(np.zeros(_PIPE_RATE // 10), np.sin(np.arange(_PIPE_RATE // 10)))
    recognizer.recognize(burst, rate=_PIPE_RATE)
    list(recognizer.recognize_all(burst, rate=_PIPE_RATE, spot=spot))


@contextmanager
def _drivers_silenced() -> Iterator[None]:
    """PortAudio prints lines of its own source when a device goes away. Our messages still show."""
    handlers = logging.getLogger("recognizer").handlers
    printers = [each for each in handlers if isinstance(each, logging.StreamHandler)]
    stderr = os.fdopen(os.dup(2), "w", encoding="utf-8", errors="backslashreplace")
    with stderr, Path(os.devnull).open("wb") as nowhere:
        earlier = [printer.setStream(stderr) for printer in printers]
        os.dup2(nowhere.fileno(), 2)
        try:
            yield
        finally:
            os.dup2(stderr.fileno(), 2)
            for printer, stream in zip(printers, earlier, strict=True):
                printer.setStream(stream)


def _results(
    stream: Stream, sound: LiveSound, word_list: "_WatchedWordList", online: OnlineEnrollment | None
) -> Iterator[Result]:
    has_clipped = False
    for chunk in chain(sound.chunks, [None]):
        word_list.update(stream)
        results = stream.finish() if chunk is None else stream.feed(chunk)
        shares = (clipped_share(clip.audio.samples) for clip in stream.clips)
        if not has_clipped and (has_clipped := max(shares, default=0) > MOST_CLIPPED):
            logger.warning("%s: the sound is clipped; %s", sound.name, REMEDY)
        adapted = online.hear(stream.clips, stream.recognizer.vocabulary) if online else None
        yield from results
        if adapted and chunk is not None:
            stream.use(stream.recognizer.with_model(adapted))


class _WatchedWordList:
    def __init__(self, options: Namespace) -> None:
        self._words, self._sentences = options.words, options.sentences
        self._seen, self._next_look = self._versions(), 0.0

    def _versions(self) -> dict[PathLike, object]:
        """None for a file that is not there: an editor may have moved it away for a moment."""
        with suppress(IsowordError):
            return {
                path: version_of(path) for path in template_files(self._words or self._sentences)
            }
        return {}

    def update(self, stream: Stream) -> None:
        """Take up an edit. A faulty one must not stop the listening."""
        if time.monotonic() < self._next_look:
            return
        versions = self._versions()
        self._next_look = time.monotonic() + _SECONDS_A_FILE * (len(versions) - 1)
        if versions == self._seen or not versions or None in versions.values():
            return
        changed = min(str(path) for path, _ in versions.items() ^ self._seen.items())
        self._seen = versions
        try:
            stream.use(stream.recognizer.with_words(self._words, sentences=self._sentences))
            logger.info("%s: has changed; listening for its new words", changed)
        except IsowordError as problem:
            logger.error("%s; still listening for the earlier words", problem)
