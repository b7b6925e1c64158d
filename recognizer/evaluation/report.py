"""Writing a sweep's folder: its tables, its plots, and one page that holds them all."""

import base64
import json
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import jinja2
import yaml
from matplotlib.figure import Figure

from recognizer import __version__
from recognizer.evaluation import plots, records, tables
from recognizer.evaluation.experiment import Experiment
from recognizer.evaluation.findings import Findings
from recognizer.evaluation.significance import ENOUGH_SPEAKERS
from recognizer.evaluation.summary import confusions
from recognizer.files.disk import PathLike, write_atomically

SETTINGS_FILE = "rerun.yaml"
_CONFUSIONS_SHOWN = 8


def write_report(found: Findings, folder: PathLike) -> None:
    """Write every output but the cache."""
    sweep, folder = found.sweep, Path(folder)
    sheets: dict[str, tuple[Sequence[str], Iterable[records.Row]]] = {
        "results": (records.RESULT_COLUMNS, records.result_records(sweep.runs)),
        "summary": (records.SUMMARY_COLUMNS, records.summary_records(found.curves)),
        "comparisons": (records.COMPARISON_COLUMNS, records.comparison_records(found)),
        "clips": (records.CLIP_COLUMNS, records.clip_records(sweep)),
        "folds": (records.FOLD_COLUMNS, records.fold_records(found)),
        "groups": (("column", "value", *records.SUMMARY_COLUMNS), records.group_records(found)),
    }
    for name, (columns, rows) in sheets.items():
        write_atomically(folder / f"{name}.csv", records.as_csv(columns, rows))
    write_atomically(folder / "tables.md", f"{tables.summary_table(found)}\n".encode())
    write_atomically(folder / "tables.tex", tables.latex_tables(found).encode())
    write_atomically(folder / SETTINGS_FILE, _settings_yaml(sweep.experiment).encode())
    drawings = {}
    for name, figure in _figures(found):
        drawings[name] = plots.render(figure, "svg")
        write_atomically(folder / f"{name}.svg", drawings[name])
        write_atomically(folder / f"{name}.png", plots.render(figure, "png"))
    write_atomically(folder / "report.html", _page(found, drawings).encode())


def _figures(found: Findings) -> Iterator[tuple[str, Figure]]:
    yield "plot", plots.accuracy_figure(found.curves)
    yield "plot-seconds", plots.accuracy_figure(found.curves, by_seconds=True)
    yield "plot-det", plots.trade_off_figure(found.curves)
    for column, curves in found.groups.items():
        yield _plot_by(column), plots.accuracy_figure(curves)


def _plot_by(column: str) -> str:
    return "plot-by-" + re.sub(r"\W", "-", column)[:60]


class _QuotingDumper(yaml.SafeDumper):
    """Quotes whatever starts like a number: we read `1e3` as one, and PyYAML would not quote it."""

    def represent_text(self, text: str) -> yaml.ScalarNode:
        plain = text[:1].isalpha() and text.lower() not in ("true", "false", "null")
        return self.represent_scalar("tag:yaml.org,2002:str", text, None if plain else '"')


_QuotingDumper.add_representer(str, _QuotingDumper.represent_text)


def _settings_yaml(experiment: Experiment) -> str:
    plain = json.loads(json.dumps(experiment.settings, default=str))  # lists for tuples
    return yaml.dump(
        plain, Dumper=_QuotingDumper, sort_keys=False, allow_unicode=True, default_flow_style=None
    )


def _page(found: Findings, drawings: dict[str, bytes]) -> str:
    sweep = found.sweep
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["percent"] = lambda share: "" if share is None else f"{100 * share:.1f}"
    environment.filters["embedded"] = lambda svg: (
        f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}"
    )
    template = Path(__file__).with_name("report.html").read_text(encoding="utf-8")
    return environment.from_string(template).render(
        sweep=sweep,
        found=found,
        plot_by=_plot_by,
        drawings=drawings,
        draw_speakers=lambda own: plots.render(plots.speakers_figure(own), "svg"),
        commonest=lambda point: confusions(point, sweep).most_common(_CONFUSIONS_SHOWN),
        enough_speakers=ENOUGH_SPEAKERS,
        most_panels=plots.MOST_SPEAKER_PANELS,
        settings=_settings_yaml(sweep.experiment),
        settings_file=SETTINGS_FILE,
        version=__version__,
    )
