"""Sounds to teach as commands: synthetic ones, fricatives cut from words, and everyday events."""

from collections import defaultdict
from pathlib import Path

import numpy as np
from live_scenes import RATE, samples_of
from scipy.signal import butter, iirpeak, lfilter

from recognizer import Recognizer
from recognizer.audio.clip import Audio
from recognizer.files.manifest import read_manifest

Takes = dict[str, list[np.ndarray]]


def synthetic(count: int, random: np.random.Generator) -> Takes:
    """Each take has its own length, and frequencies that stray by about 6%."""

    def about(value):
        return value * random.lognormal(0, 0.06)

    def times(seconds):
        return np.arange(round(seconds * random.uniform(0.75, 1.3) * RATE)) / RATE

    def burst(resonances, seconds):
        t = times(seconds)
        source = random.normal(size=len(t)) * np.exp(-t / 0.002)
        return sum(lfilter(*iirpeak(about(hz), hz / 90, fs=RATE), source) for hz in resonances)

    def swell(samples):
        return samples * np.hanning(len(samples)) ** 0.3

    def tone(hz, seconds, glide, harmonics):
        t = times(seconds)
        phase = 2 * np.pi * np.cumsum(about(hz) * (1 + about(glide) * t / t[-1])) / RATE
        return swell(sum(np.sin(k * phase) / k**2 for k in range(1, harmonics + 1)))

    def hiss():
        band = butter(3, [about(3800), 7500], "band", fs=RATE)
        return swell(lfilter(*band, random.normal(size=len(times(0.4)))))

    makers = {
        "click": lambda: burst((1300, 2900), 0.03),
        "tsk": lambda: burst((4200, 6000), 0.03),
        "pop": lambda: burst((330, 750), 0.04),
        "hiss": hiss,
        "whistle": lambda: tone(1400, 0.5, 0.3, 1),
        "hum": lambda: tone(130, 0.6, -0.05, 12),
    }
    return {name: [make() for _ in range(count)] for name, make in makers.items()}


def fricatives(speech: Path, count: int) -> list[Takes]:
    """For each `rhyme` speaker, the first sounds of words, as the recogniser aligns them."""
    found = defaultdict(lambda: defaultdict(list))
    recognizer = Recognizer(speech / "rhyme" / "words.txt", threshold=0)
    recordings = [read_manifest(speech / "rhyme" / name) for name in ("enroll.tsv", "test.tsv")]
    for each in sum(map(list, recordings), []):
        if each.text[0] in "sf":
            result = recognizer.recognize(each.path)
            if result.word == each.text and (first := result.phones[0]).phone in ("S", "SH", "F"):
                cut = samples_of(each.path)[round(first.start * RATE) : round(first.end * RATE)]
                found[each.speaker][f"{first.phone.lower()}-sound"].append(cut[:-160])
    return [
        {name: cuts[:count] for name, cuts in own.items() if len(cuts) > 4}
        for own in found.values()
    ]


def events(speech: Path, count: int) -> Takes:
    """From each kind of `sounds` that repeats itself, the recording with the most events."""
    takes = {}
    for kind in ("dog", "clock", "person", "rooster"):
        each = [
            _events_in(samples_of(path)) for path in sorted(speech.glob(f"sounds/{kind}*.opus"))
        ]
        if len(cuts := max(each, key=len)) > 4:
            takes[kind] = cuts[:count]
    return takes


def _events_in(samples: np.ndarray) -> list[np.ndarray]:
    power = Audio(samples, RATE).powers(160)
    loud = np.flatnonzero(power > power.max() / 30)
    runs = np.split(loud, np.flatnonzero(np.diff(loud) > 12) + 1)
    return [
        samples[max(run[0] - 1, 0) * 160 : (run[-1] + 3) * 160]
        for run in runs
        if len(run) < 80 and power[run].max() > power.max() / 5
    ]
