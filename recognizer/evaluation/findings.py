"""All that is worked out from a sweep's runs, each part when it is first needed."""

from dataclasses import dataclass
from functools import cached_property

from recognizer.evaluation.comparisons import Ranking, rankings
from recognizer.evaluation.groups import curves_by
from recognizer.evaluation.summary import Curves, curves_of
from recognizer.evaluation.sweep import Run, Sweep
from recognizer.evaluation.tuning import Fold, tuned_folds


@dataclass(frozen=True, eq=False)
class Findings:
    sweep: Sweep

    @cached_property
    def curves(self) -> Curves:
        return curves_of(self.sweep.runs)

    @cached_property
    def folds(self) -> list[Fold]:
        return tuned_folds(self.sweep)

    @cached_property
    def with_tuned(self) -> Curves:
        """The curves, and one more for each grid."""
        return curves_of(self._runs_with_tuned) if self.folds else self.curves

    @cached_property
    def rankings(self) -> dict[str, dict[int, Ranking]]:
        return {name: rankings(own) for name, own in self.with_tuned.items()}

    @cached_property
    def groups(self) -> dict[str, Curves]:
        sweep, runs = self.sweep, self._runs_with_tuned
        return {column: curves_by(sweep, runs, column) for column in sweep.experiment.by}

    @property
    def _runs_with_tuned(self) -> list[Run]:
        return [*self.sweep.runs, *(run for fold in self.folds for run in fold.runs)]
