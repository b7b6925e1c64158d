"""Measure enrollment without labels: the errors that it removes, and whether others can sway it."""

import logging
from collections import Counter

from command_line import speech_parser
from household import by_speaker

from recognizer import IsowordError, Recognizer, enroll, enroll_unlabelled, load_model


def errors(clips, words, model, speaker=None):
    recognizer = Recognizer(words, speaker=speaker, model=model, threshold=0)
    return sum(recognizer.recognize(path).word != text for path, text in clips)


def gain(folder):
    """Each half of a speaker's tests is recognised after learning from all their other clips."""
    words, enrollments = folder / "words.txt", by_speaker(folder / "enroll.tsv")
    counts = Counter()
    for name, tests in by_speaker(folder / "test.tsv").items():
        model = load_model()
        for tested, heard in (tests[::2], tests[1::2]), (tests[1::2], tests[::2]):
            audio = [path for path, _ in enrollments[name] + heard]
            try:
                speaker = enroll_unlabelled(audio, words, model=model)
            except IsowordError:
                speaker = None
            counts.update(runs=1, heard=len(audio), before=errors(tested, words, model))
            counts.update(after=errors(tested, words, model, speaker))
    return counts


def drift(folder, others):
    """Enrolled speakers are given `others(number)`: how much is taken, and their errors."""
    words, enrollments, counts = folder / "words.txt", by_speaker(folder / "enroll.tsv"), Counter()
    for number, (name, tests) in enumerate(by_speaker(folder / "test.tsv").items()):
        if audio := others(number):
            model = load_model()
            own = enroll(enrollments[name], model=model)
            swayed = enroll_unlabelled(audio, words, model=model, add_to=own)
            counts.update(offered=len(audio), taken=swayed.guessed, clips=len(tests))
            counts.update(before=errors(tests, words, model, own))
            counts.update(after=errors(tests, words, model, swayed))
    return counts


def other_voices(speech):
    tests = list(by_speaker(speech / "commands" / "test.tsv").values())
    return drift(speech / "commands", lambda number: [path for path, _ in tests[number - 1]])


def talk(speech, every=1):
    sentences = [
        path for own in by_speaker(speech / "talk" / "test.tsv").values() for path, _ in own
    ]
    return drift(speech / "commands", lambda number: sentences[::every] if number < 2 else [])


def main():
    speech = speech_parser(__doc__, takes_model=False).parse_args().speech
    logging.disable(logging.WARNING)
    for name in ("commands", "noisy", "distant"):
        got = gain(speech / name)
        print(
            f"{name}: {got['heard'] / got['runs']:.0f} words remove "
            f"{1 - got['after'] / got['before']:.0%} of {got['before']} errors",
            flush=True,
        )
    for measure in other_voices, talk:
        print(f"{measure.__name__}:", dict(measure(speech)), flush=True)


if __name__ == "__main__":
    main()
