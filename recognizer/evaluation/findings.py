"""All that is worked out from a sweep's runs, each part when it is first needed."""

from dataclasses import dataclass
from functools import cached_property

from recognizer.evaluation.comparisons import Ranking, rankings
from recognizer.evaluation.groups import curves_by
from recognizer.evaluation.summary import Curves, curves_of
from recognizer.evaluation.sweep import Sweep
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
        tuned = [run for fold in self.folds for run in fold.runs]
        return curves_of([*self.sweep.runs, *tuned]) if tuned else self.curves

    @cached_property
    def rankings(self) -> dict[str, dict[int, Ranking]]:
        return {name: rankings(own) for name, own in self.with_tuned.items()}

    @cached_property
    def groups(self) -> dict[str, Curves]:
        return {column: curves_by(self.sweep, column) for column in self.sweep.experiment.by}
