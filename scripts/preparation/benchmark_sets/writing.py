"""Dividing each speaker's clips into enrollment and test, and writing a set's files."""

import io
import os
import random
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import soundfile

from recognizer.audio.clip import Audio
from recognizer.errors import TextFileError
from recognizer.files.disk import write_atomically
from recognizer.files.recording import Recording

LEAST_TEST_CLIPS = 5


@dataclass(frozen=True)
class WordSet:
    enroll: list[Recording]
    test: list[Recording]
    words: list[str]


@dataclass(frozen=True)
class SetWriter:
    out: Path
    enroll: int | None  # in place of each set's own size
    speakers: int

    def divide(
        self, name: str, clips: list[Recording], size: int, *, new_words: bool = False
    ) -> WordSet:
        """The speakers with the most clips. With `new_words`, no test word was enrolled."""
        size = self.enroll or size
        by_speaker = defaultdict(list)
        for clip in clips:
            by_speaker[clip.speaker].append(clip)
        parts = []
        for own in sorted(by_speaker.values(), key=len, reverse=True):
            ordered = _in_rounds(own)
            barred = {clip.text for clip in ordered[:size]} if new_words else ()
            test = [clip for clip in ordered[size:] if clip.text not in barred]
            if len(test) >= LEAST_TEST_CLIPS:
                parts.append((ordered[:size], test))
        if not parts:
            needed = size + LEAST_TEST_CLIPS
            raise TextFileError(f"{name}: no speaker has {needed} clips; try a lower --enroll")
        enroll, test = (sum(each, []) for each in zip(*parts[: self.speakers], strict=True))
        return self.write(name, WordSet(enroll, test, sorted({clip.text for clip in clips})))

    def write(self, name: str, chosen: WordSet) -> WordSet:
        self.manifest(f"{name}/enroll.tsv", chosen.enroll)
        self.manifest(f"{name}/test.tsv", chosen.test)
        self.lines(f"{name}/words.txt", chosen.words)
        speakers = len({clip.speaker for clip in chosen.test})
        print(f"{name}: {speakers} speakers, {len(chosen.words)} words, {len(chosen.test)} tests")
        return chosen

    def manifest(self, name: str, clips: Iterable[Recording]) -> None:
        folder = (self.out / name).parent
        rows = (f"{_from(folder, clip.path)}\t{clip.speaker}\t{clip.text}" for clip in clips)
        self.lines(name, ["path\tspeaker\ttext", *rows])

    def lines(self, name: str, lines: Iterable[str]) -> None:
        write_atomically(self.out / name, "".join(f"{line}\n" for line in lines).encode())

    def audio(self, name: str, audio: Audio) -> Path:
        buffer, peak = io.BytesIO(), max(1.0, float(abs(audio.samples).max()))
        soundfile.write(buffer, audio.samples / peak, audio.rate, format="FLAC")
        write_atomically(path := self.out / f"{name}.flac", buffer.getvalue())
        return path


def _in_rounds(clips: list[Recording]) -> list[Recording]:
    """One speaker's clips shuffled, with every word once before any comes again."""
    shuffled = random.Random(clips[0].speaker).sample(clips, len(clips))
    said: Counter[str] = Counter()
    rounds = {}
    for clip in shuffled:
        rounds[clip] = said[clip.text]
        said[clip.text] += 1
    return sorted(shuffled, key=rounds.__getitem__)


def _from(folder: Path, path: Path) -> str:
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:  # on another drive of Windows
        return path.resolve().as_posix()
