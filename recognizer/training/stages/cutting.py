"""Cutting sentences into pieces about as long as a single word.

Each piece is normalised, and disturbed, as a clip of its own, so the model learns from what it
will be given. Its phones keep their true neighbours, so the tree can tell a word's edge at a pause
from one in running speech.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cache, partial
from itertools import groupby

import numpy as np

from recognizer.audio.clip import Audio
from recognizer.audio.resampling import resample
from recognizer.features.spectrum import power_spectrum
from recognizer.files.settings import require
from recognizer.hmm.contexts import (
    LEFT,
    PHONE,
    PLACE,
    RIGHT,
    SILENCE,
    SILENCE_CONTEXT,
    SINCE_PAUSE,
    UNTIL_PAUSE,
    WORD_END,
    linked,
)
from recognizer.hmm.model import AcousticModel
from recognizer.training.aligned import RATE
from recognizer.training.augmentation.disturbances import MildDisturbances
from recognizer.training.augmentation.noises import level_of
from recognizer.training.corpus import TrainingUtterance
from recognizer.training.forced_alignment import align_states
from recognizer.training.pieces import Piece
from recognizer.training.stage import Checkpoint, Stage, Workshop

_DELTA_REACH = 4  # frames on each side that the accelerations look at
_SILENCE_KEPT = 25  # frames on each side, at most
_STRAY_FRAMES = 4
_TIGHT_TRIM = 0.25  # the probability that a disturbed piece keeps no silence on a side


@dataclass(frozen=True, eq=False)
class Span:
    """Whole words of an utterance. Times are frames."""

    contexts: np.ndarray  # (phones, columns), without silence
    start: int
    end: int
    pause_before: int | None  # None in running speech
    pause_after: int | None

    @property
    def pauses(self) -> int:
        return (self.pause_before is not None) + (self.pause_after is not None)

    @property
    def phones(self) -> np.ndarray:
        """The contexts, with a silence at each end that has a pause."""
        before = [SILENCE_CONTEXT] * (self.pause_before is not None)
        after = [SILENCE_CONTEXT] * (self.pause_after is not None)
        return np.concatenate([*before, self.contexts, *after])

    def isolated(self, probability: float, random: np.random.Generator) -> "Span":
        """Each end in running speech may count as a pause, as in a clip that was cut carelessly.

        Few different words stand at real pauses. The stray frames of the neighbouring word teach
        the silence model to absorb such things.
        """
        contexts, alone = self.contexts.copy(), linked(self.contexts)
        before, after = self.pause_before, self.pause_after
        if before is None and random.random() < probability:
            contexts[:, [LEFT, SINCE_PAUSE]] = alone[:, [LEFT, SINCE_PAUSE]]
            before = int(random.integers(_STRAY_FRAMES))
        if after is None and random.random() < probability:
            contexts[:, [RIGHT, UNTIL_PAUSE]] = alone[:, [RIGHT, UNTIL_PAUSE]]
            after = int(random.integers(_STRAY_FRAMES))
        return Span(contexts, self.start, self.end, before, after)


def spans_of(contexts: np.ndarray, state_times: np.ndarray, shortest: float) -> Iterator[Span]:
    """Cut at every pause, and between words wherever `shortest` frames remain on both sides."""
    times = np.append(state_times[:, 0], state_times[-1, -1])
    lengths = np.diff(times).tolist()
    for silent, group in groupby(range(len(contexts)), lambda i: contexts[i, PHONE] == SILENCE):
        if silent:
            continue
        phrase = list(group)
        first, stop = phrase[0], phrase[-1] + 1
        for end in range(first + 1, stop + 1):
            room = min(times[end] - times[first], times[stop] - times[end])
            if end == stop or (contexts[end - 1, PLACE] & WORD_END and room >= shortest):
                before = (lengths[first - 1] if first else 0) if first == phrase[0] else None
                after = (lengths[end] if end < len(lengths) else 0) if end == stop else None
                yield Span(contexts[first:end], times[first], times[end], before, after)
                first = end


@dataclass(frozen=True)
class Cut(Stage):
    shortest_seconds: float = 0.35
    copies: float = 1.0  # of each piece, on average
    copies_at_pauses: float = 3.0  # more for each end of it that lies at a pause, as a word's does
    repeats: int = 150  # a word said more often gets fewer copies, as if it were said this often
    plain: float = 0.15  # the probability that a copy is left undisturbed
    # That a cut in running speech counts as a pause. Sentences have too few real ones to teach how
    # a lone word begins and ends.
    abrupt: float = 0.3
    share: float = 1.0  # of the recordings
    augmentation: MildDisturbances = field(default_factory=MildDisturbances)

    def __post_init__(self) -> None:
        require(self.shortest_seconds >= 0, "shortest_seconds cannot be negative")
        require(0 < self.copies <= 100, "copies must be above 0 and at most 100")
        require(0 <= self.copies_at_pauses <= 100, "copies_at_pauses must be from 0 to 100")
        require(self.repeats >= 1, "repeats must be at least 1")
        require(0 <= self.plain <= 1 and 0 <= self.abrupt <= 1, "a probability is from 0 to 1")
        require(0 < self.share <= 1, "share must be above 0 and at most 1")

    def step(self, number: int, before: Checkpoint, workshop: Workshop) -> Checkpoint:
        chosen = workshop.utterances[:: round(1 / self.share)]
        # In a corpus of a few words, each said very often, none of them is too common.
        counts = {w.text: n for u in chosen for w, n in zip(u.words, u.counts, strict=True)}
        settings = replace(self, repeats=max(self.repeats, int(np.median(list(counts.values())))))
        after = workshop.write_shards(before, chosen, partial(settings.pieces, before.model))
        hours = after.frames * before.model.front_end.frame_seconds / 3600
        return replace(after, summary=f"{hours:.2f} hours of pieces")

    def pieces(self, model: AcousticModel, utterance: TrainingUtterance) -> list[Piece]:
        audio = utterance.read()
        random = np.random.default_rng(utterance.seed)
        shortest = self.shortest_seconds / model.front_end.frame_seconds
        rarities = iter([min(1.0, self.repeats / count) for count in utterance.counts])
        pieces, at_rate = [], cache(partial(resample, audio))
        for span in spans_of(*align_states(model, utterance, audio), shortest):
            lengths = np.diff(np.flatnonzero(span.contexts[:, PLACE] & WORD_END), prepend=-1)
            rarity = np.average([next(rarities, 1.0) for _ in lengths], weights=lengths)
            copies = rarity * (self.copies + self.copies_at_pauses * span.pauses)
            for _ in range(int(copies + random.random())):
                copy = span.isolated(self.abrupt, random)
                features = model.first_stream.extract(self.render(model, at_rate, copy, random))
                pieces.append(Piece(features.astype(np.float16), copy.phones, utterance.speaker))
        return pieces

    def render(
        self,
        model: AcousticModel,
        at_rate: Callable[[int], Audio],
        span: Span,
        random: np.random.Generator,
    ) -> np.ndarray:
        """The features (frames, dimensions) of one copy of a span."""
        front_end, settings = model.front_end, model.front_end.settings
        plain = random.random() < self.plain

        def padding(pause: int | None) -> int:
            if pause is None:
                return _DELTA_REACH
            if plain:
                return min(pause, _SILENCE_KEPT)
            kept = 0 if random.random() < _TIGHT_TRIM else random.integers(_SILENCE_KEPT)
            return min(pause, int(kept))

        first = max(span.start - padding(span.pause_before), 0)
        last = span.end - 1 + padding(span.pause_after)
        rate = settings.rate if plain else RATE
        hop, tempo = round(rate * front_end.frame_seconds), 1.0
        samples = at_rate(rate).samples[first * hop : last * hop + 1]
        if plain:
            power = power_spectrum(samples, settings.window, hop, settings.fft_size)
        else:
            conditions = self.augmentation.draw((), samples, random)
            loudest = max(map(level_of, np.array_split(samples, 1 + len(samples) // (2 * hop))))
            power, _ = conditions.spectrum(samples, loudest, settings, random)
            tempo = conditions.tempo
        features = front_end.features_of_power(power)
        # In running speech the padding served only to give the deltas their true neighbours.
        reach = round(_DELTA_REACH / tempo)
        start = reach if span.pause_before is None else 0
        end = len(features) - (reach if span.pause_after is None else 0)
        return features[start : max(end, start + 1)]
