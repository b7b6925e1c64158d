"""A house, and the YAML file that describes one."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from recognizer.errors import TextFileError
from recognizer.files.disk import PathLike
from recognizer.files.settings import read_yaml


@dataclass(frozen=True)
class Named:
    """A floor, an area or an entity."""

    name: str
    aliases: tuple[str, ...] = ()
    floor: str = ""  # of an area
    area: str = ""  # this and the rest are an entity's
    domain: str = ""
    device_class: str = ""

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys((self.name, *self.aliases)))


@dataclass(frozen=True)
class House:
    floors: tuple[Named, ...] = ()
    areas: tuple[Named, ...] = ()
    entities: tuple[Named, ...] = ()
    triggers: tuple[str, ...] = ()  # the templates of automations' sentence triggers

    @property
    def lists(self) -> dict[str, tuple[Named, ...]]:
        """By the names that Home Assistant's templates have for them."""
        return {"name": self.entities, "area": self.areas, "floor": self.floors}


_KEYS = {
    "floors": ("name", "aliases"),
    "areas": ("name", "aliases", "floor"),
    "entities": ("name", "aliases", "area", "domain", "device_class"),
}


def read_house(path: PathLike) -> House:
    content = read_yaml(path, as_text=True)
    if not content or (unknown := content.keys() - {*_KEYS, "triggers"}):
        has = f"has {min(unknown)!r}" if content else "is empty"
        raise TextFileError(f"{path}: {has}; a house has floors, areas, entities and triggers")
    floors, areas, entities = (tuple(_each_named(content, kind, str(path))) for kind in _KEYS)
    return House(floors, areas, entities, _texts(content.get("triggers"), f"{path}, triggers"))


def house_as_yaml(house: House) -> str:
    import yaml

    content: dict[str, Any] = {
        kind: [{key: v for key, v in vars(each).items() if v} for each in getattr(house, kind)]
        for kind in _KEYS
    }
    content["triggers"] = house.triggers
    return yaml.safe_dump(content, allow_unicode=True, sort_keys=False, default_flow_style=None)


def _each_named(content: dict[str, Any], kind: str, path: str) -> Iterator[Named]:
    if not isinstance(listed := content.get(kind) or [], list):
        raise TextFileError(f"{path}, {kind}: expected each one after a '- '")
    for number, given in enumerate(listed, 1):
        fields = dict(given) if isinstance(given, dict) else {"name": given}
        where = f"{path}, {kind}, number {number}"
        if unknown := fields.keys() - _KEYS[kind]:
            known = ", ".join(_KEYS[kind])
            raise TextFileError(f"{where}: unknown key {min(unknown)!r}; the keys are {known}")
        aliases = _texts(fields.pop("aliases", None), f"{where}, aliases")
        if not all(isinstance(value, str) for value in fields.values()):
            raise TextFileError(f"{where}: expected text; put it in quotes")
        fields = {key: value.strip() for key, value in fields.items()}
        for needed in ("name", "domain") if kind == "entities" else ("name",):
            if not fields.get(needed):
                raise TextFileError(f"{where}: needs a {needed}")
        yield Named(aliases=aliases, **fields)


def _texts(given: Any, where: str) -> tuple[str, ...]:
    listed = given if isinstance(given, list) else [given or ""]
    if not all(isinstance(each, str) for each in listed):
        raise TextFileError(f"{where}: expected text; put it in quotes")
    return tuple(filter(None, map(str.strip, listed)))
