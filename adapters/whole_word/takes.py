"""A word's takes, with disturbed copies that show how it may sound another time."""

from dataclasses import dataclass, replace

import numpy as np

from recognizer.plugin import AcousticModel, Background, Enrollment, SpokenWord, flat_start

_MOST_TAKES = 8  # of a word: the latest
_PADDING = 8  # frames
_NOISY = 3e-3  # the power of a room, over that of the word
_MOST_FRAMES = 16_000  # that all the copies may add up to, so that many words enroll quickly too


@dataclass(frozen=True, eq=False)
class AlignedTake:
    clip: SpokenWord
    length: int  # of its word's chain
    path: np.ndarray  # (the clip's frames,): each one's place in the chain, or -1 outside the word
    frames: np.ndarray  # (rows, n): the hidden layers of the clip and its copies
    sources: np.ndarray  # (rows,): the frame of the clip that each row came from, or -1 if none

    @property
    def states(self) -> np.ndarray:
        """(rows,). A copy is aligned as its clip is, since noise would mislead an alignment."""
        return np.append(self.path, -1)[self.sources]

    def realigned(self, path: np.ndarray) -> "AlignedTake":
        return replace(self, path=path)


def takes_by_word(
    model: AcousticModel, enrollment: Enrollment, background: Background, examples: int
) -> list[list[AlignedTake]]:
    """Each take starts evenly divided among its word's states."""
    random, front_end = np.random.default_rng(0), model.front_end
    words: list[list[AlignedTake]] = []
    groups = [clips[-_MOST_TAKES:] for clips in enrollment.by_word().values()]
    examples = min(examples, max(_MOST_FRAMES // sum(len(g[0].features) for g in groups), 3))
    for clips in groups:
        spectra = [front_end.power_spectrum(clip.audio) for clip in clips if clip.audio]
        length, paths = flat_start(spectra)
        copies = max(examples - len(clips), 0)
        takes: list[AlignedTake] = []
        for number, (clip, power, path) in enumerate(zip(clips, spectra, paths, strict=True)):
            hidden = clip.hidden_layers(model)
            heard = front_end.trim_silence(clip.heard_by(model).features)
            # Neighbouring frames are much alike. But a click has few, and each state needs one.
            step = 2 if (path >= 0).sum() >= 4 * length else 1
            frames, sources = [hidden[heard][::step]], [np.arange(len(path))[heard][::step]]
            for _ in range(number, max(copies, len(clips) * (examples > 1)), len(clips)):
                copy, origins = _disturbed(power, path >= 0, clip.is_speech, background, random)
                features = front_end.features_of_power(copy)
                heard = front_end.trim_silence(features)
                frames.append(model.hidden_layers(features)[heard][::step])
                sources.append(origins[heard][::step])
            takes.append(AlignedTake(clip, length, path, np.vstack(frames), np.hstack(sources)))
        words.append(takes)
    return words


def _disturbed(
    power: np.ndarray,
    is_word: np.ndarray,
    is_speech: bool,
    background: Background,
    random: np.random.Generator,
) -> tuple[np.ndarray, np.ndarray]:
    """A copy of a power spectrum (frames, bins), and where each of its frames came from."""
    first, end = 0, len(power)
    if random.random() < 0.3:  # cut as tightly as listening cuts
        inside = np.flatnonzero(is_word)
        first, end = max(inside[0] - 3, 0), min(inside[-1] + 4, end)
    times = np.arange(first - random.uniform(0, 3), end, random.uniform(0.85, 1.15))
    origins = np.clip(times.round().astype(int), 0, len(power) - 1)
    frequency = np.linspace(0, 1, power.shape[1])
    tilt = sum(random.normal(0, 3 / k) * np.cos(np.pi * k * frequency**0.5) for k in (1, 2, 3))
    copy = power[origins] * 10 ** (tilt / 10)
    room = power[~is_word].mean(axis=0) if (~is_word).sum() > _PADDING else 0 * frequency
    if (not is_speech or room.sum() > _NOISY * _level(power)) and random.random() < 0.5:
        # The word would otherwise be known partly by its room, which may be quieter another time.
        copy = np.maximum(power - 4 * room, 1e-3 * power)[origins] * 10 ** (tilt / 10)
        copy = np.pad(copy, ((_PADDING, _PADDING), (0, 0)))
        origins = np.pad(origins, _PADDING, constant_values=-1)
    if random.random() < 0.25:  # a room that rings for 0.2 to 0.6 s
        decay, lags = 10 ** (-0.06 / random.uniform(0.2, 0.6)), np.arange(len(copy))
        echoes = np.tril((1 - decay) * decay ** np.abs(lags[:, None] - lags - 1), -1)
        copy += random.uniform(0.1, 1) * echoes @ copy

    def add(other: np.ndarray, least_db: float, most_db: float) -> None:
        gain = _level(power) / _level(other) * 10 ** (-random.uniform(least_db, most_db) / 10)
        copy[:] += gain * other

    add(random.exponential(size=copy.shape) * (frequency + 0.02) ** -random.uniform(0, 2), 18, 50)
    if random.random() < 0.5:
        talk = background.talk[random.integers(len(background.talk))]
        add(talk.take(random.integers(len(talk)) + np.arange(len(copy)), 0, mode="wrap"), 4, 18)
    return copy.astype(np.float32), origins


def _level(power: np.ndarray) -> float:
    """Of the loudest tenth of a second."""
    return float(np.sort(power.sum(axis=1))[-10:].mean()) + 1e-30
