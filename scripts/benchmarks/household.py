"""Measure a household: its accuracy beside each member's own file, and whom it names."""

from collections import Counter, defaultdict

from command_line import speech_parser

from recognizer import Recognizer, enroll, load_model
from recognizer.audio.reading import read_audio
from recognizer.files.manifest import read_manifest

MEMBERS = 4


def by_speaker(manifest):
    speakers = defaultdict(list)
    for recording in read_manifest(manifest):
        speakers[recording.speaker].append((recording.path, recording.text))
    return speakers


def measure(folder, model):
    """Shares, in percent. The guest of each household is a member of the next."""
    words, tests, counts = folder / "words.txt", by_speaker(folder / "test.tsv"), Counter()
    enrollments, names = by_speaker(folder / "enroll.tsv"), sorted(tests)
    for first in range(0, len(names), MEMBERS):
        own = names[first : first + MEMBERS]
        members = {name: enroll(enrollments[name][:20], model=model) for name in own}
        household = Recognizer(words, speaker=members, model=model, threshold=0)
        for name, speaker in members.items():
            alone = Recognizer(words, speaker=speaker, model=model, threshold=0)
            for path, text in tests[name]:
                result = household.recognize(audio := read_audio(path))
                counts["own file"] += alone.recognize(audio).word == text
                counts["household"] += result.word == text
                counts["named"] += result.speaker == name
                counts["misnamed"] += result.speaker not in (name, None)
        visits = tests[names[(first + MEMBERS) % len(names)]]
        counts["guests"] += len(visits)
        counts["guest named"] += sum(household.recognize(p).speaker is not None for p, _ in visits)
    clips, guests = sum(map(len, tests.values())), counts.pop("guests")
    return {key: 100 * n / (guests if "guest" in key else clips) for key, n in counts.items()}


def main():
    parser = speech_parser(__doc__)
    parser.add_argument("--sets", nargs="+", default=["commands", "noisy", "children"])
    options = parser.parse_args()
    for name in options.sets:
        shares = measure(options.speech / name, load_model(options.model))
        print(f"{name}:", ", ".join(f"{key} {share:.1f}%" for key, share in shares.items()))


if __name__ == "__main__":
    main()
