"""A sweep's figures. They use no pyplot, so they need no display and leave no global state."""

import io
import math
import warnings
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator
from scipy.special import ndtri

from recognizer.evaluation.experiment import UNADAPTED
from recognizer.evaluation.summary import Curves, Point

MOST_SPEAKER_PANELS = 60

_COLOURS = (
    *("#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9"),
    *("#7b3294", "#8c6d31", "#000000", "#a6b800", "#e7298a"),
)
_MARKERS = "osD^Pp<X>h"  # so that the curves can be told apart in grey, too
_BASELINE: dict[str, Any] = {"color": "0.35", "linestyle": "--", "linewidth": 1}
_MOST_CURVES_WITH_INTERVALS = 2  # the bars of more would hide the curves
_PERCENTS = (1, 2, 5, 10, 20, 40, 60, 80)
_DEEPEST = 15  # points under the unadapted model; one collapsed method must not flatten the rest
_STYLE: Any = {
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "0.92",
    "text.parse_math": False,  # a name may hold dollar signs
    "svg.hashsalt": "isoword",
}


class _InlineFigure(Figure):
    def _repr_png_(self) -> bytes:
        """Shows it in a notebook, which otherwise does that only for pyplot's figures."""
        return render(self, "png")


def accuracy_figure(curves: Curves, *, by_seconds: bool = False) -> Figure:
    """A panel for each set: accuracy against the amount of enrollment."""
    with _styled():
        width = 5.4 if len(curves) == 1 else 3.3
        across = 3 if len(curves) <= 6 else 4
        figure, panels = _panels(len(curves), across, width, 3.4)
        for axes, (name, own) in zip(panels, curves.items(), strict=True):
            _draw_set(axes, own, by_seconds)
            axes.set_title(_shortened(name))
            axes.set_xlabel("seconds of enrollment" if by_seconds else own[UNADAPTED][0].size_label)
        for axes in panels[::across]:
            axes.set_ylabel("word accuracy (%)")
        _add_legend(figure, list(next(iter(curves.values()))))
    return figure


def speakers_figure(own: dict[str, list[Point]]) -> Figure:
    """A panel for each speaker of one set, those that the unadapted model serves worst first."""
    (base,), *adapted = own.values()
    speakers = sorted(base.hits, key=lambda name: base.hits[name].mean())[:MOST_SPEAKER_PANELS]
    with _styled():
        scale = 1.5 if len(speakers) <= 3 else 1
        figure, panels = _panels(len(speakers), 5, 2.0 * scale, 1.8 * scale)
        for axes, speaker in zip(panels, speakers, strict=True):
            axes.axhline(100 * base.hits[speaker].mean(), **_BASELINE)
            for number, curve in enumerate(adapted):
                accuracies = [100 * np.mean(each.hits.get(speaker, np.nan)) for each in curve]
                axes.plot([each.size for each in curve], accuracies, **_look(number))
            _log_axis(axes, [point.size for curve in adapted for point in curve], most=6)
            axes.set_ylim(top=min(axes.get_ylim()[1], 101))
            axes.set_title(_shortened(speaker))
        figure.supxlabel(base.size_label, fontsize=9)
        figure.supylabel("word accuracy (%)", fontsize=9)
        _add_legend(figure, list(own))
    return figure


def trade_off_figure(curves: Curves) -> Figure:
    """A panel for each set: misses against false accepts, at each adapter's largest size.

    The axes are normal deviates: Martin, Doddington, Kamm, Ordowski and Przybocki (1997), "The DET
    curve in assessment of detection task performance".
    """
    with _styled():
        side = 4.0 if len(curves) == 1 else 3.3
        figure, panels = _panels(len(curves), 3 if len(curves) <= 6 else 4, side, side)
        for axes, (name, own) in zip(panels, curves.items(), strict=True):
            for number, curve in enumerate(own.values(), -1):
                last = next((each for each in reversed(curve) if each.succeeded), None)
                if last and last.trade_off:
                    look = _look(number) if last.size else _BASELINE
                    axes.plot(
                        *ndtri(np.clip(last.trade_off, 1e-4, 1 - 1e-4)), **look, markevery=0.15
                    )
            if not axes.lines:
                axes.text(0.5, 0.5, "no errors", ha="center", transform=axes.transAxes)
            ticks, ends = ndtri(np.array(_PERCENTS) / 100), ndtri([0.003, 0.9])
            axes.plot(ends, ends, color="0.8", linewidth=0.7, zorder=1)
            axes.set(
                title=_shortened(name), xlim=ends, ylim=ends, xlabel="wrong answers accepted (%)"
            )
            axes.set_xticks(ticks, map(str, _PERCENTS))
            axes.set_yticks(ticks, map(str, _PERCENTS))
            axes.set_ylabel("right answers missed (%)")
        _add_legend(figure, list(next(iter(curves.values()))))
    return figure


def confusions_figure(confusions: Counter[tuple[str, str | None]], title: str) -> Figure:
    """A bar for each of the commonest pairs of what was said and what was heard."""
    commonest = confusions.most_common(15)
    names = [_shortened(f"{said} → {heard or 'none'}") for (said, heard), _ in commonest]
    with _styled():
        figure, (axes,) = _panels(1, 1, 5.4, 1 + 0.22 * len(commonest))
        axes.barh(range(len(names)), [count for _, count in commonest], color=_COLOURS[0])
        axes.set_yticks(range(len(names)), names)
        axes.invert_yaxis()
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.grid(False, axis="y")
        axes.set(title=title, xlabel="clips", ylabel="said → heard")
    return figure


