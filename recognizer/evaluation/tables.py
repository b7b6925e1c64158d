"""A sweep as tables for people: Markdown, which the terminal shows too, and LaTeX."""

import re
from collections.abc import Sequence

from recognizer.evaluation.comparisons import Ranking, rankings
from recognizer.evaluation.experiment import UNADAPTED
from recognizer.evaluation.findings import Findings
from recognizer.evaluation.significance import ALPHA
from recognizer.evaluation.summary import Curves, Point, points_of

_GAINS = (
    f"Accuracy in %. * differs from the unadapted model (paired test, uncorrected p < {ALPHA})."
)
_TIES = "Methods that share a letter in a column are tied (paired tests, Holm's correction)."
_TUNED = "A tuned curve chooses its grid's point on other speakers, and may be quoted."
_LATEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
_LATEX |= {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}"}
_LATEX |= {mark: f"\\{mark}" for mark in "&%$#_{}"}


def summary_table(found: Findings) -> str:
    """Accuracy for each adapter and size, a table for each set and group, and then what failed."""
    parts, key = [], _GAINS
    for name, own in found.with_tuned.items():
        parts += _accuracies(name, own)
        if len(own) > 2 and (by_size := found.rankings[name]):
            rows = [
                [x, *(r.letters.get(x, "") for r in by_size.values())]
                for x in _ranked(own, by_size)
            ]
            parts.append(_markdown([["ties", *map(str, by_size)], *rows]))
            key = f"{_GAINS}\n{_TIES}"
    for name, own in _panels(found.groups).items():
        parts += _accuracies(name, own)
    failures = [
        f"{point.set}, {point.adapter} at {point.size}: {point.failure}"
        for point in points_of(found.curves)
        if point.failed
    ]
    key += f"\n{_TUNED}" * bool(found.folds) + "\n(In brackets) some runs failed." * bool(failures)
    return "\n\n".join([*parts, "\n".join([key, *failures])])


def latex_tables(found: Findings) -> str:
    """One for each set and group. They need the package booktabs."""
    groups = _panels(found.groups)
    ranked = found.rankings | {name: rankings(own) for name, own in groups.items()}
    panels = found.with_tuned | groups
    return "\n".join(_latex(name, own, ranked[name]) for name, own in panels.items())


def _panels(groups: dict[str, Curves]) -> Curves:
    return {name: own for curves in groups.values() for name, own in curves.items()}


def _ranked(own: dict[str, list[Point]], by_size: dict[int, Ranking]) -> list[str]:
    """The curves that were compared, in the experiment's order."""
    return [name for name in own if any(name in each.letters for each in by_size.values())]


def _extent(base: Point) -> str:
    return f"{len(base.hits)} speaker{'s' * (len(base.hits) > 1)}, {base.clips} clips"


def _accuracies(name: str, own: dict[str, list[Point]]) -> list[str]:
    (base,), *adapted = own.values()
    low, high = base.interval
    heading = (
        f"{name}: {_extent(base)}; unadapted ({UNADAPTED}) {base.accuracy:.1%}, "
        f"95% interval {100 * low:.1f} to {100 * high:.1f}"
    )
    if not adapted:
        return [heading]
    header = [base.size_label, *(f"{point.size} " for point in adapted[0])]
    return [heading, _markdown([header, *([x[0].adapter, *map(_cell, x)] for x in adapted)])]


def _cell(point: Point) -> str:
    if not point.succeeded:
        return "failed "
    text = f"{100 * point.accuracy:.1f}"
    return f"({text})" if point.failed else text + ("*" if point.p_value < ALPHA else " ")


def _markdown(rows: Sequence[Sequence[str]]) -> str:
    rows = [[cell.replace("|", r"\|") for cell in row] for row in rows]
    first, *widths = (max(4, *map(len, column)) for column in zip(*rows, strict=True))
    lines = [[row[0].ljust(first), *map(str.rjust, row[1:], widths)] for row in rows]
    lines.insert(1, ["-" * first, *("-" * (width - 1) + ":" for width in widths)])
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _latex(name: str, own: dict[str, list[Point]], by_size: dict[int, Ranking]) -> str:
    def cell(adapter: str, ranking: Ranking) -> str:
        point = next((each for each in ranking.points if each.adapter == adapter), None)
        text = "--" if point is None else f"{100 * point.accuracy:.1f}"
        text = f"({text})" if point and point.failed else text
        return text + (rf"\rlap{{$^{{\mathrm{{{ranking.letters[adapter]}}}}}$}}" if point else "")

    (base,), end = own[UNADAPTED], r" \\"
    rows = [
        " & ".join(
            [
                _escaped("unadapted" if x == UNADAPTED else x),
                *(cell(x, r) for r in by_size.values()),
            ]
        )
        for x in _ranked(own, by_size)
    ]
    caption = f"Accuracy (%) on {name}: {_extent(base)}. {_TIES}"
    lines = [r"\begin{table}", r"\centering", rf"\caption{{{_escaped(caption)}}}"]
    lines += [rf"\begin{{tabular}}{{l*{{{max(len(by_size), 1)}}}{{r@{{\qquad}}}}}}", r"\toprule"]
    lines += [" & ".join([base.size_label, *map(str, by_size)]) + end, r"\midrule"]
    lines += [*(row + end for row in rows), r"\bottomrule", r"\end{tabular}", r"\end{table}", ""]
    return "\n".join(lines)


def _escaped(text: str) -> str:
    return re.sub(".", lambda found: _LATEX.get(found[0], found[0]), " ".join(text.split()))
