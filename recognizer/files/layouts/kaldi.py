"""A Kaldi data folder: `wav.scp` and `text`, and perhaps `utt2spk` and `segments`."""

import math
import os
import re
from dataclasses import dataclass
from pathlib import Path

from recognizer.errors import TextFileError
from recognizer.files.layouts.decoding_pipes import decoded_by
from recognizer.files.layouts.transcripts import spoken_words
from recognizer.files.recording import Corpus, Recording
from recognizer.files.text import read_lines
from recognizer.limits import MAX_CHANNELS

INDEX = "wav.scp"
FILES = (INDEX, "text", "utt2spk", "segments")
_CHANNELS = {"": None, "-1": None, "A": 0, "B": 1} | {str(n): n for n in range(MAX_CHANNELS)}


@dataclass(frozen=True)
class _Entry:
    where: str
    value: str


def read_kaldi(folder: Path) -> Corpus:
    audio, texts = _table(folder / INDEX), _table(folder / "text")
    speakers = _table(folder / "utt2spk") if (folder / "utt2spk").exists() else {}
    segments = _table(folder / "segments") if (folder / "segments").exists() else None
    # Paths are relative to where the recipe is run, which is a few levels above its data.
    roots = [folder, *folder.absolute().parents[:3], Path()]
    corpus = Corpus("Kaldi")
    for name, text in texts.items():
        try:
            file, span, side = (
                (name, None, None) if segments is None else _segment(segments, name, text)
            )
            if file not in audio:
                raise TextFileError(f"{text.where}: {INDEX} has no {file!r}")
            if not (words := spoken_words(text.value)):
                raise TextFileError(f"{text.where}: {name!r} has no words")
            speaker = speakers[name].value if name in speakers else ""
            path, channel = _locate(audio[file], roots)
            channel = side if channel is None else channel  # a pipe's one channel is the segment's
            corpus.recordings.append(Recording(path, words, speaker, span=span, channel=channel))
        except TextFileError as problem:
            corpus.skipped.append(str(problem))
    for name, entry in (audio if segments is None else segments).items():
        if name not in texts:
            corpus.skipped.append(f"{entry.where}: the file `text` has no {name!r}")
    return corpus


def _table(path: Path) -> dict[str, _Entry]:
    entries = {}
    for number, line in enumerate(read_lines(path), 1):
        if cells := line.strip().split(maxsplit=1):
            where = f"{path}, line {number}"
            if cells[0] in entries:
                raise TextFileError(f"{where}: {cells[0]!r} is listed twice")
            entries[cells[0]] = _Entry(where, "".join(cells[1:]))
    return entries


def _segment(
    segments: dict[str, _Entry], name: str, text: _Entry
) -> tuple[str, tuple[float, float], int | None]:
    """The recording, the times, and the channel if it has one."""
    if name not in segments:
        raise TextFileError(f"{text.where}: the file `segments` has no {name!r}")
    entry = segments[name]
    try:
        file, first, last, *more = entry.value.split()
        start, end, (channel,) = float(first), float(last), map(_CHANNELS.__getitem__, more or [""])
    except (KeyError, ValueError):
        raise TextFileError(
            f"{entry.where}: expected a recording, a start and an end in seconds, as in 0.5, "
            "and perhaps a channel, from 0"
        ) from None
    end = math.inf if end == -1 else end
    if not 0 <= start < end:
        raise TextFileError(f"{entry.where}: must end after it starts, at 0 or later")
    return file, (start, end), channel


def _locate(entry: _Entry, roots: list[Path]) -> tuple[Path, int | None]:
    """The file, and its channel if only one is meant."""
    is_pipe = entry.value.endswith("|") or entry.value.startswith("|")
    if not (found := decoded_by(entry.value) if is_pipe else (entry.value, None)):
        raise TextFileError(
            f"{entry.where}: is a pipe, and isoword never runs a command; put the audio file's "
            "path there, or a flac, sox or sph2pipe line that only decodes it"
        )
    name, channel = found
    if name in ("", "-") or re.search(r"\.ark:[0-9]+$", name):
        raise TextFileError(f"{entry.where}: expected the path of an audio file")
    paths = [root / name.replace("\\", "/") for root in roots]
    return next(filter(os.path.exists, paths), paths[0]), channel
