"""Live sound: raw samples on a pipe, or a microphone."""

import atexit
import logging
import os
import queue
import stat
import sys
import threading
import time
from collections.abc import Generator
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from types import ModuleType
from typing import IO, Any

from recognizer.errors import AudioError
from recognizer.files.disk import explain

logger = logging.getLogger(__name__)

_READ_BYTES = 1 << 16
_BLOCK_SECONDS = 0.02
_LONGEST_BACKLOG_SECONDS = 60
_LONGEST_WAIT_SECONDS = 3
_BETWEEN_WARNINGS = 10  # seconds
_FILE_SIGNATURES = (b"RIFF", b"fLaC", b"OggS", b"\x1aE\xdf\xa3")
_MOST_REAL_CHANNELS = 8  # a sound server offers 32 or more, whatever microphone is behind it


@dataclass(frozen=True)
class LiveSound:
    """Its chunks are what a `Stream` is fed. Closing them releases the device."""

    name: str
    rate: int
    channels: int
    chunks: Generator[Any]


def sound_is_piped_in() -> bool:
    """Not if standard input is a terminal, or as for a service, the null device or closed."""
    if sys.stdin is None:
        return False
    with suppress(OSError, ValueError):
        return not stat.S_ISCHR(os.fstat(sys.stdin.fileno()).st_mode)
    return True  # a program has put a stream of its own there


def open_pipe(rate: int, channels: int, stream: IO[bytes] | None = None) -> LiveSound:
    """Signed 16-bit little-endian samples from `stream` or standard input, as they arrive."""
    if stream is None and sys.stdin is None:
        raise AudioError("standard input: is closed")
    return LiveSound("-", rate, channels, _read(stream or sys.stdin.buffer))


def _read(stream: IO[bytes]) -> Generator[bytes]:
    read = getattr(stream, "read1", stream.read)  # `read` would wait for a full block
    at_start = True
    try:
        while data := read(_READ_BYTES):
            if at_start and data.startswith(_FILE_SIGNATURES):
                raise AudioError("standard input: is an audio file; expected raw 16-bit samples")
            at_start = False
            yield data
    except OSError as problem:
        raise AudioError(f"standard input: {explain(problem)}") from None


def open_microphone(
    device: int | str | None = None, rate: int | None = None, channels: int | None = None
) -> LiveSound:
    """`device` is a number or a name. Many take only their own rate and channels, the defaults."""
    sounddevice = _sounddevice()
    try:
        own = sounddevice.query_devices(device, "input")
        rate, most = rate or round(own["default_samplerate"]), own["max_input_channels"]
        if channels is None and most > _MOST_REAL_CHANNELS:
            with suppress(sounddevice.PortAudioError):
                sounddevice.check_input_settings(device=device, channels=2, samplerate=rate)
                channels = 2
        channels = channels or most
        sounddevice.check_input_settings(device=device, channels=channels, samplerate=rate)
    except (sounddevice.PortAudioError, ValueError) as problem:
        raise _no_microphone(problem) from None
    return LiveSound("microphone", rate, channels, _record(sounddevice, device, rate, channels))


def _record(
    sounddevice: ModuleType, device: int | str | None, rate: int, channels: int
) -> Generator[Any]:
    # The device's own thread fills a queue, so nothing is lost while a word is being recognised.
    heard: queue.Queue[Any] = queue.Queue()
    opened, next_warning = ExitStack(), 0.0
    try:
        stream = sounddevice.InputStream(
            samplerate=rate,
            blocksize=round(_BLOCK_SECONDS * rate),
            device=device,
            channels=channels,
            dtype="float32",
            callback=lambda block, _, __, flags: heard.put((block.copy(), flags.input_overflow)),
        )
        opened.enter_context(stream)
        while heard.qsize() * _BLOCK_SECONDS < _LONGEST_BACKLOG_SECONDS:
            block, follows_a_gap = heard.get(timeout=_LONGEST_WAIT_SECONDS)
            if follows_a_gap and time.monotonic() >= next_warning:
                next_warning = time.monotonic() + _BETWEEN_WARNINGS
                logger.warning("microphone: some sound was lost; the machine may be too busy")
            yield block
    except sounddevice.PortAudioError as problem:
        raise _no_microphone(problem) from None
    except queue.Empty:
        raise AudioError("microphone: it has stopped sending sound; is it unplugged?") from None
    finally:
        _release(sounddevice, opened)
    raise AudioError(f"microphone: {_LONGEST_BACKLOG_SECONDS} s of sound have gone unread")


def _release(sounddevice: ModuleType, opened: ExitStack) -> None:
    """On ALSA, PortAudio may never return from stopping a stream whose device has gone."""
    closer = threading.Thread(target=opened.close, daemon=True)
    closer.start()
    closer.join(_LONGEST_WAIT_SECONDS)
    if closer.is_alive() and hasattr(sounddevice, "_exit_handler"):
        atexit.unregister(sounddevice._exit_handler)  # which would wait for the same stream


def _sounddevice() -> ModuleType:
    try:
        import sounddevice
    except ImportError:
        raise AudioError("microphone: needs an extra: pip install 'isoword[microphone]'") from None
    except OSError:
        raise AudioError("microphone: needs the PortAudio library (libportaudio2)") from None
    return sounddevice


def _no_microphone(problem: Exception) -> AudioError:
    return AudioError(f"microphone: no usable input device ({' '.join(str(problem).split())})")
