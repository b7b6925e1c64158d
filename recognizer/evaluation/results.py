"""`sweep`, and what it gives back."""

from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from matplotlib.figure import Figure

from recognizer.evaluation import plots, tables
from recognizer.evaluation.experiment import Grid, load_experiment
from recognizer.evaluation.report import write_report
from recognizer.evaluation.summary import Curves, summarise
from recognizer.evaluation.sweep import Sweep, run_sweep
from recognizer.files.disk import PathLike
from recognizer.runtime.threads import one_thread
from recognizer.sentences.sources import Sources
from recognizer.workers.interface import no_progress
from recognizer.workers.pool import open_workers
from recognizer.workers.progress import show_progress


@dataclass(frozen=True, repr=False)
class SweepResults:
    """Printed, or last in a notebook's cell, it is the table of accuracies."""

    _sweep: Sweep
    _curves: Curves = field(hash=False)

    @property
    def records(self) -> list[dict[str, Any]]:
        """The rows of results.csv: one for each set, adapter, size, speaker and repeat."""
        return tables.result_records(self._sweep.runs)

    @property
    def summary(self) -> list[dict[str, Any]]:
        """The rows of summary.csv: one for each point of the plot."""
        return tables.summary_records(self._curves)

    @property
    def left_out(self) -> list[str]:
        """A message for each recording that could not be used."""
        return self._sweep.left_out

    def plot(self, *, by_seconds: bool = False) -> Figure:
        """Accuracy against the words, or the seconds, of enrollment."""
        return plots.accuracy_figure(self._curves, by_seconds=by_seconds)

    def __repr__(self) -> str:
        return tables.summary_table(self._curves)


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
    given["sizes"] = None if sizes is None else list(sizes)
    overrides = {key: value for key, value in given.items() if value is not None}
    planned = load_experiment(experiment, overrides, grid=grid, data=data)
    place = TemporaryDirectory(prefix="isoword-") if out is None else nullcontext(str(out))
    with place as folder, open_workers(jobs, scheduler) as workers:
        done = run_sweep(planned, Path(folder), workers, show_progress if progress else no_progress)
    return SweepResults(done, summarise(done) if out is None else write_report(done, out))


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
