"""How enrollment treats unusual speech: what the screening drops, and words said one's own way."""

import logging
import random
from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np
from command_line import speech_parser

from recognizer import Recognizer, enroll, load_model
from recognizer.audio.clip import Audio
from recognizer.audio.reading import read_audio
from recognizer.files.manifest import read_manifest
from recognizer.speakers.take import Take

HARD_SETS = ("commands", "noisy", "distant", "children", "learners")
OTHER_WORDS = "kitchen window music bedroom water garden coffee phone light door radio heater"
EXAMPLES = 3


@dataclass
class Count:
    cases: int = 0
    of: int = 0

    def add(self, cases, of):
        self.cases, self.of = self.cases + cases, self.of + of

    @property
    def share(self):
        return self.cases / self.of

    def __str__(self):
        return f"{self.cases} of {self.of} ({self.share:.1%})"


def speakers_of(folder, parts, limit=None, text=lambda recording: recording.text):
    """Each speaker's takes."""
    recordings = defaultdict(list)
    for part in parts:
        for each in read_manifest(folder / f"{part}.tsv"):
            recordings[each.speaker].append(each)
    for own in list(recordings.values())[:limit]:
        yield [Take(read_audio(each.path), text(each), str(each.path)) for each in own]


def stuttered(take):
    """The word's first 0.15 s is said twice before it."""
    samples, rate = take.audio.samples, take.audio.rate
    frame = rate // 100
    power = np.mean(samples[: len(samples) // frame * frame].reshape(-1, frame) ** 2, axis=1)
    onset = frame * int(np.argmax(power > max(power.max() / 1000, 4 * np.percentile(power, 10))))
    pause = np.random.default_rng(0).normal(0, np.percentile(power, 5) ** 0.5, 12 * frame)
    attempt = [samples[onset : onset + 15 * frame], pause]
    said = np.concatenate([samples[:onset], *attempt, *attempt, samples[onset:]], dtype=np.float32)
    return replace(take, audio=Audio(said, rate))


def dropped(model, speakers, change=lambda take: take, every=1):
    """Of every so many takes, changed, how many are left out."""
    count = Count()
    for takes in speakers:
        takes[::every] = map(change, takes[::every])
        count.add(_left_out(model, takes, takes[::every]), len(takes[::every]))
    return count


def swaps_caught(model, speakers):
    """Two of each speaker's takes exchange their labels."""
    count = Count()
    for number, takes in enumerate(speakers):
        first, *others = random.Random(number).sample(takes, len(takes))
        second = next(take for take in others if take.text != first.text)
        swapped = [replace(first, text=second.text), replace(second, text=first.text)]
        rest = [take for take in others if take is not second]
        count.add(_left_out(model, swapped + rest, swapped), 2)
    return count


def noise_caught(model, speakers, folder):
    """Three of each speaker's takes are replaced by a room's noise."""
    noises = iter(random.Random(0).sample(files := sorted(folder.iterdir()), len(files)))
    return dropped(model, speakers, lambda take: replace(take, audio=read_audio(next(noises))), 7)


def own_way(model, speakers, rename=lambda words: words):
    """Each word is enrolled three times under another name, and its other takes are recognised."""
    count = Count()
    for takes in speakers:
        by_word = defaultdict(list)
        for take in takes:
            by_word[take.text].append(take.audio)
        words = [word for word, own in by_word.items() if len(own) > EXAMPLES]
        named = {name: by_word[word] for name, word in zip(rename(words), words, strict=False)}
        pairs = [(audio, name) for name, own in named.items() for audio in own[:EXAMPLES]]
        listener = Recognizer(named, speaker=enroll(pairs, model=model), model=model, threshold=0)
        for name, own in named.items():
            right = [listener.recognize(audio).word == name for audio in own[EXAMPLES:]]
            count.add(sum(right), len(right))
    return count


def meaning_of(recording):
    """An Arabic word's English meaning, from MEANING_TAKE.opus or MEANING/SPEAKER_NO_TAKE.wav."""
    path = recording.path
    return path.parent.name if "_NO_" in path.name else path.stem.rpartition("_")[0]


def _left_out(model, takes, watched):
    messages = enroll(takes, "none", model=model).left_out
    return sum(any(each.startswith(f"{take.name}: ") for each in messages) for take in watched)


def report_screening(model, speech):
    def commands():
        return speakers_of(speech / "commands", ["enroll"])

    for name in HARD_SETS:
        for part in ("enroll", "test"):
            print(f"{name} {part}: dropped", dropped(model, speakers_of(speech / name, [part])))
        print(f"{name}: swaps caught", swaps_caught(model, speakers_of(speech / name, ["enroll"])))
    print("stutter on every word: dropped", dropped(model, commands(), stuttered))
    print("stutter on one word in four: dropped", dropped(model, commands(), stuttered, 4))
    print("noise: caught", noise_caught(model, commands(), speech / "noise"))


def report_own_way(model, speech):
    both = ["enroll", "test"]
    for title, rename in (
        ("other words", lambda words: OTHER_WORDS.split()),
        ("other words for three", lambda words: OTHER_WORDS.split()[:3] + words[3:]),
        ("each other's names", lambda words: words[1:] + words[:1]),
    ):
        right = own_way(model, speakers_of(speech / "commands", both), rename)
        print(f"commands under {title}: right", right)
    right = own_way(model, speakers_of(speech / "arabic", both, text=meaning_of))
    print("arabic under English meanings: right", right)


def main():
    reports = {"screening": report_screening, "own-way": report_own_way}
    parser = speech_parser(__doc__)
    parser.add_argument("--only", choices=reports)
    options = parser.parse_args()
    logging.disable(logging.WARNING)
    for name, report in reports.items():
        if options.only in (None, name):
            report(load_model(options.model), options.speech)


if __name__ == "__main__":
    main()
