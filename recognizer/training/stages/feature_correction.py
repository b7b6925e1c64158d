"""Feature-space discriminative training: learn offsets that move frames away from rival states.

The idea is that of Povey et al. (2005), "fMPE: discriminatively trained features for speech
recognition". A small network stands in for their bank of Gaussians, and the criterion is the
posterior of each frame's aligned state. The Gaussians are then trained again on the new features.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from recognizer.errors import ConfigError
from recognizer.features.correction import NEIGHBOURS, neighbour_frames
from recognizer.files.settings import require
from recognizer.hmm.contexts import SILENCE
from recognizer.hmm.model import AcousticModel
from recognizer.hmm.statistics import Statistics
from recognizer.hmm.streams import CepstralStream
from recognizer.training.pieces import Sample, save_pieces
from recognizer.training.pytorch import load_progress, require_pytorch, save_progress, using_pytorch
from recognizer.training.stage import Checkpoint, Stage, Workshop, check_hours
from recognizer.training.stages.baum_welch import maximise

if TYPE_CHECKING:
    from torch.nn import Module
    from torch.optim import Optimizer

_BATCH = 768
_SPEECH_KEPT, _SILENCE_KEPT = 0.6, 0.2  # neighbouring frames teach much the same


@dataclass(frozen=True, eq=False)
class Frames:
    """Aligned frames, ready to be drawn in any order."""

    features: np.ndarray  # (frames, dimensions)
    windows: np.ndarray  # (examples, neighbours): rows of `features`
    states: np.ndarray  # (examples,)

    @classmethod
    def joined(cls, parts: Sequence["Frames"]) -> "Frames":
        starts = np.cumsum([0] + [len(part.features) for part in parts[:-1]], dtype=np.int32)
        return cls(
            np.concatenate([part.features for part in parts]),
            np.concatenate([p.windows + start for p, start in zip(parts, starts, strict=True)]),
            np.concatenate([part.states for part in parts]),
        )

    def __add__(self, other: "Frames") -> "Frames":
        return Frames.joined([self, other])


@dataclass(frozen=True)
class FeatureCorrection(Stage):
    """After its rounds, a last step corrects the cached pieces and moves the Gaussians."""

    rounds: int = 8
    round_hours: float = 4.0  # of pieces: what is held in memory at once
    layers: tuple[int, ...] = (384, 384, 384)
    restraint: float = 0.02  # the weight of the offsets' squares, which keeps the features cepstra
    narrowband: float = 0.15  # the share of the examples that lose their upper band
    learning_rate: float = 0.002
    hours: float | None = None  # of pieces that are kept for the stages after this one

    def __post_init__(self) -> None:
        require(self.rounds >= 1, "rounds must be at least 1")
        require(self.round_hours > 0, "round_hours must be above 0")
        require(all(1 <= size <= 4096 for size in self.layers), "a layer has 1 to 4096 units")
        require(self.restraint >= 0, "restraint cannot be negative")
        require(0 <= self.narrowband <= 1, "narrowband must be from 0 to 1")
        require(0 < self.learning_rate <= 0.1, "learning_rate must be above 0 and at most 0.1")
        check_hours(self.hours)

    @property
    def steps(self) -> int:
        return self.rounds + 1

    def check_tools(self) -> None:
        require_pytorch("feature-correction")

    def step(self, number: int, before: Checkpoint, workshop: Workshop) -> Checkpoint:
        import torch

        from recognizer.training.stages.classifier import Classifier

        model = before.model
        if not isinstance(stream := model.first_stream, CepstralStream) or stream.correction:
            raise ConfigError("feature-correction needs a model that has no network yet")
        reader = partial(_aligned_frames, model, before.sample(self.round_hours, number))
        frames = workshop.total(
            reader, before.shards if number < self.rounds else before.shards[:1]
        )
        with using_pytorch(workshop.workers):
            classifier = Classifier(model, frames.features[::10].astype(np.float32), self.layers)
            optimiser = torch.optim.Adam(classifier.parameters(), betas=(0.9, 0.99), fused=True)
            if number:
                load_progress(workshop.folder / f"round-{number}", classifier, optimiser)
            if number < self.rounds:
                loss = self._descend(
                    classifier, optimiser, frames, model.front_end.upper_band, number
                )
                save_progress(workshop.folder / f"round-{number + 1}", classifier, optimiser)
                return replace(before, summary=f"loss {loss:.3f} a frame")
        stream = replace(stream.without_state_tables(), correction=classifier.correction())
        return self._adopt(model.with_streams([stream]), before, workshop)

    def _descend(
        self,
        classifier: "Module",
        optimiser: "Optimizer",
        frames: Frames,
        upper: slice,
        number: int,
    ) -> float:
        """One round. Returns the loss."""
        import torch

        random = np.random.default_rng(number)
        heard = np.ones((2, frames.features.shape[1]), np.float32)
        heard[1, upper] = 0
        is_narrow = (random.random(len(frames.states)) < self.narrowband).astype(int)
        order = random.permutation(len(frames.states))
        batches, losses = np.array_split(order, max(1, len(order) // _BATCH)), []
        for done, rows in enumerate(batches):
            # The rate rises while Adam's averages fill, and falls to zero over all the rounds.
            rise = min(1, (number * len(batches) + done + 1) / 100)
            remaining = 1 - (number + done / len(batches)) / self.rounds
            optimiser.param_groups[0]["lr"] = self.learning_rate * rise * remaining
            windows = frames.features[frames.windows[rows]].astype(np.float32)
            batch = map(torch.from_numpy, (windows, frames.states[rows], heard[is_narrow[rows]]))
            loss = classifier(*batch, self.restraint)
            optimiser.zero_grad()
            loss.backward()
            optimiser.step()
            losses.append(loss.item())
        return float(np.mean(losses))

    def _adopt(self, model: AcousticModel, before: Checkpoint, workshop: Workshop) -> Checkpoint:
        rewrite = partial(_correct_pieces, model, before.sample(self.hours), workshop.folder)
        statistics = workshop.total(rewrite, before.shards)
        shards = (workshop.folder / shard.name for shard in before.shards)
        return replace(
            before,
            model=maximise(model, statistics),
            shards=tuple(shard for shard in shards if shard.exists()),
            frames=round(statistics.frames),
            summary="moved the Gaussians to the corrected features",
        )


def _aligned_frames(model: AcousticModel, sample: Sample, shards: Sequence[Path]) -> Frames:
    random = np.random.default_rng(sample.offset)
    empty = np.zeros((0, len(NEIGHBOURS)), np.int32)
    width = model.dimensions + model.front_end.settings.detail
    parts = [Frames(np.zeros((0, width), np.float16), empty, np.zeros(0, int))]
    for piece, alignment in sample.aligned(model, shards):
        states = alignment.path
        kept = random.random(len(states)) < np.where(states == SILENCE, _SILENCE_KEPT, _SPEECH_KEPT)
        windows = neighbour_frames(np.flatnonzero(kept), len(states)).astype(np.int32)
        parts.append(Frames(piece.features.copy(), windows, states[kept]))
    return Frames.joined(parts)


def _correct_pieces(
    model: AcousticModel, sample: Sample, folder: Path, shards: Sequence[Path]
) -> Statistics:
    """Cache the corrected pieces, and count them under the alignments of the uncorrected."""
    statistics = Statistics.zeros(model.gaussians)
    for shard in shards:
        pieces = []
        for piece, alignment in sample.aligned(model, [shard]):
            pieces.append(replace(piece, features=model.first_stream.extract(piece.features)))
            statistics.add(model.decorrelated(pieces[-1].features), alignment.posteriors(model))
            np.add.at(statistics.stays, alignment.states, alignment.stays)
        if pieces:
            save_pieces(folder / shard.name, pieces)
    return statistics
