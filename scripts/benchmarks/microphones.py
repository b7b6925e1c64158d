"""Measure ten everyday commands, unadapted, through poor microphones and over a television."""

from collections import Counter

import numpy as np
from command_line import speech_parser
from live_scenes import LEVEL, RATE, ROOM, background, samples_of, trimmed
from scipy.signal import butter, sosfilt

from recognizer import Recognizer
from recognizer.files.manifest import read_manifest

WORDS = ["yes", "no", "up", "down", "left", "right", "on", "off", "stop", "go"]
PACKET = 120  # samples: the 7.5 ms of a Bluetooth headset
TELEPHONE = butter(16, (300, 3400), "bandpass", fs=RATE, output="sos")


def versions(word, talk, random):
    """The word in a quiet room, as each microphone records it. All are samples (n,)."""
    clean = np.pad(word, round(0.7 * RATE))
    clean = clean + random.normal(0, ROOM, len(clean))
    hissing = clean + random.normal(0, LEVEL / 20, len(clean))
    arrives = random.random(1 + len(clean) // PACKET) > 0.05
    hum = 2 * LEVEL * np.cos(2 * np.pi * 60 / RATE * np.arange(len(clean)))
    return {
        "clean": clean,
        "clipped": np.clip(10 * clean / np.abs(clean).max(), -1, 1),
        "headset": sosfilt(TELEPHONE, hissing * arrives.repeat(PACKET)[: len(clean)]),
        "hum": np.array([hum, clean]),
        "television": clean + talk[: len(clean)],
    }


def shares(speech, model=None):
    """In %, by the microphone and by whether the answer was right, wrong or refused."""
    listener, random, counts = Recognizer(WORDS, model=model), np.random.default_rng(0), Counter()
    manifest = read_manifest(speech / "commands" / "test.tsv")
    tests = [each for each in manifest if each.text in WORDS][::2]
    programme = background(speech / "talk", 3 * RATE * len(tests), random) * 10 ** (-10 / 20)
    for each, talk in zip(tests, np.split(programme, len(tests)), strict=True):
        for name, samples in versions(trimmed(samples_of(each.path)), talk, random).items():
            word = listener.recognize(samples, rate=RATE).word
            counts[name, {each.text: "right", None: "refused"}.get(word, "wrong")] += 1
    return Counter({key: 100 * count / len(tests) for key, count in counts.items()})


def main():
    options = speech_parser(__doc__).parse_args()
    found = shares(options.speech, options.model)
    for name in dict.fromkeys(name for name, _ in found):
        print(f"{name}: {found[name, 'right']:.1f}% right, {found[name, 'wrong']:.1f}% wrong")


if __name__ == "__main__":
    main()
