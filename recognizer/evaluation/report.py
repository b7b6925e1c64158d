"""Writing a sweep's folder: its tables, its plots, and one page that holds them all."""

import base64
import json
from pathlib import Path

import jinja2
import yaml

from recognizer import __version__
from recognizer.evaluation import plots, tables
from recognizer.evaluation.experiment import Experiment
from recognizer.evaluation.significance import ENOUGH_SPEAKERS
from recognizer.evaluation.summary import Curves, confusions, summarise
from recognizer.evaluation.sweep import Sweep
from recognizer.files.disk import PathLike, write_atomically

SETTINGS_FILE = "rerun.yaml"
_CONFUSIONS_SHOWN = 8


def write_report(sweep: Sweep, folder: PathLike) -> Curves:
    """Write every output but the cache, and return the summary that they show."""
    curves, folder = summarise(sweep), Path(folder)
    write_atomically(folder / "results.csv", tables.results_csv(sweep.runs).encode())
    write_atomically(folder / "summary.csv", tables.summary_csv(curves).encode())
    write_atomically(folder / SETTINGS_FILE, _settings_yaml(sweep.experiment).encode())
    drawings = {}
    for name, by_seconds in (("plot", False), ("plot-seconds", True)):
        figure = plots.accuracy_figure(curves, by_seconds=by_seconds)
        drawings[name] = plots.render(figure, "svg")
        write_atomically(folder / f"{name}.svg", drawings[name])
        write_atomically(folder / f"{name}.png", plots.render(figure, "png"))
    write_atomically(folder / "report.html", _page(sweep, curves, drawings).encode())
    return curves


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


def _page(sweep: Sweep, curves: Curves, drawings: dict[str, bytes]) -> str:
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["percent"] = lambda share: f"{100 * share:.1f}"
    environment.filters["embedded"] = lambda svg: (
        f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}"
    )
    template = Path(__file__).with_name("report.html").read_text(encoding="utf-8")
    return environment.from_string(template).render(
        sweep=sweep,
        curves=curves,
        drawings=drawings,
        draw_speakers=lambda own: plots.render(plots.speakers_figure(own), "svg"),
        commonest=lambda point: confusions(point, sweep).most_common(_CONFUSIONS_SHOWN),
        enough_speakers=ENOUGH_SPEAKERS,
        most_panels=plots.MOST_SPEAKER_PANELS,
        settings=_settings_yaml(sweep.experiment),
        settings_file=SETTINGS_FILE,
        version=__version__,
    )
