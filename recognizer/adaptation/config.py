"""Adapter configs: one adapter with its settings, or a chain of them, and the streams to adapt."""

import logging
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields, is_dataclass, replace
from pathlib import Path
from typing import Any

from recognizer.adaptation.adaptations import Steps
from recognizer.adaptation.adapter import Adaptation, Adapter
from recognizer.adaptation.enrollment import Enrollment
from recognizer.adaptation.registry import adapter_class, adapter_names, name_of
from recognizer.errors import ConfigError, NoSpeakerSpaceError
from recognizer.files.bundled import bundled_configs, find_config
from recognizer.files.disk import PathLike
from recognizer.files.settings import build_settings, read_yaml
from recognizer.hmm.model import AcousticModel
from recognizer.hmm.streams import STREAM_KINDS

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class OnStream(Adapter):
    """A stage that names its stream, and leaves the others as they are."""

    adapter: Adapter
    stream: str

    def adapt(self, model: AcousticModel, enrollment: Enrollment) -> Adaptation:
        is_named = model.first_stream.kind == self.stream
        return self.adapter.adapt(model, enrollment) if is_named else Steps()


@dataclass(frozen=True)
class Chain(Adapter):
    """Each stage starts from the result of the one before, and aligns the enrollment again."""

    stages: tuple[Adapter, ...] = ()
    weigh_streams: bool = False  # afterwards, held-out takes choose the streams' weights

    def adapt(self, model: AcousticModel, enrollment: Enrollment) -> Adaptation:
        steps, enrollment = [], replace(enrollment, before_chain=enrollment.unadapted(model))
        for stage in self.stages:
            if isinstance(stage, OnStream) and stage.stream != model.first_stream.kind:
                continue
            if not (enrollment.clips or adds_words(stage)):  # there are only sounds
                continue
            name = _settings_of(stage)["adapter"]
            if model.other_densities is not None:
                raise ConfigError(f"{name} cannot follow a stage with discrete densities")
            try:
                steps.append(stage.adapt(model, enrollment))
            except NoSpeakerSpaceError as problem:
                logger.warning("the %s stage is left out: %s", name, problem)
                continue
            model = steps[-1].apply(model)
        return Steps(tuple(steps))


@dataclass(frozen=True)
class Config:
    name: str
    adapter: Adapter

    @property
    def settings(self) -> dict[str, Any]:
        """Every setting, defaults too, as YAML would give them."""
        return _settings_of(self.adapter)


ConfigSource = PathLike | Mapping[str, Any] | Adapter | Config


def load_config(
    source: ConfigSource, overrides: Mapping[str, Any] | None = None, *, base: Path = Path()
) -> Config:
    """A config from a bundled or an adapter's name, a YAML file, a mapping or an adapter.

    An override's key is a setting, or ADAPTER.SETTING to pick among the stages of a chain.
    File names in a mapping or an override are relative to `base`.
    """
    folder = base
    if isinstance(source, Adapter):
        source = Config(name_of(source), source)
    if isinstance(source, Config):
        if not overrides:
            return source
        name, where, settings = source.name, source.name, source.settings
    elif isinstance(source, Mapping):
        name = where = str(source.get("adapter", "chain"))
        settings = dict(source)
    elif source not in bundled_configs("adapters") and source in adapter_names():
        name, where, settings = str(source), str(source), {"adapter": source}
    else:
        path = find_config("adapters", source)
        name, where, settings, folder = path.stem, str(source), read_yaml(path), path.parent

    stages = [_with_full_paths(stage, folder, where) for stage in _stages_in(settings, where)]
    for key, value in (overrides or {}).items():
        if key == "weigh_streams" and "stages" in settings:
            settings[key] = value
        else:
            _override(stages, key, value, where)
    adapters = tuple(_build(_with_full_paths(stage, base, where), where) for stage in stages)
    if "stages" not in settings:
        return Config(name, adapters[0])
    options = {key: value for key, value in settings.items() if key != "stages"}
    return Config(name, replace(build_settings(Chain, options, where=where), stages=adapters))


