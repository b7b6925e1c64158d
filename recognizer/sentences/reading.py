"""Reading Home Assistant's sentence YAML. Its own parser, hassil, reads the templates."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from hassil import Intents, parse_sentence
from hassil.parser import ParseError

from recognizer.errors import TextFileError
from recognizer.files.disk import PathLike
from recognizer.files.settings import read_yaml
from recognizer.sentences.house_intents import with_house
from recognizer.sentences.layout import apply_domains, in_older_layout
from recognizer.sentences.sources import Sources, as_given, house_in, name_of, template_files

# hassil does not check what it is given, and fails wherever it trips.
_TRIPS = (AssertionError, AttributeError, IndexError, KeyError, ParseError, TypeError, ValueError)
_SECTIONS = {"intents", "lists", "expansion_rules", "skip_words"}
_AS_WRITTEN = ("values", "slots", "sentences", "requires_context", "excludes_context")
_CHOICE = re.compile(r"[][{}<>|]|\(.*;.*\)")  # round brackets alone may be part of a name


def read_templates(sources: Sources, phrase: str | None = None) -> dict[str, Any]:
    """All the sources as one file would have them. Each block's metadata says `where` it stands."""
    merged: dict[str, Any] = {"intents": {}, "lists": {}, "expansion_rules": {}, "skip_words": []}
    for path in template_files(sources):
        content = _read_file(path)
        if path in as_given(sources) and not any(map(content.get, _SECTIONS)):
            raise _without_intents(path)
        _merge(merged, content, path)
    if house := house_in(sources):
        merged = with_house(merged, house, name_of(sources))
    if not merged["intents"]:
        raise _without_intents(name_of(sources))
    if phrase:
        _check_template(phrase, where := f"the phrase {phrase!r}")
        block = {"sentences": [phrase], "metadata": {"where": where}}
        merged["intents"].setdefault(phrase, {"data": []})["data"].append(block)
    return {"language": "en"} | merged


def intents_of(templates: dict[str, Any], name: str) -> Intents:
    with _naming(name):
        return Intents.from_dict(templates)


def _without_intents(name: PathLike) -> TextFileError:
    return TextFileError(f"{name}: has no 'intents'; is it a file of sentence templates?")


def _read_file(path: PathLike) -> dict[str, Any]:
    """Each part is tried alone first, so that a fault can be named."""
    given = read_yaml(path, as_written=_AS_WRITTEN)
    content = {key: value for key, value in given.items() if value is not None}
    content = in_older_layout(content, Path(path))
    _check_definitions(content, str(path))
    for name, intent in _named(content, "intents", str(path)).items():
        where = f"{path}, intent {name}"
        if not isinstance(intent, dict) or not _is_list_of(intent.get("data"), dict):
            raise TextFileError(f"{where}: expected 'data:', and under it '- sentences:'")
        for block in intent["data"]:
            _check_block(block, where)
            apply_domains(block, Path(path), where)
            block["metadata"] = {"where": where, "published": "data" in content}
    content["skip_words"] = _texts(content.get("skip_words", []), f"{path}, skip_words")
    return content


def _merge(merged: dict[str, Any], content: dict[str, Any], path: PathLike) -> None:
    """Intents and lists of values grow. Anything else must be the same in every file."""

    def agree(scope: dict[str, Any], name: str, value: Any, what: str) -> None:
        if scope.setdefault(name, value) != value:
            raise TextFileError(f"{path}: {what} differs from an earlier file's")

    if "language" in content:
        agree(merged, "language", str(content["language"]), "its language")
    merged["skip_words"] += content["skip_words"]
    for name, intent in content["intents"].items():
        merged["intents"].setdefault(name, {"data": []})["data"] += intent["data"]
    for name, rule in content["expansion_rules"].items():
        agree(merged["expansion_rules"], name, rule, f"the rule <{name}>")
    for name, listed in content["lists"].items():
        if "values" in listed and "values" in merged["lists"].get(name, ()):
            merged["lists"][name]["values"] += listed["values"]
        else:
            agree(merged["lists"], name, listed, f"the list {{{name}}}")


def _check_block(block: dict[str, Any], where: str) -> None:
    block["sentences"] = _texts(block.get("sentences"), f"{where}, sentences")
    for template in block["sentences"]:
        _check_template(template, where)
    for key in ("slots", "requires_context", "excludes_context"):
        _named(block, key, where)
    _check_definitions(block, where)


def _check_definitions(scope: dict[str, Any], where: str) -> None:
    for name, rule in _named(scope, "expansion_rules", where).items():
        _check_template(rule, f"{where}, rule {name}")
    for name, listed in _named(scope, "lists", where).items():
        here = f"{where}, list {name}"
        if not (isinstance(listed, dict) and listed.keys() & {"values", "range", "wildcard"}):
            raise TextFileError(f"{here}: expected 'values:' or 'range:'")
        if "values" in listed:
            if not (listed["values"] and _is_list_of(listed["values"], str | int | float | dict)):
                raise TextFileError(f"{here}: expected each value after a '- '; put it in quotes")
            listed["values"] = [_list_value(value, here) for value in listed["values"]]
        with _naming(here):
            Intents.from_dict({"language": "", "intents": {}, "lists": {name: listed}})


def _list_value(value: Any, where: str) -> Any:
    """A value that offers no choice of words fills its slot exactly as it is written."""
    value = dict(value) if isinstance(value, dict) else {"in": value}
    if isinstance(said := value.get("in"), str | int | float) and not _CHOICE.search(str(said)):
        value["in"] = re.sub("[()]", " ", str(said))
        value["out"] = said if value.get("out") is None else value["out"]
    _check_template(value.get("in"), where)
    _named(value, "context", where)
    return value


def _check_template(template: Any, where: str) -> None:
    if not isinstance(template, str):
        raise TextFileError(f"{where}: expected a template, not {template!r:.60}; put it in quotes")
    try:
        parse_sentence(template)
    except _TRIPS:
        raise TextFileError(
            f"{where}: cannot read the template {template[:80]!r}; check its brackets"
        ) from None


def _texts(listed: Any, where: str) -> list[str]:
    if not _is_list_of(listed, str | int | float):
        raise TextFileError(f"{where}: expected each text after a '- '; put it in quotes")
    return [str(each) for each in listed]


def _named(scope: dict[str, Any], key: str, where: str) -> dict[str, Any]:
    scope[key] = scope.get(key) or {}
    if not isinstance(scope[key], dict):
        raise TextFileError(f"{where}: under {key!r}, expected lines of the form 'name: ...'")
    return scope[key]


def _is_list_of(value: Any, kind: Any) -> bool:
    return isinstance(value, list) and all(isinstance(each, kind) for each in value)


@contextmanager
def _naming(where: str) -> Iterator[None]:
    try:
        yield
    except (*_TRIPS, OverflowError) as problem:
        cause = f"it has no {problem}" if isinstance(problem, KeyError) else problem
        raise TextFileError(f"{where}: cannot be read ({cause})") from None
