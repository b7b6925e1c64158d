"""Scenes: what the network will be given, made from aligned sentences.

A scene is a word or two as if said alone, a window on a live stream, or a sound that is no speech.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePath

import numpy as np

from recognizer.features.front_end import FrontEndSettings
from recognizer.hmm.contexts import (
    PHONE,
    PLACE,
    SILENCE,
    SILENCE_CONTEXT,
    WORD_END,
    WORD_START,
    linked,
)
from recognizer.hmm.tree import TyingTree
from recognizer.training.aligned import HOP, Aligned
from recognizer.training.augmentation.disturbances import Conditions, Disturbances
from recognizer.training.augmentation.noises import (
    Random,
    draw_burst,
    draw_noise,
    excerpt,
    level_of,
)

# Lengths are in frames.
_SHORTEST_WORD, _LONGEST_PHRASE = 18, 130
_STRAY_FRAMES = 7  # of the neighbouring word, as in a clip that was cut carelessly
_WINDOW = (60, 150)
_WINDOWS, _NON_SPEECH = 0.16, 0.08  # shares of the scenes
_BURST = 0.15  # the probability of a cough, a breath or a click in a pause


@dataclass(frozen=True, eq=False)
class Scene:
    samples: np.ndarray  # float32 (n,)
    level: float  # of its speech
    states: np.ndarray  # (1 + n // HOP,): each frame's tied state
    contexts: np.ndarray  # (phones, columns)

    def heard(
        self, conditions: Conditions, settings: FrontEndSettings, random: Random
    ) -> tuple[np.ndarray, np.ndarray]:
        """The power spectrum (frames, bins), and each frame's tied state (frames,)."""
        power, frames = conditions.spectrum(self.samples, self.level, settings, random)
        return power, self.states.take(frames, mode="clip")


