"""Reading recordings as mono samples at their own rate. The content decides the format."""

import contextlib
import functools
import io
import sys
import tempfile
from collections.abc import Generator, Iterator
from itertools import chain, groupby
from pathlib import Path
from typing import IO

import numpy as np

from recognizer import limits
from recognizer.audio.channels import ChannelMixer
from recognizer.audio.clip import Audio, check_length, check_samples
from recognizer.audio.decoders import Block, decode
from recognizer.audio.stretches import DecodedSamples
from recognizer.errors import AudioError
from recognizer.files.disk import PathLike, explain, version_of
from recognizer.files.recording import Stretch

STANDARD_INPUT = "-"

_MIXED_AT_ONCE = 5  # seconds


def read_audio(source: PathLike | bytes | Stretch, *, name: str | None = None) -> Audio:
    """Read a clip from a path, a stretch of a file, a file's bytes, or standard input ("-")."""
    if isinstance(source, Stretch):
        return _samples_of(source.path, source.channel, version_of(source.path)).cut(source)
    name = name or _name_of(source)
    rate, stream = _stream(source, name, limit=limits.MAX_AUDIO_BYTES)
    blocks, length = [], 0
    with contextlib.closing(stream):
        for block in stream:
            length += len(block)
            check_length(length, rate, name)
            blocks.append(block)
    return Audio(np.concatenate(blocks), rate)


def stream_audio(
    source: PathLike | bytes, channel: int | None = None
) -> tuple[int, Iterator[np.ndarray]]:
    """The rate of a recording of any length, and its samples as float32 (n,) blocks."""
    return _stream(source, _name_of(source), limit=None, channel=channel)


@functools.lru_cache(maxsize=2)
def _samples_of(path: Path, channel: int | None, version: object) -> DecodedSamples:
    return DecodedSamples(*stream_audio(path, channel))


def _name_of(source: PathLike | bytes) -> str:
    if isinstance(source, bytes):
        return "audio"
    return "standard input" if str(source) == STANDARD_INPUT else str(source)


def _stream(
    source: PathLike | bytes, name: str, limit: int | None, channel: int | None = None
) -> tuple[int, Generator[np.ndarray]]:
    """Mono blocks, all at the rate that the recording begins with."""
    decoded = _decoded(source, name, limit)
    first = next(decoded)
    rate = first[0]

    def blocks() -> Generator[np.ndarray]:
        with contextlib.closing(decoded):
            runs = groupby(chain([first], decoded), lambda block: (block[0], block[1].shape[1]))
            for (own_rate, channels), run in runs:
                if channel is not None and channel >= channels:
                    raise AudioError(f"{name}: has no channel {channel}; they count from 0")
                mono = _mixed(run, own_rate, name, channel)
                yield from mono if own_rate == rate else _resampled(mono, own_rate, rate)

    return rate, blocks()


def _mixed(
    blocks: Iterator[Block], rate: int, name: str, channel: int | None
) -> Iterator[np.ndarray]:
    """A decoder's blocks may be too short to show which channel has the speech."""
    mixer, waiting, frames = ChannelMixer(rate), [], 0
    for _, samples in blocks:
        check_samples(samples, name)
        waiting.append(samples if channel is None else samples[:, [channel]])
        if (frames := frames + len(samples)) >= _MIXED_AT_ONCE * rate:
            yield mixer.mix(np.concatenate(waiting))
            waiting, frames = [], 0
    if waiting:
        yield mixer.mix(np.concatenate(waiting))


def _resampled(blocks: Iterator[np.ndarray], rate: int, new_rate: int) -> Iterator[np.ndarray]:
    import av

    converter = av.AudioResampler(format="flt", layout="mono", rate=new_rate)
    for block in blocks:
        frame = av.AudioFrame.from_ndarray(np.ascontiguousarray(block)[None], "flt", "mono")
        frame.rate = rate
        yield from (piece.to_ndarray()[0] for piece in converter.resample(frame))
    yield from (piece.to_ndarray()[0] for piece in converter.resample(None))


def _decoded(source: PathLike | bytes, name: str, limit: int | None) -> Generator[Block]:
    with contextlib.ExitStack() as stack:
        try:
            file = _seekable_file(source, name, limit, stack)
            size = file.seek(0, io.SEEK_END)
        except (OSError, ValueError) as problem:
            raise AudioError(f"{name}: {explain(problem)}") from None
        if size == 0:
            raise AudioError(f"{name}: the file is empty")
        if limit is not None and size > limit:
            raise AudioError(f"{name}: larger than the limit of {limits.in_megabytes(limit)}")
        yield from decode(file, name)


def _seekable_file(
    source: PathLike | bytes, name: str, limit: int | None, stack: contextlib.ExitStack
) -> IO[bytes]:
    if isinstance(source, bytes):
        return io.BytesIO(source)
    if str(source) != STANDARD_INPUT:
        stream: IO[bytes] = stack.enter_context(Path(source).open("rb"))  # noqa: SIM115
        if stream.seekable():
            return stream
    elif sys.stdin is None or sys.stdin.isatty():
        raise AudioError(f"{name}: nothing is piped in")
    else:
        stream = sys.stdin.buffer
    # Decoders jump about in a file, so a pipe is drained first: to disk, once it is large.
    spool = tempfile.SpooledTemporaryFile(16 * limits.MEGABYTE)  # noqa: SIM115
    stack.enter_context(spool)
    while chunk := stream.read(limits.MEGABYTE):
        spool.write(chunk)
        if limit is not None and spool.tell() > limit:
            break
    return spool
