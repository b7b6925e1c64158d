"""The sets whose clips are used as they are published."""

import csv
import re
from dataclasses import replace
from pathlib import Path

from benchmark_sets.writing import SetWriter, WordSet
from recognizer.audio.clip import Audio
from recognizer.audio.reading import read_audio
from recognizer.errors import TextFileError
from recognizer.files.manifest import list_audio, read_corpus, read_recordings
from recognizer.files.recording import Recording
from recognizer.files.text import read_lines

DIGITS = ("zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")
DIGIT_SPEAKERS = ("george", "jackson", "theo")
ARABIC_TEST_SPEAKERS = (1, 4, 20, 22, 26, 30)
ARABIC_TRAINING_SPEAKERS = (5, 6, 7, *range(9, 20), 24, 25, 27, 29)
ARABIC_WORDS = dict(
    line.split("\t") for line in read_lines(Path(__file__).with_name("arabic.tsv")) if line
)
STEADY_SOUNDS = ("rain", "sea_waves", "helicopter", "crackling_fire")


def commands(folder: Path, writer: SetWriter) -> WordSet:
    """The official test speakers alone: a model may know the others."""
    for path in sorted(folder.glob("_background_noise_/*.wav")):
        noise = read_audio(path)
        for second in range(0, int(noise.seconds), 2):
            samples = noise.samples[second * noise.rate :][: noise.rate]
            writer.audio(f"noise/{path.stem}_{second}", Audio(samples, noise.rate))
    clips = read_recordings(folder / "testing_list.txt")
    writer.manifest("commands/all.tsv", clips)
    return writer.divide("commands", clips, 20)


def digits(folder: Path, writer: SetWriter) -> None:
    corpus = read_corpus(folder / "recordings")
    if corpus.layout != "Free Spoken Digits":
        raise TextFileError(f"{folder}: its recordings are not named DIGIT_SPEAKER_TAKE.wav")
    chosen = [clip for clip in corpus.recordings if clip.speaker in DIGIT_SPEAKERS]
    writer.divide("digits", [replace(clip, text=DIGITS[int(clip.text)]) for clip in chosen], 50)


def arabic(folder: Path, writer: SetWriter) -> None:
    """dataset/MEANING/SPEAKER_NO_TAKE.wav. A word's letters serve as its phones."""
    testing, training = [], []
    for path in list_audio(folder):
        name = re.fullmatch("([0-9]+)_NO_[0-9]+", path.stem)
        if name and path.parent.name in ARABIC_WORDS:
            speaker = int(name[1])
            clip = Recording(path, ARABIC_WORDS[path.parent.name], f"s{speaker:02}")
            testing += [clip] * (speaker in ARABIC_TEST_SPEAKERS)
            training += [clip] * (speaker in ARABIC_TRAINING_SPEAKERS)
    writer.divide("arabic", testing, 50)
    writer.manifest("arabic/train.tsv", training)
    writer.lines("arabic/lexicon.txt", (f"{w}\t{' '.join(w)}" for w in ARABIC_WORDS.values()))


def sounds(folder: Path, writer: SetWriter) -> list[Path]:
    """ESC-10's folds 1 to 3 are for training, and 4 for testing. Returns the steady ones of 5."""
    steady = []
    for row in csv.DictReader(read_lines(folder / "meta" / "esc50.csv")):
        if row.get("esc10") != "True":  # the other forty kinds are not for commercial use
            continue
        path, fold = folder / "audio" / row["filename"], int(row["fold"])
        if fold < 5:
            name = "sounds" if fold == 4 else "sounds-train"
            writer.audio(
                f"{name}/{row['category'].replace('_', '-')}_{path.stem}", read_audio(path)
            )
        elif row["category"] in STEADY_SOUNDS:
            steady.append(path)
    if not steady:
        raise TextFileError(f"{folder}: lists none of ESC-10's steady sounds")
    return steady
