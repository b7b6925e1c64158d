"""Write enroll.tsv, test.tsv and words.txt for a public set, as it is downloaded and unpacked.

python scripts/make_manifests.py speech_commands_v0.02 --out commands
python scripts/make_manifests.py free-spoken-digit-dataset --out digits

Speech Commands (Warden, 2018) has WORD/SPEAKER_nohash_TAKE.wav. The Free Spoken Digit Dataset has
recordings/DIGIT_SPEAKER_TAKE.wav.
"""

import argparse
import os
import random
import re
import sys
from collections import Counter, defaultdict
from dataclasses import dataclass
from pathlib import Path

DIGITS = ("zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")
LEAST_TEST_CLIPS = 5


@dataclass(frozen=True)
class Clip:
    path: Path
    speaker: str
    text: str


def speech_commands(folder: Path) -> list[Clip]:
    """The official test speakers alone, if they are listed: a model may know the others."""
    paths = sorted(folder.glob("[!_.]*/[!.]*_nohash_*.wav"))
    if (listing := folder / "testing_list.txt").is_file():
        listed = set(listing.read_text(encoding="utf-8").split())
        paths = [path for path in paths if path.relative_to(folder).as_posix() in listed]
    return [Clip(path, path.name.partition("_nohash_")[0], path.parent.name) for path in paths]


def spoken_digits(folder: Path) -> list[Clip]:
    paths = sorted([*folder.glob("recordings/*.wav"), *folder.glob("*.wav")])
    matches = ((path, re.fullmatch(r"([0-9])_(.+)_[0-9]+", path.stem)) for path in paths)
    return [Clip(path, match[2], DIGITS[int(match[1])]) for path, match in matches if match]


def in_rounds(clips: list[Clip]) -> list[Clip]:
    """One speaker's clips shuffled, with every word once before any comes again."""
    shuffled = random.Random(clips[0].speaker).sample(clips, len(clips))
    said: Counter[str] = Counter()
    rounds = {}
    for clip in shuffled:
        rounds[clip] = said[clip.text]
        said[clip.text] += 1
    return sorted(shuffled, key=rounds.__getitem__)


def write_manifest(path: Path, clips: list[Clip]) -> None:
    folder = path.parent.resolve()
    rows = [
        f"{Path(os.path.relpath(clip.path, folder)).as_posix()}\t{clip.speaker}\t{clip.text}\n"
        for clip in clips
    ]
    path.write_text("".join(["path\tspeaker\ttext\n", *rows]), encoding="utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, help="the unpacked set")
    parser.add_argument("--out", type=Path, required=True, help="where the three files go")
    parser.add_argument("--enroll", type=int, default=20, help="clips a speaker (default 20)")
    parser.add_argument("--speakers", type=int, help="keep this many, those with the most clips")
    options = parser.parse_args()
    if options.enroll < 1 or (options.speakers is not None and options.speakers < 1):
        parser.error("--enroll and --speakers must be at least 1")

    folder = options.folder.resolve()
    clips = speech_commands(folder) or spoken_digits(folder)
    if not clips:
        sys.exit(f"{options.folder}: holds neither Speech Commands nor the Free Spoken Digits")
    by_speaker = defaultdict(list)
    for clip in clips:
        by_speaker[clip.speaker].append(clip)
    needed = options.enroll + LEAST_TEST_CLIPS
    largest = sorted(by_speaker.values(), key=len, reverse=True)[: options.speakers]
    speakers = [in_rounds(own) for own in largest if len(own) >= needed]
    if not speakers:
        sys.exit(f"{options.folder}: no speaker has {needed} clips; try a lower --enroll")

    enroll = [clip for own in speakers for clip in own[: options.enroll]]
    test = [clip for own in speakers for clip in own[options.enroll :]]
    words = sorted({clip.text for clip in clips})
    try:
        options.out.mkdir(parents=True, exist_ok=True)
        write_manifest(options.out / "enroll.tsv", enroll)
        write_manifest(options.out / "test.tsv", test)
        (options.out / "words.txt").write_text("\n".join(words) + "\n", encoding="utf-8")
    except OSError as problem:
        sys.exit(f"{options.out}: cannot be written: {problem.strerror}")
    print(f"{options.out}: {len(speakers)} speakers, {len(words)} words, {len(test)} test clips")


if __name__ == "__main__":
    main()
