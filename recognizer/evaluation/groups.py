"""A sweep split by a column of its test manifests."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from recognizer.evaluation.summary import Curves, curves_of
from recognizer.evaluation.sweep import Run, Sweep


def values_of(sweep: Sweep, column: str) -> dict[str, tuple[str, str]]:
    """The set and the value of each panel, by the panel's name."""
    place, panels = sweep.experiment.by.index(column), {}
    for name, bench in sweep.benches.items():
        values = {row[place] for subject in bench.subjects for row in subject.columns}
        for value in sorted(values, key=_numbers_first):
            prefix = f"{name}, " * (len(sweep.benches) > 1)
            panels[f"{prefix}{column} = {value or '(empty)'}"] = name, value
    return panels


def curves_by(sweep: Sweep, runs: Sequence[Run], column: str) -> Curves:
    """A panel for each value, with the clips of these runs that have it."""
    place = sweep.experiment.by.index(column)

    def parts() -> Iterator[Run]:
        for panel, (name, value) in values_of(sweep, column).items():
            for run in (run for run in runs if run.set == name):
                if kept := [n for n, row in enumerate(run.subject.columns) if row[place] == value]:
                    subject, outcome = run.subject.only(kept), run.outcome.only(kept)
                    yield replace(run, set=panel, subject=subject, outcome=outcome)

    return curves_of(list(parts()))


def _numbers_first(value: str) -> tuple[bool, int, str]:
    return not value.isdecimal(), len(value) * value.isdecimal(), value
