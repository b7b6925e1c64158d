"""Reading recordings as mono samples at their own rate. The content decides the format."""

import contextlib
import io
import sys
import tempfile
from collections.abc import Generator, Iterator
from pathlib import Path
from typing import IO

import numpy as np

from recognizer import limits
from recognizer.audio.clip import Audio, ChannelMixer, check_length, check_samples, checked_rate
from recognizer.audio.decoders import Decoding, decode
from recognizer.errors import AudioError
from recognizer.files.disk import PathLike, explain

STANDARD_INPUT = "-"


def read_audio(source: PathLike | bytes, *, name: str | None = None) -> Audio:
    """Read a whole clip from a path, from a file's bytes, or from standard input ("-")."""
    name = name or _name_of(source)
    with _opened(source, name, limit=limits.MAX_AUDIO_BYTES) as decoding:
        rate = checked_rate(decoding.rate, name)
        check_length(decoding.known_length, rate, name)
        blocks, length = [], 0
        for block in _mono_blocks(decoding, name):
            length += len(block)
            check_length(length, rate, name)
            blocks.append(block)
    return Audio(np.concatenate(blocks), rate)


def stream_audio(source: PathLike | bytes) -> tuple[int, Iterator[np.ndarray]]:
    """The rate of a recording of any length, and its samples as float32 (n,) blocks."""
    name = _name_of(source)
    with contextlib.ExitStack() as stack:
        decoding = stack.enter_context(_opened(source, name, limit=None))
        rate = checked_rate(decoding.rate, name)
        resources = stack.pop_all()

    def blocks() -> Iterator[np.ndarray]:
        with resources:
            yield from _mono_blocks(decoding, name)

    return rate, blocks()


def _name_of(source: PathLike | bytes) -> str:
    if isinstance(source, bytes):
        return "audio"
    return "standard input" if str(source) == STANDARD_INPUT else str(source)


def _mono_blocks(decoding: Decoding, name: str) -> Iterator[np.ndarray]:
    mixer = ChannelMixer()
    empty = True
    for block in decoding.blocks:
        check_samples(block, name)
        empty = False
        yield mixer.mix(block)
    if empty:
        raise AudioError(f"{name}: holds no samples")


@contextlib.contextmanager
def _opened(source: PathLike | bytes, name: str, limit: int | None) -> Generator[Decoding]:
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
        yield stack.enter_context(decode(file, name))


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
