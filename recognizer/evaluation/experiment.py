"""Experiments: which adapters a sweep measures, on which recordings, at which sizes."""

import json
import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, fields, replace
from itertools import product
from pathlib import Path
from typing import Any

from recognizer.adaptation.adapter import Adapter
from recognizer.adaptation.config import Config, load_config
from recognizer.adaptation.registry import adapter_names
from recognizer.data import FOLDER
from recognizer.errors import ConfigError
from recognizer.files.bundled import bundled_configs, find_config
from recognizer.files.disk import PathLike
from recognizer.files.settings import build_settings, read_yaml, require
from recognizer.hmm.model_file import bundled_name
from recognizer.home.home import is_url

UNADAPTED = "none"
_UNADAPTED_CONFIG = (UNADAPTED, {"adapter": UNADAPTED})
_DEMO_FOLDER = FOLDER / "demo"
_FILE_KEYS = ("enroll", "test", "words", "sentences", "home", "model", "lexicon")
_MOST_GRID_POINTS = 1000
_MOST_REPEATS = 1000

Grid = Mapping[str, Sequence[Any]]


@dataclass(frozen=True)
class SpeechSet:
    """Speakers' enrollment and test clips, and what recognises them. It is one panel of a plot."""

    enroll: str
    test: str
    words: str | None = None
    sentences: str | tuple[str, ...] | None = None  # templates, in place of the words
    model: str | None = None
    lexicon: str | None = None
    sizes: tuple[int, ...] = (1, 2, 5, 10, 20)
    home: str | None = None  # with or without sentences
    takes: tuple[int, ...] = ()  # in place of the sizes: how many of each word to enroll

    def __post_init__(self) -> None:
        has_templates = bool(self.sentences or self.home)
        require(bool(self.words) != has_templates, "needs either 'words' or 'sentences'")
        require(self.sizes and min(self.sizes) >= 0, "sizes must be numbers of words, such as 1,5")
        require(min(self.takes, default=1) > 0, "takes must be numbers from 1, such as 1,2,3")

    def inside(self, folder: Path) -> "SpeechSet":
        named = {key: value for key in _FILE_KEYS if (value := getattr(self, key)) is not None}
        paths: dict[str, Any] = {key: _full(folder, key, value) for key, value in named.items()}
        # Size 0 is the unadapted model, which every sweep measures.
        sizes, takes = (tuple(sorted(set(each) - {0})) for each in (self.sizes, self.takes))
        return replace(self, sizes=sizes, takes=takes, **paths)


@dataclass(frozen=True)
class Experiment:
    sets: dict[str, SpeechSet]
    configs: tuple[Config, ...]
    repeats: int = 0  # shuffles of the enrollment; 0 takes its rows in order
    seed: int = 0
    threshold: float = 0.0
    unlabelled: bool = False  # also measure each config with the enrollment's labels hidden
    title: str = "Accuracy against enrollment"
    by: tuple[str, ...] = ()  # columns of the test manifests, which split the results
    folds: int = 5  # of the speakers, for choosing among a grid's points

    def __post_init__(self) -> None:
        require(self.sets, "sets must name at least one set of recordings")
        require(0 <= self.repeats <= _MOST_REPEATS, f"repeats must be from 0 to {_MOST_REPEATS}")
        require(self.folds >= 2, "folds must be at least 2")
        require(self.seed >= 0, "seed cannot be negative")
        require(0 <= self.threshold <= 1, "threshold must be from 0 to 1")
        names = Counter([UNADAPTED, *(name for name, _, _ in self.curves)])
        name, count = names.most_common(1)[0]
        require(count == 1, f"two configs are named {name!r}; give each a name of its own")

    @property
    def curves(self) -> list[tuple[str, Config, bool]]:
        """Each one's name, its config, and whether it is given the labels."""
        ways = {"": True, " unlabelled": False} if self.unlabelled else {"": True}
        return [
            (config.name + suffix, config, labelled)
            for config in self.configs
            for suffix, labelled in ways.items()
        ]

    @property
    def settings(self) -> dict[str, Any]:
        """An experiment file's content that runs this again, with every default written out."""
        return {
            "title": self.title,
            "sets": {name: asdict(each) for name, each in self.sets.items()},
            "repeats": self.repeats,
            "seed": self.seed,
            "threshold": self.threshold,
            "unlabelled": self.unlabelled,
            "by": self.by,
            "folds": self.folds,
            "configs": [{"name": config.name, **config.settings} for config in self.configs],
        }