def adds_words(adapter: Adapter) -> bool:
    if isinstance(adapter, Chain):
        return any(map(adds_words, adapter.stages))
    return (adapter.adapter if isinstance(adapter, OnStream) else adapter).adds_words


def without_word_models(adapter: Adapter) -> Adapter:
    """For work that asks only what becomes of the phone models."""
    stages = adapter.stages if isinstance(adapter, Chain) else (adapter,)
    return Chain(tuple(stage for stage in stages if not adds_words(stage)))


def for_streams_of(model: AcousticModel, adapter: Adapter) -> Adapter:
    """If the model has no stream that any stage adapts, the stages adapt those that it has."""
    stages = adapter.stages if isinstance(adapter, Chain) else (adapter,)
    kinds = [stream.kind for stream in model.feature_streams]
    idle = [each for each in stages if isinstance(each, OnStream) and each.stream not in kinds]
    if len(idle) < len(stages):
        return adapter
    logger.warning("%s has no %s stream; its own is adapted instead", model.name, idle[0].stream)
    return Chain(tuple(each.adapter for each in idle))


def _settings_of(adapter: Adapter) -> dict[str, Any]:
    if isinstance(adapter, Chain):
        stages = [_settings_of(stage) for stage in adapter.stages]
        return {"stages": stages, "weigh_streams": adapter.weigh_streams}
    if isinstance(adapter, OnStream):
        return {**_settings_of(adapter.adapter), "stream": adapter.stream}
    return {"adapter": name_of(adapter), **(asdict(adapter) if is_dataclass(adapter) else {})}


def _stages_in(settings: dict[str, Any], where: str) -> list[dict[str, Any]]:
    stages = settings.get("stages", [settings])
    if not (
        isinstance(stages, list)
        and stages
        and all(isinstance(stage, dict) and "adapter" in stage for stage in stages)
    ):
        raise ConfigError(f"{where}: give `adapter: NAME`, or `stages:` with a list of those")
    return stages


def _fields_of(stage: Mapping[str, Any], where: str) -> tuple[Any, ...]:
    try:
        return fields(adapter_class(stage["adapter"]))  # type: ignore[arg-type]
    except ConfigError as problem:
        raise ConfigError(f"{where}: {problem}") from None


def _with_full_paths(stage: dict[str, Any], folder: Path, where: str) -> dict[str, Any]:
    """So that a stored config still finds its files from another folder."""

    def full(value: Any) -> Any:
        if isinstance(value, list | tuple):
            return [full(item) for item in value]
        is_name = isinstance(value, str | Path) and value != "bundled"
        return str((folder / value).absolute()) if is_name else value

    paths = {field.name for field in _fields_of(stage, where) if field.metadata.get("path")}
    return {key: full(value) if key in paths else value for key, value in stage.items()}


def _override(stages: list[dict[str, Any]], key: str, value: Any, where: str) -> None:
    adapter, _, setting = key.rpartition(".")
    known, found = [], False
    for stage in stages:
        names = [field.name for field in _fields_of(stage, where)]
        known += [f"{stage['adapter']}.{name}" if len(stages) > 1 else name for name in names]
        if setting in (*names, "stream") and adapter in ("", stage["adapter"]):
            stage[setting], found = value, True
    if not found:
        listed = ", ".join(dict.fromkeys(known)) or "none"
        raise ConfigError(f"{where}: unknown setting {key!r}; the settings are {listed}")


def _build(stage: dict[str, Any], where: str) -> Adapter:
    settings = {key: value for key, value in stage.items() if key != "adapter"}
    has_its_own = any(field.name == "stream" for field in _fields_of(stage, where))
    stream = None if has_its_own else settings.pop("stream", None)
    adapter = build_settings(adapter_class(stage["adapter"]), settings, where=where)
    if stream not in (None, *STREAM_KINDS):
        raise ConfigError(f"{where}: stream must be {' or '.join(STREAM_KINDS)}, not {stream!r}")
    return adapter if stream is None else OnStream(adapter, stream)
