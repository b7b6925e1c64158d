"""What a stage of training is, and what it has to work with."""

import operator
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial, reduce
from pathlib import Path
from typing import TypeVar

from recognizer.errors import ConfigError, IsowordError, TrainingError
from recognizer.files.settings import require
from recognizer.hmm.model import AcousticModel
from recognizer.training.corpus import TrainingUtterance, deal_into_shards
from recognizer.training.pieces import Piece, Sample, save_pieces
from recognizer.workers.interface import Item, Output, Progress, Workers, no_progress

Total = TypeVar("Total")
# Makes one utterance's pieces, or raises an IsowordError that says why not.
PieceMaker = Callable[[TrainingUtterance], list[Piece]]

_FRAMES_IN_AN_HOUR = 360_000


@dataclass(frozen=True)
class Checkpoint:
    """All that one step of training hands to the next."""

    model: AcousticModel
    shards: tuple[Path, ...] = ()
    frames: int = 0  # in all the shards
    skipped: Mapping[str, str] = field(default_factory=dict)  # a message for each path
    summary: str = ""  # what the step did, in one line
    aligned: tuple[Path, ...] = ()  # shards of whole recordings, from the `align` stage

    def with_model(self, model: AcousticModel, summary: str) -> "Checkpoint":
        return replace(self, model=model, summary=summary)

    def require_aligned(self, stage: str) -> tuple[Path, ...]:
        if not self.aligned:
            raise ConfigError(f"the {stage} stage needs an align stage before it")
        return self.aligned

    def sample(self, hours: float | None, offset: int = 0) -> Sample:
        """About this many hours of the pieces, or all of them."""
        every = 1 if hours is None else round(self.frames / (hours * _FRAMES_IN_AN_HOUR))
        return Sample(max(1, every), offset)


@dataclass(frozen=True)
class Workshop:
    utterances: Sequence[TrainingUtterance]
    held_out: Sequence[TrainingUtterance]  # of speakers that the model never trains on
    folder: Path  # the stage's own, for what it caches
    workers: Workers
    progress: Progress = no_progress
    sounds: tuple[Path, ...] = ()  # recordings of anything but speech

    def map(self, function: Callable[[Item], Output], items: Sequence[Item]) -> Iterator[Output]:
        return self.progress(self.workers.map(function, items), len(items))

    def total(self, function: Callable[[Sequence[Path]], Total], shards: Sequence[Path]) -> Total:
        """The sum of what `function` counts in each group of shards."""
        if not shards:
            raise ConfigError("there are no pieces to train on: add a cut or scenes stage first")
        # Statistics are large, so a task takes several shards. The grouping is the same for any
        # number of workers, and so is the sum, to the last bit.
        size = min(max(len(shards) // 6, 1), 20)
        groups = [shards[start : start + size] for start in range(0, len(shards), size)]
        return reduce(operator.add, self.map(function, groups))

    def deal(self, utterances: Sequence[TrainingUtterance]) -> list[tuple[Path, list]]:
        """Each shard's file, and its utterances."""
        shards = deal_into_shards(utterances)
        return [(self.folder / f"{number:05}.npz", shard) for number, shard in enumerate(shards)]

    def write_shards(
        self, before: Checkpoint, utterances: Sequence[TrainingUtterance], maker: PieceMaker
    ) -> Checkpoint:
        """Replace the checkpoint's shards by the pieces of these utterances."""
        jobs, shards, total, skipped = self.deal(utterances), [], 0, dict(before.skipped)
        outputs = self.map(partial(_write_shard, maker), jobs)
        for (path, _), (frames, problems) in zip(jobs, outputs, strict=True):
            shards += [path] if frames else []
            total += frames
            skipped |= problems
        if not shards:
            raise TrainingError(f"no recording can be used; the last: {[*skipped.values()][-1]}")
        return replace(before, shards=tuple(shards), frames=total, skipped=skipped)


def _write_shard(maker: PieceMaker, job: tuple[Path, list[TrainingUtterance]]) -> tuple[int, dict]:
    path, utterances = job
    pieces, problems = [], {}
    for utterance in utterances:
        try:
            pieces += maker(utterance)
        except IsowordError as problem:
            problems[str(utterance.source)] = str(problem)
    if pieces:
        save_pieces(path, pieces)
    return sum(len(piece.features) for piece in pieces), problems


class Stage(ABC):
    """A frozen dataclass of settings, which YAML names and sets. Each step is checkpointed."""

    @property
    def steps(self) -> int:
        return 1

    def check_tools(self) -> None:  # noqa: B027
        """Refuse now, and not after hours of the stages before, if something is not installed."""

    @abstractmethod
    def step(self, number: int, before: Checkpoint, workshop: Workshop) -> Checkpoint:
        """Do step `number`, counted from 0."""


def check_iterations(iterations: int) -> None:
    require(iterations >= 1, "iterations must be at least 1")


def check_hours(hours: float | None) -> None:
    require(hours is None or hours > 0, "hours must be above 0")