@dataclass(frozen=True)
class _ConfigEntry:
    """The keys of an item of `configs` that are not its adapter's settings."""

    name: str | None = None
    config: str | None = None
    grid: dict[str, tuple[Any, ...]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        require(self.name != "", "name cannot be empty")


def load_experiment(
    source: PathLike | None,
    overrides: Mapping[str, Any] | None = None,
    *,
    grid: Grid | None = None,
    data: PathLike | None = None,
) -> Experiment:
    """An experiment from a YAML file or a bundled name, from `overrides` alone, or from both.

    The file's paths are relative to `data`: by default its own folder, or for a bundled experiment
    the current one. `grid` varies a setting in every config that has it.
    """
    where, settings, folder = "sweep", {}, Path.cwd()
    if source is not None:
        path = find_config("experiments", source)
        where, settings = str(source), read_yaml(path)
        if source not in bundled_configs("experiments"):
            folder = path.parent
        known = [each.name for kind in (SpeechSet, Experiment) for each in fields(kind)] + ["data"]
        if unknown := settings.keys() - set(known):
            listed = ", ".join(known)
            raise ConfigError(
                f"{where}: unknown setting {min(unknown)!r}; the settings are {listed}"
            )
        stated = str(settings.pop("data", "."))
        folder = _DEMO_FOLDER if stated == "bundled" else folder / stated
    folder = Path(data or folder).absolute()

    given = dict(overrides or {})
    given |= {key: _full(Path.cwd(), key, given[key]) for key in _FILE_KEYS if key in given}
    configs_folder = Path.cwd() if "configs" in given else folder
    if "sizes" in given and given.setdefault("takes", []):
        raise ConfigError("sweep: give sizes or takes, not both")
    settings |= given
    entries = settings.get("configs", ["auto"])
    if not (isinstance(entries, list) and entries):
        raise ConfigError(f"{where}: configs must be a list, such as [mllr, eigenvoice]")
    configs = [each for entry in entries for each in _configs_of(entry, configs_folder, where)]
    configs = [each for each in configs if (each.name, each.settings) != _UNADAPTED_CONFIG]
    settings["configs"] = _vary_all(configs, grid or {})

    if isinstance(by := settings.get("by"), str | list):
        names = [by] if isinstance(by, str) else by
        settings["by"] = list(dict.fromkeys(str(name).strip().lower() for name in names))

    shared = {key: settings.pop(key) for key in (*_FILE_KEYS, "sizes", "takes") if key in settings}
    forced = {key: value for key, value in given.items() if key in shared}
    sets = settings.get("sets", {Path(folder, str(shared.get("test"))).parent.name: {}})
    if not (isinstance(sets, dict) and all(isinstance(own, dict) for own in sets.values())):
        raise ConfigError(f"{where}: sets must be lines of `NAME: {{enroll:, test:, words:}}`")
    settings["sets"] = {
        name: build_settings(SpeechSet, shared | own | forced, where=where).inside(folder)
        for name, own in sets.items()
    }
    return build_settings(Experiment, settings, where=where)


def _full(folder: Path, key: str, value: Any) -> Any:
    """A file's whole path. A bundled model keeps its name, and a home its address."""
    if key == "sentences" and isinstance(value, list | tuple):
        return tuple(_full(folder, key, each) for each in value)
    if not isinstance(value, str | Path):
        raise ConfigError(f"sweep: {key} must be a path, since each worker opens it")
    is_no_file = (key == "model" and bundled_name(value)) or (key == "home" and is_url(value))
    return str(value if is_no_file else folder / value)


def _configs_of(item: Any, folder: Path, where: str) -> list[Config]:
    """A name or a file, or a mapping: `config` and its changes, or `adapter`, or `stages`."""
    settings = dict(item) if isinstance(item, dict) else {"config": item}
    own = {key: settings.pop(key) for key in ("name", "config", "grid") if key in settings}
    adapter = own.pop("config") if isinstance(own.get("config"), Adapter) else None
    if isinstance(own.get("config"), Path):
        own["config"] = str(own["config"])
    entry = build_settings(_ConfigEntry, own, where=f"{where}: configs")
    if adapter is not None:
        config = load_config(adapter, settings, base=folder)
    elif entry.config is None:
        config = load_config(settings, base=folder)
    else:
        is_name = entry.config in (*bundled_configs("adapters"), *adapter_names())
        is_file = not is_name and (folder / entry.config).exists()
        source = folder / entry.config if is_file else entry.config
        config = load_config(source, settings, base=folder)
    return _vary(replace(config, name=entry.name or config.name), entry.grid, folder)


def _vary_all(configs: Sequence[Config], grid: Grid) -> list[Config]:
    for key, values in grid.items():
        if configs and not any(_has_setting(config, key) for config in configs):
            load_config(configs[0], {key: values})  # refuses it, and lists the known settings
    return [
        varied
        for config in configs
        for varied in _vary(config, {k: v for k, v in grid.items() if _has_setting(config, k)})
    ]


def _has_setting(config: Config, key: str) -> bool:
    adapter, _, setting = key.rpartition(".")
    stages = config.settings.get("stages", [config.settings])
    own = (stage for stage in stages if adapter in ("", stage["adapter"]))
    return key in config.settings or any(setting in (*stage, "stream") for stage in own)


def _vary(config: Config, grid: Grid, folder: Path = Path()) -> list[Config]:
    """One config for each point of the grid, named after the settings that vary."""
    if not 1 <= math.prod(map(len, grid.values())) <= _MOST_GRID_POINTS:
        raise ConfigError(f"{config.name}: a grid must have from 1 to {_MOST_GRID_POINTS} points")
    configs = []
    for values in product(*grid.values()):
        point = dict(zip(grid, values, strict=True))
        labels = [f"{key}={_written(point[key])}" for key in grid if len(grid[key]) > 1]
        varied = load_config(config, point, base=folder)
        configs.append(replace(varied, name=" ".join([config.name, *labels])))
    return configs


def grid_of(curve: str) -> str | None:
    """The name of the tuned curve, if this is one of a grid's points, which are named KEY=VALUE."""
    found = re.fullmatch(r"(.+?) [\w.-]+=.*?( unlabelled)?", curve)
    return found and f"{found[1]} tuned{found[2] or ''}"


def _written(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, default=str)
