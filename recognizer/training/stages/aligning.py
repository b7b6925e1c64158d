"""The `align` stage: the model so far labels every frame, for the network to learn from."""

from dataclasses import dataclass, replace
from functools import partial

from recognizer.errors import TrainingError
from recognizer.training.aligned import write_aligned
from recognizer.training.stage import Checkpoint, Stage, Workshop


@dataclass(frozen=True)
class Align(Stage):
    def step(self, number: int, before: Checkpoint, workshop: Workshop) -> Checkpoint:
        jobs = workshop.deal(workshop.utterances)
        problems: dict[str, str] = {}
        for found in workshop.map(partial(write_aligned, before.model), jobs):
            problems |= found
        aligned = sum(str(each.source) not in problems for each in workshop.utterances)
        if not aligned:
            raise TrainingError(f"no recording can be used; the last: {[*problems.values()][-1]}")
        shards, skipped = tuple(path for path, _ in jobs), {**before.skipped, **problems}
        return replace(before, aligned=shards, skipped=skipped, summary=f"{aligned} recordings")
