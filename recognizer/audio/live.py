"""Live audio, as mono float32 (n,) blocks: from raw samples on a pipe, or from a microphone."""

import queue
import sys
from collections.abc import Iterator
from types import ModuleType
from typing import IO

import numpy as np

from recognizer.audio.clip import ChannelMixer, check_channels, checked_rate
from recognizer.errors import AudioError
from recognizer.files.disk import explain

_READ_BYTES = 1 << 16
_BLOCK_SECONDS = 0.05
_LONGEST_BACKLOG_SECONDS = 60
_LONGEST_WAIT_SECONDS = 5
_FILE_SIGNATURES = (b"RIFF", b"fLaC", b"OggS", b"\x1aE\xdf\xa3")


def raw_blocks(
    stream: IO[bytes] | None = None, *, channels: int = 1, name: str = "standard input"
) -> Iterator[np.ndarray]:
    """Signed 16-bit little-endian samples from `stream` or standard input, as they arrive."""
    check_channels(channels, name)
    stream = stream or sys.stdin.buffer
    read = getattr(stream, "read1", stream.read)  # `read` would wait for a full block
    mixer = ChannelMixer()
    left, at_start = b"", True
    try:
        while data := read(_READ_BYTES):
            if at_start and data.startswith(_FILE_SIGNATURES):
                raise AudioError(f"{name}: is an audio file; expected raw 16-bit samples")
            data, at_start = left + data, False
            whole = len(data) - len(data) % (2 * channels)
            left = data[whole:]
            if whole:
                samples = np.frombuffer(data[:whole], "<i2").reshape(-1, channels)
                yield mixer.mix(samples / np.float32(32768))
    except OSError as problem:
        raise AudioError(f"{name}: {explain(problem)}") from None


def microphone_blocks(
    rate: int = 16000, *, device: int | str | None = None
) -> Iterator[np.ndarray]:
    """What a microphone hears, until the iterator is closed. `device` is a number or a name."""
    rate = checked_rate(rate, "microphone")
    sounddevice = _sounddevice()
    try:
        sounddevice.check_input_settings(device=device, channels=1, samplerate=rate)
    except (sounddevice.PortAudioError, ValueError) as problem:
        raise _no_microphone(problem) from None
    return _record(sounddevice, rate, device)


def _record(sounddevice: ModuleType, rate: int, device: int | str | None) -> Iterator[np.ndarray]:
    # The device's own thread fills a queue, so nothing is lost while a word is being recognised.
    heard: queue.Queue[np.ndarray] = queue.Queue()
    try:
        with sounddevice.InputStream(
            samplerate=rate,
            blocksize=round(_BLOCK_SECONDS * rate),
            device=device,
            channels=1,
            dtype="float32",
            callback=lambda block, *_: heard.put(block[:, 0].copy()),
        ):
            while heard.qsize() * _BLOCK_SECONDS < _LONGEST_BACKLOG_SECONDS:
                yield heard.get(timeout=_LONGEST_WAIT_SECONDS)
    except sounddevice.PortAudioError as problem:
        raise _no_microphone(problem) from None
    except queue.Empty:
        raise AudioError("microphone: it has stopped sending sound") from None
    raise AudioError(f"microphone: {_LONGEST_BACKLOG_SECONDS} s of sound have gone unread")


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
