"""Choosing a grid's best point on some speakers, and measuring it on the others."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from recognizer.evaluation.experiment import grid_of
from recognizer.evaluation.sweep import Run, Sweep


@dataclass(frozen=True)
class Fold:
    number: int
    chosen: str  # the grid's point that was best on the other folds
    runs: list[Run]  # its runs on this fold's speakers, under the tuned curve's name


def tuned_folds(sweep: Sweep) -> list[Fold]:
    """For each set, grid and size. A set with one speaker has none."""
    grids = defaultdict(list)
    for run in sweep.runs:
        if name := grid_of(run.adapter):
            grids[run.set, name, run.size].append(run)
    taken = {run.adapter for run in sweep.runs}
    return [
        fold
        for (_, name, _), runs in grids.items()
        if len({run.adapter for run in runs}) > 1 and name not in taken
        for fold in _folds(name, runs, sweep.experiment.folds)
    ]


def _folds(name: str, runs: Sequence[Run], count: int) -> Iterator[Fold]:
    """Speakers are dealt out by name. A failed run has no hits. Of equal points the first wins."""
    speakers = sorted({run.subject.name for run in runs})
    count = min(count, len(speakers))
    for number in range(count if count > 1 else 0):
        held_out, hits = set(speakers[number::count]), defaultdict[str, int](int)
        for run in runs:
            hits[run.adapter] += 0 if run.subject.name in held_out else int(run.hits.sum())
        chosen = max(hits, key=hits.__getitem__)
        own = [run for run in runs if run.adapter == chosen and run.subject.name in held_out]
        yield Fold(number + 1, chosen, [replace(run, adapter=name) for run in own])
