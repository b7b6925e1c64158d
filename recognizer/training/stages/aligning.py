"""The `align` stage: the model so far labels every frame, for the network to learn from."""

from dataclasses import dataclass, replace
from functools import partial

from recognizer.errors import TrainingError
from recognizer.training.aligned import write_aligned
from recognizer.training.corpus import deal_into_shards
from recognizer.training.stage import Checkpoint, Stage, Workshop


@dataclass(frozen=True)
class Align(Stage):
    def step(self, number: int, before: Checkpoint, workshop: Workshop) -> Checkpoint:
        jobs = [
            (workshop.folder / f"{number:05}.npz", shard)
            for number, shard in enumerate(deal_into_shards(workshop.utterances))
        ]
        problems: dict[str, str] = {}
        for found in workshop.map(partial(write_aligned, before.model), jobs):
            problems |= found
        aligned = sum(str(each.source) not in problems for each in workshop.utterances)
        if not aligned:
            raise TrainingError(f"no recording can be used; the last: {[*problems.values()][-1]}")
        return replace(
            before,
            aligned=tuple(path for path, _ in jobs),
            skipped={**before.skipped, **problems},
            summary=f"{aligned} recordings",
        )
