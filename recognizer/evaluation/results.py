"""`sweep`, and what it gives back."""

from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from matplotlib.figure import Figure

from recognizer.evaluation import plots, records, tables
from recognizer.evaluation.experiment import Grid, load_experiment
from recognizer.evaluation.findings import Findings
from recognizer.evaluation.report import write_report
from recognizer.evaluation.sweep import run_sweep
from recognizer.files.disk import PathLike
from recognizer.runtime.threads import one_thread
from recognizer.sentences.sources import Sources
from recognizer.workers.interface import no_progress
from recognizer.workers.pool import open_workers
from recognizer.workers.progress import show_progress


@dataclass(frozen=True, repr=False)
class SweepResults:
    """Printed, or last in a notebook's cell, it is the table of accuracies."""

    _found: Findings

    @property
    def records(self) -> list[dict[str, Any]]:
        """The rows of results.csv: one for each set, adapter, size, speaker and repeat."""
        return records.result_records(self._found.sweep.runs)

    @property
    def summary(self) -> list[dict[str, Any]]:
        """The rows of summary.csv: one for each point of the plot."""
        return records.summary_records(self._found.curves)

    @property
    def comparisons(self) -> list[dict[str, Any]]:
        """The rows of comparisons.csv: one for each pair of methods at each size."""
        return records.comparison_records(self._found)

    @property
    def clips(self) -> list[dict[str, Any]]:
        """The rows of clips.csv: one for each test clip of each run."""
        return list(records.clip_records(self._found.sweep))

    @property
    def left_out(self) -> list[str]:
        """A message for each recording that could not be used."""
        return self._found.sweep.left_out

    def plot(self, *, by_seconds: bool = False) -> Figure:
        """Accuracy against the words, or the seconds, of enrollment."""
        return plots.accuracy_figure(self._found.curves, by_seconds=by_seconds)

    def __repr__(self) -> str:
        return tables.summary_table(self._found)


@one_thread
def sweep(
    experiment: PathLike | None = None,
    *,
    enroll: PathLike | None = None,
    test: PathLike | None = None,
    words: PathLike | None = None,
    sentences: Sources | None = None,
    home: PathLike | None = None,
    configs: Sequence[Any] | Mapping[str, Any] | None = None,
    sizes: Sequence[int] | None = None,
    takes: Sequence[int] | None = None,
    by: str | Sequence[str] | None = None,
    folds: int | None = None,
    grid: Grid | None = None,
    repeats: int | None = None,
    seed: int | None = None,
    threshold: float | None = None,
    unlabelled: bool | None = None,
    model: PathLike | None = None,
    lexicon: PathLike | None = None,
    data: PathLike | None = None,
    out: PathLike | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: bool = False,
) -> SweepResults:
    """Measure accuracy against the amount of enrollment, as docs/sweep.md describes.

    `experiment` is a bundled name or a YAML file, which the other arguments override. `configs`
    lists names, files, mappings or adapters, or maps a curve's name to each. With `out`, the
    report is written there, and a later call runs only what is new.
    """
    given: dict[str, Any] = {"enroll": enroll, "test": test, "words": words, "sentences": sentences}
    given |= {"model": model, "lexicon": lexicon, "repeats": repeats, "seed": seed, "home": home}
    given |= {"threshold": threshold, "unlabelled": unlabelled, "configs": _entries(configs)}
    lists = {"sizes": sizes, "takes": takes, "by": [by] if isinstance(by, str) else by}
    given |= {key: list(each) for key, each in lists.items() if each is not None} | {"folds": folds}
    overrides = {key: value for key, value in given.items() if value is not None}
    planned = load_experiment(experiment, overrides, grid=grid, data=data)
    place = TemporaryDirectory(prefix="isoword-") if out is None else nullcontext(str(out))
    with place as folder, open_workers(jobs, scheduler) as workers:
        done = run_sweep(planned, Path(folder), workers, show_progress if progress else no_progress)
    found = Findings(done)
    if out is not None:
        write_report(found, out)
    return SweepResults(found)


def _entries(configs: Sequence[Any] | Mapping[str, Any] | None) -> list[Any] | None:
    """As an experiment file lists them."""
    if configs is None:
        return None
    if not isinstance(configs, Mapping):
        return list(configs) if isinstance(configs, list | tuple) else [configs]
    return [
        {**(config if isinstance(config, Mapping) else {"config": config}), "name": name}
        for name, config in configs.items()
    ]
