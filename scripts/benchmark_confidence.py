"""Measure rejection and calibration on the test sets, unadapted and after 20 enrollment words."""

import argparse
from collections import defaultdict
from pathlib import Path

import numpy as np

from recognizer import Recognizer, enroll
from recognizer.audio.reading import read_audio
from recognizer.decoding.confidence import DEFAULT_THRESHOLD
from recognizer.files.manifest import read_manifest

COMMANDS_IN_TRAINING = {"down", "eight", "five", "go", "left", "one", "right", "up", "zero"}


def answers(folder, words, model=None, enrollment=0):
    """The word said, the likeliest word and its confidence for each test clip, as three arrays."""
    tests, found = defaultdict(list), []
    for recording in read_manifest(folder / "test.tsv"):
        tests[recording.speaker].append(recording)
    for name, recordings in tests.items():
        own = [(r.path, r.text) for r in read_manifest(folder / "enroll.tsv") if r.speaker == name]
        speaker = enroll(own[:enrollment], model=model) if enrollment else None
        recognizer = Recognizer(words, speaker=speaker, model=model, threshold=0)
        for recording in recordings:
            result = recognizer.recognize(recording.path)
            found.append((recording.text, result.word, result.confidence))
    return tuple(map(np.array, zip(*found, strict=True)))


def words_of(folder):
    return (folder / "words.txt").read_text(encoding="utf-8").split()


def noise_accepted(speech, words, model=None):
    recognizer = Recognizer(words, model=model)
    clips = map(read_audio, sorted((speech / "noise").glob("*.opus")))
    return np.mean([recognizer.recognize(clip).word is not None for clip in clips])


def with_half_listed(speech, model=None, enrollment=0):
    """The shares of unlisted words that are accepted, and of right answers that are kept."""
    words, accepted, kept = words_of(speech / "commands"), [], []
    for half in (words[::2], words[1::2]):
        said, heard, confidence = answers(speech / "commands", half, model, enrollment)
        accepted += list(confidence[~np.isin(said, half)] >= DEFAULT_THRESHOLD)
        kept += list(confidence[said == heard] >= DEFAULT_THRESHOLD)
    return np.mean(accepted), np.mean(kept)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    default = Path(__file__).parents[2] / "shared" / "speech"
    parser.add_argument("speech", nargs="?", type=Path, default=default)
    parser.add_argument("--model")
    options = parser.parse_args()
    for name in ("digits", "commands", "rhyme"):
        folder = options.speech / name
        noise = noise_accepted(options.speech, words_of(folder), options.model)
        print(f"{name}: {noise:.1%} of noise accepted")
        for enrollment in (0, 20):
            said, heard, confidence = answers(folder, words_of(folder), options.model, enrollment)
            right, near = said == heard, np.abs(confidence - 0.9) <= 0.05
            print(
                f"  {enrollment:2} words: {right.mean():.1%} right, of which "
                f"{np.mean(confidence[right] >= DEFAULT_THRESHOLD):.1%} are kept; "
                f"{right[near].sum()} of {near.sum()} answers at 0.85 to 0.95 are right"
            )
            if name == "commands":
                unseen = ~np.isin(said, list(COMMANDS_IN_TRAINING))
                accepted, kept = with_half_listed(options.speech, options.model, enrollment)
                print(f"     {right[unseen].mean():.1%} right on the words not in commands-train")
                print(f"     half listed: {accepted:.1%} of the others accepted, {kept:.1%} kept")


if __name__ == "__main__":
    main()
