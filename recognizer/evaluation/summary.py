"""A sweep's runs, pooled into one point for each set, adapter and size."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import fmean

import numpy as np

from recognizer.evaluation.choices import NO_WORD
from recognizer.evaluation.error_rates import equal_error_rate, trade_off
from recognizer.evaluation.experiment import UNADAPTED
from recognizer.evaluation.significance import accuracy_interval, paired_p_value
from recognizer.evaluation.sweep import Run, Sweep


@dataclass(frozen=True)
class Point:
    """Every figure is of the runs that succeeded, so ask for one only if there are some."""

    set: str
    adapter: str
    size: int
    succeeded: Sequence[Run]
    failed: Sequence[Run]
    unadapted: dict[str, np.ndarray]  # each speaker's hits (clips,) without adaptation

    @property
    def unit(self) -> str:
        return [*self.succeeded, *self.failed][0].unit

    @property
    def size_label(self) -> str:
        return "takes of each word" if self.unit == "takes" else "words enrolled"

    @cached_property
    def runs(self) -> dict[str, dict[int, Run]]:
        """By speaker, and then by repeat."""
        runs: dict[str, dict[int, Run]] = {}
        for run in self.succeeded:
            runs.setdefault(run.subject.name, {})[run.repeat] = run
        return runs

    @cached_property
    def hits(self) -> dict[str, np.ndarray]:
        """For each speaker (repeats, clips)."""
        return {
            x: np.array([run.hits for run in own.values()], int) for x, own in self.runs.items()
        }

    @cached_property
    def _counts(self) -> tuple[np.ndarray, np.ndarray]:
        """Correct and all clips (speakers,). Repeats share their clips, so they are averaged."""
        correct = np.array([own.mean(axis=0).sum() for own in self.hits.values()])
        return correct, np.array([own.shape[1] for own in self.hits.values()])

    @property
    def clips(self) -> int:
        return int(self._counts[1].sum())

    @property
    def accuracy(self) -> float:
        return float(self._counts[0].sum() / self.clips)

    @property
    def interval(self) -> tuple[float, float]:
        return accuracy_interval(*self._counts)

    @property
    def gain(self) -> float:
        """Over the unadapted model, on the same clips."""
        return (
            self.accuracy - sum(int(self.unadapted[name].sum()) for name in self.hits) / self.clips
        )

    @cached_property
    def p_value(self) -> float:
        gains = [(own - self.unadapted[name]).sum(axis=0) for name, own in self.hits.items()]
        return paired_p_value(gains)

    def accuracy_and_gain(self, is_enrolled: bool) -> tuple[float, float] | None:
        """On the clips whose word was enrolled, or on the others. None if there are none."""
        both = np.hstack(
            [
                np.array([run.hits, self.unadapted[run.subject.name]])[
                    :, run.is_enrolled == is_enrolled
                ]
                for run in self.succeeded
            ]
        )
        return (
            (float(both[0].mean()), float(both[0].mean() - both[1].mean())) if both.size else None
        )

    @cached_property
    def trade_off(self) -> tuple[np.ndarray, np.ndarray] | None:
        """False accepts and misses. None unless some best answers are right and some are not."""
        best, said = self._each("best"), np.hstack([run.subject.answers for run in self.succeeded])
        is_right = (best == said) & (said != NO_WORD)
        has_both = is_right.any() and not is_right.all()
        return trade_off(self._each("confidences"), is_right) if has_both else None

    @property
    def equal_error_rate(self) -> float | None:
        return equal_error_rate(*self.trade_off) if self.trade_off else None

    @property
    def word_error_rate(self) -> float | None:
        words = self._each("word_counts").sum()
        return float(self._each("word_errors").sum() / words) if words else None

    def _each(self, figure: str) -> np.ndarray:
        """One of an `Outcome`'s figures for each clip, over all runs."""
        return np.hstack([getattr(run.outcome, figure) for run in self.succeeded])

    @property
    def seconds(self) -> float:
        return fmean(run.seconds for run in self.succeeded)

    def mean_of(self, figure: str) -> float:
        """One of the numbers of an `Outcome`."""
        return fmean(getattr(run.outcome, figure) for run in self.succeeded)

    @property
    def failure(self) -> str:
        """How many runs failed, and the commonest cause."""
        if not self.failed:
            return ""
        cause = Counter(run.outcome.failure for run in self.failed).most_common(1)[0][0]
        total = len(self.failed) + len(self.succeeded)
        return f"{len(self.failed)} of {total} runs failed: {cause}"


# For each set and adapter, its points from the smallest size up. The unadapted model comes first.
Curves = dict[str, dict[str, list[Point]]]


def curves_of(all_runs: Sequence[Run]) -> Curves:
    groups = defaultdict(list)
    unadapted: dict[str, dict[str, np.ndarray]] = defaultdict(dict)
    for run in all_runs:
        groups[run.set, run.adapter, run.size].append(run)
        if run.adapter == UNADAPTED:
            unadapted[run.set][run.subject.name] = run.hits
    curves: Curves = {name: {} for name in unadapted}
    for (name, adapter, size), runs in groups.items():
        succeeded = [run for run in runs if not run.outcome.failure]
        failed = [run for run in runs if run.outcome.failure]
        point = Point(name, adapter, size, succeeded, failed, unadapted[name])
        curves[name].setdefault(adapter, []).append(point)
    return curves


def points_of(curves: Curves) -> list[Point]:
    return [point for own in curves.values() for curve in own.values() for point in curve]


def confusions(point: Point, sweep: Sweep) -> Counter[tuple[str, str | None]]:
    """How often each word was heard as each other one, or as none."""
    choices = sweep.benches[point.set].choices
    return Counter(
        (said, None if heard == NO_WORD else choices.text(heard))
        for run in point.succeeded
        for said, heard, hit in zip(run.subject.said, run.outcome.heard, run.hits, strict=True)
        if not hit
    )
