"""YAML without PyYAML's surprises.

PyYAML only parses; the values are built here. So `yes`, `no`, `on` and `off` stay words, `1e-3` is
a number, `010` is ten, a key given twice is an error, and no tag can build an object.
"""

import re
from collections.abc import Collection
from typing import Any

import yaml

from recognizer.errors import ConfigError
from recognizer.limits import MAX_YAML_DEPTH, MAX_YAML_VALUES

_INTEGER = re.compile(r"[-+]?[0-9][0-9_]{0,99}(?<!_)")
_REAL = re.compile(r"[-+]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?")
_CONSTANTS = {"": None, "~": None, "null": None, "true": True, "false": False}
_MERGE_KEY = "<<"
_TEXT_IN_BRACKETS = re.compile(r"""\s*(- +)*(\w+: +)?[\[{][^\]}"']*[\]}]+\s*[^\s#,\]}]""")


def load_yaml(
    text: str, *, name: str, as_text: bool = False, as_written: Collection[str] = ()
) -> Any:
    """The lists, dicts, numbers and text that a YAML document holds.

    `as_text` keeps every value as text. Under the keys `as_written`, only a plain number is
    converted: 7 and 1.5, but not 007, 1.10 or true.
    """
    try:
        # Settings copied from a web page come with no-break spaces.
        root = yaml.compose(text.replace("\xa0", " "), Loader=yaml.BaseLoader)
    except yaml.MarkedYAMLError as problem:
        line = f", line {problem.problem_mark.line + 1}" if problem.problem_mark else ""
        faulty = text.splitlines()[problem.problem_mark.line :][:1] if problem.problem_mark else []
        if any(map(_TEXT_IN_BRACKETS.match, faulty)):
            raise ConfigError(
                f"{name}{line}: a text starts with [ or {{; put it in quotes"
            ) from None
        cause = " ".join(f"{problem.context or ''} {problem.problem}".split())
        hint = "; indent with spaces, not tabs" if "'\\t'" in cause else ""
        raise ConfigError(f"{name}{line}: not valid YAML ({cause}){hint}") from None
    except (yaml.YAMLError, ValueError, OverflowError):
        raise ConfigError(f"{name}: not valid YAML (it holds an illegal character)") from None
    except RecursionError:
        raise ConfigError(f"{name}: nested more than {MAX_YAML_DEPTH} levels deep") from None
    return None if root is None else _Builder(name, as_text, as_written).build(root, depth=0)


class _Builder:
    """Turns nodes into values, counting them, since a few aliases can stand for billions."""

    def __init__(self, name: str, as_text: bool, as_written: Collection[str]) -> None:
        self.name, self.as_text, self.as_written = name, as_text, as_written
        self.values = 0

    def build(self, node: yaml.Node, depth: int, exact: bool = False) -> Any:
        self.values += 1
        if self.values > MAX_YAML_VALUES:
            raise ConfigError(f"{self.name}: expands to more than {MAX_YAML_VALUES:,} values")
        if depth > MAX_YAML_DEPTH:
            raise ConfigError(f"{self.name}: nested more than {MAX_YAML_DEPTH} levels deep")
        if node.tag not in ("tag:yaml.org,2002:" + plain for plain in ("str", "seq", "map")):
            raise self._refusal(node, f"the tag {node.tag!r} is not supported")
        if isinstance(node, yaml.ScalarNode):
            value = node.value if node.style or self.as_text else _unquoted(node.value)
            is_plain = value is None or (type(value) is not bool and str(value) == node.value)
            return value if is_plain or not exact else node.value
        if isinstance(node, yaml.SequenceNode):
            return [self.build(item, depth + 1, exact) for item in node.value]
        return self._mapping(node, depth, exact)

    def _mapping(self, node: yaml.Node, depth: int, exact: bool) -> dict[str, Any]:
        mapping: dict[str, Any] = {}
        for key, value in node.value:
            if not isinstance(key, yaml.ScalarNode):
                raise self._refusal(key, "a key must be plain text")
            if key.value in mapping:
                raise self._refusal(key, f"the key {key.value!r} is given twice")
            mapping[key.value] = self.build(value, depth + 1, exact or key.value in self.as_written)
        inherited = mapping.pop(_MERGE_KEY, [])
        for parent in inherited if isinstance(inherited, list) else [inherited]:
            if not isinstance(parent, dict):
                raise self._refusal(node, f"{_MERGE_KEY} must refer to a group of settings")
            mapping = parent | mapping
        return mapping

    def _refusal(self, node: yaml.Node, cause: str) -> ConfigError:
        return ConfigError(f"{self.name}, line {node.start_mark.line + 1}: {cause}")


def _unquoted(text: str) -> Any:
    if _INTEGER.fullmatch(text):
        return int(text.replace("_", ""))
    if _REAL.fullmatch(text):
        return float(text)
    return _CONSTANTS.get(text.lower(), text)
