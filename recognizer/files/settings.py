"""Settings: from YAML or `--set` to a dataclass, checked against the class's own annotations."""

import dataclasses
import sys
import types
import typing
from collections.abc import Mapping
from typing import Any, Literal, TypeVar

from recognizer.errors import ConfigError
from recognizer.files.disk import PathLike
from recognizer.files.text import read_text
from recognizer.limits import MAX_YAML_BYTES

Settings = TypeVar("Settings")

_TRUTH = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_TYPE_NAMES = {
    bool: "true or false",
    int: "a whole number",
    float: "a number",
    str: "text",
    types.NoneType: "null",
}


class _WrongType(Exception):
    """A value does not fit an annotation."""


def require(condition: object, message: str) -> None:
    """Check a range in `__post_init__`. `build_settings` adds where the setting came from."""
    if not condition:
        raise ValueError(message)


def read_yaml(path: PathLike, **options: Any) -> dict[str, Any]:
    """The settings in a YAML file. An empty file has none. The options are `load_yaml`'s."""
    from recognizer.files.strict_yaml import load_yaml  # recognition never pays for PyYAML

    text = read_text(path, limit=MAX_YAML_BYTES, error=ConfigError)
    content = load_yaml(text, name=str(path), **options)
    if content is None:
        return {}
    if not isinstance(content, dict):
        raise ConfigError(f"{path}: expected lines of the form 'key: value'")
    return content


def parse_value(text: str) -> Any:
    """The VALUE of `--set KEY=VALUE`, read as it would be in a YAML file."""
    from recognizer.files.strict_yaml import load_yaml

    return load_yaml(text, name=f"the value {_shown(text)}")


def build_settings(cls: type[Settings], mapping: Mapping[str, Any], *, where: str) -> Settings:
    """Build the dataclass `cls` from a mapping. Every message begins with `where`.

    A nested dataclass that is given in part keeps the rest of its field's default.
    """
    return _build(cls, mapping, where, default=None)


def _build(cls: Any, mapping: Any, where: str, default: Any) -> Any:
    if not isinstance(mapping, Mapping):
        raise ConfigError(f"{where}: expected settings as 'key: value', not {_shown(mapping)}")
    fields = {field.name: field for field in dataclasses.fields(cls) if field.init}
    annotations = typing.get_type_hints(cls)
    values = {name: getattr(default, name) for name in fields} if type(default) is cls else {}
    for key, value in mapping.items():
        if key not in fields:
            known = f"the settings are {', '.join(fields)}" if fields else "there are no settings"
            raise ConfigError(f"{where}: unknown setting {_shown(key)}; {known}")
        inner_default = values.get(key, _default(fields[key]))
        try:
            values[key] = _convert(value, annotations[key], f"{where}: {key}", inner_default)
        except _WrongType:
            raise ConfigError(
                f"{where}: {key} must be {_describe(annotations[key])}, not {_shown(value)}"
            ) from None
    for name, field in fields.items():
        if name not in values and _default(field) is dataclasses.MISSING:
            raise ConfigError(f"{where}: the setting {name!r} is missing")
    try:
        return cls(**values)
    except ValueError as problem:
        raise ConfigError(f"{where}: {problem}") from None


def _default(field: dataclasses.Field[Any]) -> Any:
    if field.default_factory is not dataclasses.MISSING:
        return field.default_factory()
    return field.default


def _convert(value: Any, annotation: Any, where: str, default: Any = None) -> Any:
    origin, arguments = typing.get_origin(annotation) or annotation, typing.get_args(annotation)
    if annotation is Any or annotation is object:
        return value
    if origin in (typing.Union, types.UnionType):
        # Text is tried before truth, so that a Literal["off"] is not taken for False.
        for option in sorted(arguments, key=lambda option: option is bool):
            try:
                return _convert(value, option, where, default)
            except _WrongType:
                continue
    elif origin is Literal:
        if any(type(value) is type(choice) and value == choice for choice in arguments):
            return value
    elif origin in (tuple, list):
        if isinstance(value, list | tuple):
            return origin(_convert_items(value, annotation, where))
    elif origin in (dict, Mapping):
        if isinstance(value, Mapping):
            inner = arguments[1] if arguments else Any
            return {key: _convert(item, inner, f"{where}: {key}") for key, item in value.items()}
    elif dataclasses.is_dataclass(origin) and isinstance(value, Mapping):
        return _build(origin, value, where, default)
    else:
        return _convert_scalar(value, origin)
    raise _WrongType


def _convert_items(items: list[Any] | tuple[Any, ...], annotation: Any, where: str) -> list[Any]:
    kinds = typing.get_args(annotation) or (Any, ...)
    if kinds[-1] is ... or typing.get_origin(annotation) is list:
        kinds = kinds[:1] * len(items)
    if len(kinds) != len(items):
        raise _WrongType
    return [
        _convert(item, kind, f"{where}, item {number}")
        for number, (item, kind) in enumerate(zip(items, kinds, strict=True), 1)
    ]


def _convert_scalar(value: Any, kind: type) -> Any:
    if kind is bool and isinstance(value, str) and value.lower() in _TRUTH:
        return _TRUTH[value.lower()]
    if kind in (int, float):
        is_number = isinstance(value, int | float) and not isinstance(value, bool)
        # The comparison is false for NaN, too.
        if is_number and abs(value) <= sys.float_info.max and (kind is float or value % 1 == 0):
            return kind(value)
    elif isinstance(value, kind):
        return value
    raise _WrongType


def _describe(annotation: Any) -> str:
    origin, arguments = typing.get_origin(annotation) or annotation, typing.get_args(annotation)
    if origin in (typing.Union, types.UnionType):
        return " or ".join(_describe(option) for option in arguments)
    if origin is Literal:
        return " or ".join(repr(choice) for choice in arguments)
    if origin in (tuple, list):
        if not arguments:
            return "a list"
        if origin is list or arguments[-1] is ...:
            return f"a list in which each item is {_describe(arguments[0])}"
        return f"a list [{', '.join(_describe(kind) for kind in arguments)}]"
    if origin in (dict, Mapping) or dataclasses.is_dataclass(origin):
        return "a group of 'key: value' settings"
    return _TYPE_NAMES.get(origin) or f"a {getattr(origin, '__name__', origin)}"


def _shown(value: object) -> str:
    text = "null" if value is None else repr(value)
    return text if len(text) <= 60 else f"{text[:57]}..."