class Scenes:
    """Draws scenes from recordings. `shares` gives the recordings under a folder a fixed share."""

    def __init__(
        self,
        recordings: Sequence[Aligned],
        sounds: Sequence[np.ndarray],
        tree: TyingTree,
        shares: Mapping[str, float] | None = None,
    ) -> None:
        self.recordings, self._sounds, self._tree = recordings, sounds, tree
        self._words = [
            (recording, first, end)
            for recording in recordings
            for first, end in _word_bounds(recording.contexts).tolist()
        ]
        self._odds = np.cumsum(self._weights(shares or {}))

    def draw(self, random: Random) -> Scene:
        """A scene of any kind."""
        kind = random.random()
        if kind < _NON_SPEECH:
            return self.non_speech(random)
        if kind < _NON_SPEECH + _WINDOWS:
            return self.window(random)
        return self.phrase(random)

    def conditions(self, disturbances: Disturbances, random: Random) -> Conditions:
        other = self.recordings[int(random.integers(len(self.recordings)))]
        talk = excerpt(other.samples, 200 * HOP, random).astype(np.float32)
        return disturbances.draw(self._sounds, talk, random)

    def phrase(self, random: Random, more: float = 0.2) -> Scene:
        """A word; with the probability `more`, or if it is very short, the next one too."""
        number = self._draw_word(random)
        recording, first, end = self._words[number]
        for following, _, later_end in self._words[number + 1 : number + 4]:
            if following is not recording:
                break
            frames = recording.times[[end - 1, later_end - 1], -1]
            if frames[1] - recording.times[first, 0] > _LONGEST_PHRASE:
                break
            if frames[0] - recording.times[first, 0] >= _SHORTEST_WORD and random.random() >= more:
                break
            end = later_end
        return self._alone(recording, first, end, random)

    def window(self, random: Random) -> Scene:
        """A stretch that may begin and end anywhere. Its phones keep their true neighbours."""
        recording, first, end = self._words[self._draw_word(random)]
        times, frames = recording.times.astype(int), int(random.integers(*_WINDOW))
        start = int(random.integers(times[first, 0] - frames + 15, times[end - 1, -1]))
        inside = (times[:, -1] > start) & (times[:, 0] < start + frames)
        heard = max(start, 0), min(start + frames, times[-1, -1])
        level = level_of(_samples(recording, times[first, 0], times[end - 1, -1]))
        contexts = recording.contexts[inside]
        return self._scene(
            recording, contexts, times[inside], heard, (start, start + frames), level
        )

    def non_speech(self, random: Random) -> Scene:
        # The loudest of a few excerpts, since a bark is taken for a word and its pauses are not.
        frames, noise = int(random.integers(25, 100)), draw_noise(self._sounds, random)
        samples = max((excerpt(noise, frames * HOP, random) for _ in range(4)), key=level_of)
        scene = Scene(samples, level_of(samples), np.full(frames + 1, SILENCE), SILENCE_CONTEXT)
        if random.random() < 0.35:
            faint = samples * np.float32(10 ** -random.uniform(1, 3))
            return _with_burst(replace(scene, samples=faint), 0, frames, random)
        return scene

    def _draw_word(self, random: Random) -> int:
        return int(np.searchsorted(self._odds, random.random() * self._odds[-1]))

    def _alone(self, recording: Aligned, first: int, end: int, random: Random) -> Scene:
        """These phones with padding on each side, labelled as if between pauses."""
        times = recording.times.astype(int)

        def padding(neighbour: int) -> tuple[int, int]:
            """Its length, and how much of that is taken from the recording."""
            kind = random.random()
            length = int(
                -random.integers(3) if kind < 0.2 else random.integers(14 if kind < 0.7 else 50)
            )
            if not 0 <= neighbour < len(times):
                return length, min(length, 0)
            if recording.contexts[neighbour, PHONE] == SILENCE:
                return length, min(length, times[neighbour, -1] - times[neighbour, 0])
            stray = int(random.integers(_STRAY_FRAMES))
            return (min(length, stray),) * 2 if random.random() < 0.35 else (length, min(length, 1))

        start, stop = times[first, 0], times[end - 1, -1]
        (before, heard_before), (after, heard_after) = padding(first - 1), padding(end)
        if stop - start < _SHORTEST_WORD:
            before, after = max(before, 3), max(after, 3)
        scene = self._scene(
            recording,
            linked(recording.contexts[first:end]),
            times[first:end],
            (max(start - heard_before, 0), max(stop + heard_after, start + 2)),
            (start - before, stop + after),
            level_of(_samples(recording, start, stop)),
        )
        # A burst keeps clear of the word, or it would pass for a consonant.
        if before > 12 and random.random() < _BURST:
            scene = _with_burst(scene, 0, before - 8, random)
        if after > 16 and random.random() < _BURST:
            scene = _with_burst(scene, len(scene.states) - after + 12, after - 13, random)
        return replace(
            scene, contexts=np.vstack([SILENCE_CONTEXT, scene.contexts, SILENCE_CONTEXT])
        )

    def _scene(
        self,
        recording: Aligned,
        contexts: np.ndarray,
        times: np.ndarray,
        heard: tuple[int, int],
        span: tuple[int, int],
        level: float,
    ) -> Scene:
        """The frames of `span`: the recording's own within `heard`, and zeros around those."""
        samples = np.zeros((span[1] - span[0]) * HOP, np.float32)
        own = _samples(recording, *heard)
        fade = np.linspace(0, 1, min(HOP // 2, len(own)), dtype=np.float32)
        own[: len(fade)] *= fade if heard[0] > span[0] else 1
        own[len(own) - len(fade) :] *= fade[::-1] if heard[1] < span[1] else 1
        place = samples[(heard[0] - span[0]) * HOP :][: len(own)]
        place[:] = own[: len(place)]
        states = np.full(span[1] - span[0] + 1, SILENCE)
        if len(contexts):
            starts = np.append(times[:, :-1], times[-1, -1])
            spoken = np.concatenate([[SILENCE], self._tree.states(contexts).ravel(), [SILENCE]])
            states = spoken[np.searchsorted(starts, np.arange(span[0], span[1] + 1), "right")]
        return Scene(samples, level, states, contexts)

    def _weights(self, shares: Mapping[str, float]) -> np.ndarray:
        """(words,). Rare words, long words and words beside a pause are drawn more often."""

        def group(recording: Aligned) -> int:
            folders = PurePath(recording.source).parent.parts
            return next((n for n, name in enumerate(shares, 1) if name in folders), 0)

        group_of = {id(recording): group(recording) for recording in self.recordings}
        groups, sounds, appeal = [], [], []
        for recording, first, end in self._words:
            phones = recording.contexts[:, PHONE]
            pauses = (first == 0 or phones[first - 1] == SILENCE) + 1
            pauses += end == len(phones) or phones[end] == SILENCE
            frames = int(recording.times[end - 1, -1]) - int(recording.times[first, 0])
            groups.append(group_of[id(recording)])
            sounds.append((groups[-1], phones[first:end].tobytes()))
            appeal.append(pauses * min(frames, 35) ** 2)
        counts = Counter(sounds)
        weights = np.array(appeal) / np.sqrt([counts[sound] for sound in sounds])
        wanted = np.array([1 - sum(shares.values()), *shares.values()])
        return weights * wanted[groups] / np.bincount(groups, weights)[groups]


def _word_bounds(contexts: np.ndarray) -> np.ndarray:
    """Each word's first phone, and the one after its last (words, 2)."""
    starts, ends = (np.flatnonzero(contexts[:, PLACE] & edge) for edge in (WORD_START, WORD_END))
    return np.column_stack([starts, ends + 1])


def _samples(recording: Aligned, start: int, end: int) -> np.ndarray:
    return recording.samples[start * HOP : end * HOP].astype(np.float32)


def _with_burst(scene: Scene, start: int, frames: int, random: Random) -> Scene:
    """With a burst somewhere in these frames."""
    samples = scene.samples.copy()
    burst = draw_burst(random)[: frames * HOP] * np.float32(10 ** random.uniform(-1.2, 0.1))
    offset = start * HOP + random.integers(frames * HOP - len(burst) + 1)
    samples[offset : offset + len(burst)] += np.float32(scene.level) * burst
    return replace(scene, samples=samples)
