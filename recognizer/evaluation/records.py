"""A sweep as rows, for programs: the content of each CSV file."""

import csv
import io
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict
from typing import Any

from recognizer.evaluation.choices import NO_WORD
from recognizer.evaluation.findings import Findings
from recognizer.evaluation.groups import values_of
from recognizer.evaluation.summary import Curves, Point, points_of
from recognizer.evaluation.sweep import Run, Sweep

Row = dict[str, Any]

RESULT_COLUMNS = (
    *("adapter", "size", "speaker", "clips", "correct", "accuracy", "rejected", "set", "repeat"),
    *("enrollment_seconds", "parameters", "adapt_seconds", "decode_seconds", "status", "cause"),
    *("unit", "enrolled_clips", "enrolled_correct"),
)
SUMMARY_COLUMNS = (
    *("set", "adapter", "size", "speakers", "clips", "accuracy", "low", "high", "gain", "p_value"),
    *("enrollment_seconds", "parameters", "adapt_seconds", "failed_runs", "cause", "unit"),
    *("enrolled_accuracy", "enrolled_gain", "other_accuracy", "other_gain"),
    *("equal_error_rate", "word_error_rate"),
)
COMPARISON_COLUMNS = ("set", "size", "first", "second", "difference", "p_value", "p_holm")
FOLD_COLUMNS = ("set", "adapter", "size", "fold", "chosen", "speakers", "clips", "correct")
CLIP_COLUMNS = (
    *("set", "adapter", "size", "speaker", "repeat", "path", "said", "heard", "confidence"),
    *("rejected", "correct", "enrolled"),
)
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def result_records(runs: Iterable[Run]) -> list[Row]:
    return [dict.fromkeys(RESULT_COLUMNS) | _result_row(run) for run in runs]


def summary_records(curves: Curves) -> list[Row]:
    return [dict.fromkeys(SUMMARY_COLUMNS) | _summary_row(point) for point in points_of(curves)]


def group_records(found: Findings) -> Iterator[Row]:
    for column, curves in found.groups.items():
        panels = values_of(found.sweep, column)
        for row in summary_records(curves):
            name, value = panels[row["set"]]
            yield row | {"column": column, "value": value, "set": name}


def comparison_records(found: Findings) -> list[Row]:
    return [
        {"set": name, "size": size, **asdict(each)}
        for name, by_size in found.rankings.items()
        for size, ranking in by_size.items()
        for each in ranking.comparisons
    ]


def fold_records(found: Findings) -> Iterator[Row]:
    for fold in found.folds:
        first, hits = fold.runs[0], [run.hits for run in fold.runs]
        speakers = " ".join(dict.fromkeys(run.subject.name for run in fold.runs))
        counts = sum(map(len, hits)), sum(int(each.sum()) for each in hits)
        cells = first.set, first.adapter, first.size, fold.number, fold.chosen, speakers, *counts
        yield dict(zip(FOLD_COLUMNS, cells, strict=True))


def clip_records(sweep: Sweep) -> Iterator[Row]:
    """`heard` is the best answer, even if it was rejected."""
    for run in sweep.runs:
        subject, outcome, enrolled = run.subject, run.outcome, run.is_enrolled
        own = run.set, run.adapter, run.size, subject.name, run.repeat
        for n, hit in enumerate(run.hits.tolist()):
            cells = subject.sources[n], subject.said[n], outcome.texts[n], outcome.confidences[n]
            flags = map(int, (outcome.heard[n] == NO_WORD, hit, enrolled[n]))
            yield dict(zip(CLIP_COLUMNS, (*own, *cells, *flags), strict=True))


def as_csv(columns: Iterable[str], rows: Iterable[Mapping[str, Any]]) -> bytes:
    text = io.StringIO()
    writer = csv.DictWriter(text, list(columns), lineterminator="\n")
    writer.writeheader()
    writer.writerows({key: _csv_cell(value) for key, value in row.items()} for row in rows)
    return text.getvalue().encode(errors="backslashreplace")


def _result_row(run: Run) -> dict[str, Any]:
    outcome, hits = run.outcome, run.hits
    row = {
        "adapter": run.adapter,
        "size": run.size,
        "speaker": run.subject.name,
        "clips": len(hits),
        "correct": int(hits.sum()),
        "set": run.set,
        "repeat": run.repeat,
        "enrollment_seconds": run.seconds,
        "unit": run.unit,
    }
    if outcome.failure:
        return row | {"status": "failed", "cause": outcome.failure}
    return row | {
        "accuracy": float(hits.mean()),
        "rejected": outcome.heard.count(NO_WORD),
        "parameters": outcome.parameters,
        "adapt_seconds": outcome.adapt_seconds,
        "decode_seconds": outcome.decode_seconds,
        "status": "ok",
        "enrolled_clips": int(run.is_enrolled.sum()),
        "enrolled_correct": int(hits[run.is_enrolled].sum()),
    }


def _summary_row(point: Point) -> dict[str, Any]:
    row = {"set": point.set, "adapter": point.adapter, "size": point.size, "unit": point.unit}
    row |= {"speakers": len(point.hits), "failed_runs": len(point.failed), "cause": point.failure}
    if not point.succeeded:
        return row | {"clips": 0}
    for kind, is_enrolled in ("enrolled", True), ("other", False):
        if part := point.accuracy_and_gain(is_enrolled):
            row |= {f"{kind}_accuracy": part[0], f"{kind}_gain": part[1]}
    return row | {
        "equal_error_rate": point.equal_error_rate,
        "word_error_rate": point.word_error_rate,
        "clips": point.clips,
        "accuracy": point.accuracy,
        "low": point.interval[0],
        "high": point.interval[1],
        "gain": point.gain,
        "p_value": point.p_value,
        "enrollment_seconds": point.seconds,
        "parameters": round(point.mean_of("parameters")),
        "adapt_seconds": point.mean_of("adapt_seconds"),
    }


def _csv_cell(value: Any) -> Any:
    if isinstance(value, str) and value.startswith(_FORMULA_STARTS):
        return f"'{value}"  # or a spreadsheet would run it
    return f"{value:.6g}" if isinstance(value, float) else value
