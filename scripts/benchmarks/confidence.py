"""Measure rejection and calibration on the test sets, unadapted and after 20 enrollment words."""

from collections import defaultdict
from functools import cache

import numpy as np
from command_line import speech_parser

from recognizer import Recognizer, enroll
from recognizer.audio.reading import read_audio
from recognizer.decoding.confidence import DEFAULT_THRESHOLD
from recognizer.files.manifest import list_audio, read_manifest

COMMAND_CORPORA = ("commands-train", "more-commands-train")
audio_of = cache(read_audio)


@cache
def enrolled(folder, name, model, size):
    own = [(r.path, r.text) for r in read_manifest(folder / "enroll.tsv") if r.speaker == name]
    return enroll(own[:size], model=model)


def answers(folder, words, model=None, enrollment=0):
    """The word said, the likeliest word and its confidence for each test clip, as three arrays."""
    tests, found = defaultdict(list), []
    for recording in read_manifest(folder / "test.tsv"):
        tests[recording.speaker if enrollment else None].append(recording)
    for name, recordings in tests.items():
        speaker = enrolled(folder, name, model, enrollment) if enrollment else None
        recognizer = Recognizer(words, speaker=speaker, model=model, threshold=0)
        for recording in recordings:
            result = recognizer.recognize(audio_of(recording.path))
            found.append((recording.text, result.word, result.confidence))
    return tuple(map(np.array, zip(*found, strict=True)))


def words_of(folder):
    return (folder / "words.txt").read_text(encoding="utf-8").split()


def halves(speech):
    words = words_of(speech / "commands")
    return words[::2], words[1::2]


def non_speech_accepted(speech, name, model=None):
    """The share of a set of sounds that is taken for a word, with half the commands listed."""
    listeners = [Recognizer(half, model=model) for half in halves(speech)]
    clips = map(audio_of, list_audio(speech / name))
    return np.mean([each.recognize(clip).word is not None for clip in clips for each in listeners])


def with_half_listed(speech, name, model=None, enrollment=0):
    """The shares of unlisted words that are accepted, and of right answers that are kept."""
    accepted, kept = [], []
    for half in halves(speech):
        said, heard, confidence = answers(speech / name, half, model, enrollment)
        accepted += list(confidence[~np.isin(said, half)] >= DEFAULT_THRESHOLD)
        kept += list(confidence[said == heard] >= DEFAULT_THRESHOLD)
    return np.mean(accepted), np.mean(kept)


def main():
    options = speech_parser(__doc__).parse_args()
    speech, model = options.speech, options.model
    for name in ("sounds", "noise"):
        print(f"{name}: {non_speech_accepted(speech, name, model):.1%} accepted")
    for name in ("commands", "noisy", "distant"):
        for size in (0, 20):
            accepted, kept = with_half_listed(speech, name, model, size)
            print(f"{name}, half listed, {size} enrolled: {accepted:.1%} accepted, {kept:.1%} kept")
    for name in ("commands", "rhyme", "digits", "children", "learners"):
        said, heard, confidence = answers(speech / name, words_of(speech / name), model)
        right, near = said == heard, np.abs(confidence - 0.9) <= 0.05
        print(
            f"{name}, all listed: {np.mean(confidence[right] >= DEFAULT_THRESHOLD):.1%} kept; "
            f"{right[near].sum()} of {near.sum()} answers at 0.85 to 0.95 are right"
        )
        if name == "commands":
            trained = []
            for corpus in COMMAND_CORPORA:
                trained += [each.text for each in read_manifest(speech / corpus / "train.tsv")]
                unseen = ~np.isin(said, trained)
                count = len(set(said[unseen]))
                print(f"  without those of {corpus}, {count} words: {right[unseen].mean():.1%}")


if __name__ == "__main__":
    main()