def render(figure: Figure, kind: str) -> bytes:
    """The bytes of a "png" or an "svg" file."""
    buffer = io.BytesIO()
    with _styled():
        figure.savefig(buffer, format=kind, dpi=150, metadata={"Date": None})
    return buffer.getvalue()


@contextmanager
def _styled() -> Iterator[None]:
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        # A name in a script that the font lacks shows as boxes; the report's tables have it whole.
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        yield


def _panels(count: int, across: int, width: float, height: float) -> tuple[Figure, list[Axes]]:
    columns, rows = min(count, across), math.ceil(count / across)
    figure = _InlineFigure((columns * width, rows * height), layout="constrained")
    return figure, [figure.add_subplot(rows, columns, number + 1) for number in range(count)]


def _draw_set(axes: Axes, own: dict[str, list[Point]], by_seconds: bool) -> None:
    (base,), *adapted = own.values()
    measured = [point for curve in own.values() for point in curve if point.succeeded]
    with_intervals = len(adapted) <= _MOST_CURVES_WITH_INTERVALS
    spans = 100 * np.array(
        [each.interval if with_intervals else each.accuracy for each in measured]
    )
    floor, ceiling = max(spans.min(), 100 * base.accuracy - _DEEPEST), spans.max()
    margin = 0.05 * max(ceiling - floor, 4)
    axes.set_ylim(floor - margin, ceiling + margin)
    axes.axhline(100 * base.accuracy, **_BASELINE)

    seconds = {point.size: point.seconds for point in measured if point.size}
    sizes = sorted({point.size for curve in adapted for point in curve})
    # The curves stand side by side, or their intervals would hide each other.
    room = min([1.1, *(math.sqrt(larger / smaller) for smaller, larger in pairwise(sizes))])
    for number, curve in enumerate(adapted):
        aside = room ** ((number + 0.5) / len(adapted) - 0.5) if with_intervals else 1
        if by_seconds:
            placed = [(aside * seconds[each.size], each) for each in curve if each.size in seconds]
        else:
            placed = [(aside * each.size, each) for each in curve]
        _draw_curve(axes, placed, floor, with_intervals, _look(number))
    if by_seconds:
        _log_axis(axes, list(seconds.values()), label=lambda value: f"{float(f'{value:.2g}'):g}")
    else:
        _log_axis(axes, sizes)


def _draw_curve(
    axes: Axes,
    placed: Sequence[tuple[float, Point]],
    floor: float,
    with_intervals: bool,
    look: dict[str, Any],
) -> None:
    """A point with failed runs is hollow, or a cross if all failed, and is not joined up."""
    heights = [np.nan if point.failed else 100 * point.accuracy for _, point in placed]
    axes.plot([x for x, _ in placed], heights, **look)
    colour = look["color"]
    for x, point in placed:
        if not point.succeeded:
            axes.plot(x, floor, "x", color=colour, markersize=5)
        elif 100 * point.accuracy < floor:
            axes.plot(x, floor, "v", color=colour, markersize=5)
        else:
            if with_intervals:
                low, high = point.interval
                axes.vlines(x, 100 * low, 100 * high, colour, linewidth=0.7, alpha=0.4)
            if point.failed:
                axes.plot(x, 100 * point.accuracy, markerfacecolor="white", **look)


def _look(number: int) -> dict[str, Any]:
    colour, marker = _COLOURS[number % len(_COLOURS)], _MARKERS[number % len(_MARKERS)]
    return {"color": colour, "marker": marker, "markersize": 3.5, "linewidth": 1.2}


def _log_axis(
    axes: Axes, values: Sequence[float], most: int = 10, label: Callable[[float], str] = str
) -> None:
    """With a tick at each value, unless it would crowd a larger one."""
    ordered = sorted(set(values)) or [1]
    least_ratio = (ordered[-1] / ordered[0]) ** (1 / (1.5 * most))
    ticks = ordered[-1:]
    for value in reversed(ordered[:-1]):
        ticks += [value] if value * least_ratio <= ticks[-1] else []
    axes.set_xscale("log")
    axes.set_xlim(ordered[0] / 1.25, ordered[-1] * 1.25)
    axes.set_xticks(ticks, [label(tick) for tick in ticks])
    axes.minorticks_off()


def _add_legend(figure: Figure, names: Sequence[str]) -> None:
    """To the right of the panels, in room that is added for it."""
    lines = [Line2D([], [], **_look(number)) for number in range(len(names) - 1)]
    labels = [_shortened(name) for name in names if name != UNADAPTED]
    lines, labels = [*lines, Line2D([], [], **_BASELINE)], [*labels, "unadapted"]
    drawn = [line for axes in figure.axes for line in axes.lines]
    for marker, meaning in (("v", "below the axis"), ("x", "failed")):
        if any(line.get_marker() == marker for line in drawn):
            lines.append(Line2D([], [], marker=marker, color="0.35", linestyle="", markersize=5))
            labels.append(meaning)
    if any(line.get_markerfacecolor() == "white" for line in drawn):
        lines.append(Line2D([], [], marker="o", color="0.35", linestyle="", mfc="white", ms=4))
        labels.append("some runs failed")
    columns = math.ceil(len(labels) / int(5 * figure.get_figheight()))
    figure.set_figwidth(figure.get_figwidth() + columns * (0.6 + 0.07 * max(map(len, labels))))
    figure.legend(lines, labels, loc="outside right center", frameon=False, ncols=columns)


def _shortened(name: str, most: int = 40) -> str:
    text = "".join(character if character.isprintable() else " " for character in name)
    return text if len(text) <= most else f"{text[: most // 2 - 1]}…{text[-most // 2 :]}"
