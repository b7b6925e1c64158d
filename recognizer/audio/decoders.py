"""The two decoders: libsndfile, which is quick to load, and FFmpeg for everything else."""

import contextlib
import io
import itertools
import struct
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from typing import IO

import numpy as np
import soundfile

from recognizer.audio.clip import check_channels
from recognizer.errors import AudioError

_BLOCK_FRAMES = 1 << 18
_UNKNOWN_LENGTH = 2**62  # libsndfile gives the largest 64-bit integer
# MP3 is left to FFmpeg: libsndfile's decoder prints to stderr, and may guess the length wrongly.
_LIBSNDFILE_SIGNATURES = (b"RIFF", b"RIFX", b"RF64", b"riff", b"fLaC", b"OggS", b"FORM", b"NIST")
_MP3_IN_WAV = b"\x55\x00"
_FFMPEG_OPTIONS = {
    # Only containers that hold their own samples: a playlist would open other files, or URLs.
    "format_whitelist": "wav,w64,aiff,au,caf,flac,ogg,mp3,aac,mov,matroska,asf,amr,wv",
    "protocol_whitelist": "none",
}
_DAMAGED = "the audio is damaged or cut short"
_NOT_AUDIO = "not audio in a known format (WAV, FLAC, Ogg, MP3, m4a or WebM)"


@dataclass(frozen=True)
class Decoding:
    """`blocks` are float32 (n, channels). `known_length` is 0 where the header does not tell."""

    rate: int
    known_length: int
    blocks: Iterator[np.ndarray]


@contextlib.contextmanager
def decode(file: IO[bytes], name: str) -> Generator[Decoding]:
    """Start decoding a seekable file."""
    file.seek(0)
    start = file.read(24)
    unfinished = start.startswith(b"RIFF") and _has_samples_past_its_end(file)
    suits_libsndfile = start.startswith(_LIBSNDFILE_SIGNATURES) and start[20:22] != _MP3_IN_WAV
    sound = _open_with_libsndfile(file) if suits_libsndfile and not unfinished else None
    if sound is not None:
        with sound:
            check_channels(sound.channels, name)
            yield Decoding(sound.samplerate, sound.frames, _libsndfile_blocks(sound, name))
        return
    options = _FFMPEG_OPTIONS | {"ignore_length": str(int(unfinished))}
    refusal = _DAMAGED if suits_libsndfile or start[4:8] == b"ftyp" else _NOT_AUDIO
    with contextlib.closing(_ffmpeg_blocks(file, name, options, refusal)) as blocks:
        first = next(blocks, None)
        if first is None:
            raise AudioError(f"{name}: holds no samples")
        yield Decoding(first[0], 0, (block for _, block in itertools.chain([first], blocks)))


def _has_samples_past_its_end(wav: IO[bytes]) -> bool:
    """Whether a recorder stopped before it wrote the final size into a WAV's header."""
    wav.seek(12)
    for _ in range(100):  # the samples are among the first few chunks
        header = wav.read(8)
        if len(header) < 8:
            break
        chunk, size = struct.unpack("<4sI", header)
        wav.seek(size + size % 2, io.SEEK_CUR)
        if chunk == b"data":
            after = wav.read(64)
            is_named = after[:3].isalnum() or after[1:4].isalnum()  # a chunk or a tag follows
            return len(after) == 64 and (size == 0 or not is_named)
    return False


class _Content:
    """A file as a C library should see it: no name to guess a format from, and no exceptions."""

    def __init__(self, file: IO[bytes]) -> None:
        file.seek(0)
        self.read, self.tell, self._seek = file.read, file.tell, file.seek

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        try:
            return self._seek(offset, whence)
        except (OSError, ValueError, OverflowError):  # a damaged header can point anywhere
            return -1


def _open_with_libsndfile(file: IO[bytes]) -> soundfile.SoundFile | None:
    # A path is better than callbacks into Python, which would swallow a Ctrl-C.
    path = getattr(file, "name", None)
    by_path = isinstance(path, str) and path.isprintable() and not path.lower().endswith(".raw")
    try:
        sound = soundfile.SoundFile(path if by_path else _Content(file), "r")
    except soundfile.SoundFileError:
        return None
    if 0 < sound.frames < _UNKNOWN_LENGTH:
        return sound
    sound.close()
    return None


def _libsndfile_blocks(sound: soundfile.SoundFile, name: str) -> Iterator[np.ndarray]:
    try:
        while len(block := sound.read(_BLOCK_FRAMES, dtype="float32", always_2d=True)):
            yield block
    except soundfile.SoundFileError:
        raise AudioError(f"{name}: {_DAMAGED}") from None


def _ffmpeg_blocks(
    file: IO[bytes], name: str, options: dict[str, str], refusal: str
) -> Generator[tuple[int, np.ndarray]]:
    """Each block with its sample rate."""
    import av

    try:
        with av.open(_Content(file), "r", options=options, metadata_errors="ignore") as container:
            if not container.streams.audio:
                raise AudioError(f"{name}: has no sound track")
            converter = av.AudioResampler(format="flt")
            for frame in container.decode(audio=0):
                check_channels(frame.layout.nb_channels, name)
                refusal = _DAMAGED  # it is audio, whatever goes wrong from here
                for part in converter.resample(frame):
                    yield part.rate, part.to_ndarray().reshape(part.samples, -1)
    except (av.FFmpegError, ValueError, OSError):
        raise AudioError(f"{name}: {refusal}") from None
