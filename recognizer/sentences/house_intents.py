"""Home Assistant's own English sentences, filled with the names of a house."""

import logging
import re
from collections.abc import Iterator
from typing import Any

from hassil import parse_sentence
from hassil.parser import ParseError

from recognizer.errors import TextFileError
from recognizer.home.house import House, Named
from recognizer.lexicon.spelling import fold
from recognizer.sentences.chart import wordings_of, words_of
from recognizer.sentences.more_wordings import english_intents

logger = logging.getLogger(__name__)

TRIGGER = "SentenceTrigger"  # the intent of them all; its slot `sentence` says which
_SYNTAX = re.compile(r"[][(){}<>|;\\]")
_LIST = re.compile(r"\{([^{}:]*)")
# Where two templates say the same words, the lower rank gives the meaning, as in Home Assistant.
_TRIGGER_RANK, _NAMED_RANK, _OTHER_RANK = -1, 1, 2  # the user's own have 0


def with_house(own: dict[str, Any], house: House, name: str) -> dict[str, Any]:
    """The user's `own` intents and values are added. Their rules and ranges replace others."""
    if not own.get("language", "en").lower().startswith("en"):
        raise TextFileError(f"{name}: a home's sentences are English, not {own['language']!r}")
    merged = english_intents()
    del merged["responses"]
    for intent, published in merged["intents"].items():
        for block in published["data"]:
            is_named = any("{name}" in each for each in block["sentences"])
            rank = _NAMED_RANK if is_named else _OTHER_RANK
            block["metadata"] = {"where": f"the intent {intent}", "rank": rank, "published": True}
    for key, named in house.lists.items():
        merged["lists"][key] = {"values": [v for each in named for v in _values_of(each, key)]}
    for key, listed in own["lists"].items():
        values = merged["lists"].get(key, {}).get("values", [])
        more = {"values": listed["values"] + values} if "values" in listed else {}
        merged["lists"][key] = listed | more
    blocks = list(_trigger_blocks(house, {*own["lists"], *house.lists}, name))
    triggers = {TRIGGER: {"data": blocks}} if blocks else {}
    for intent, given in (*own["intents"].items(), *triggers.items()):
        blocks = merged["intents"].setdefault(intent, {"data": []})["data"]
        blocks[:] = [*_without(given["data"], blocks), *given["data"]]
    merged["expansion_rules"] |= own["expansion_rules"]
    merged["skip_words"] += own["skip_words"]
    names = [x for named in house.lists.values() for each in named for x in each.names]
    return merged | {"users_text": fold("\n".join([*names, *house.triggers, *_texts_in(own)]))}


def _texts_in(part: Any) -> Iterator[str]:
    if isinstance(part, dict | list):
        for each in part.values() if isinstance(part, dict) else part:
            yield from _texts_in(each)
    elif isinstance(part, str):
        yield part


def _without(own: list[dict[str, Any]], published: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """The published blocks, less the templates that the user has copied from them."""

    def key(block: dict[str, Any], template: str) -> str:
        return repr((template, block.get("slots") or {}, block.get("requires_context") or {}))

    copied = {key(block, template) for block in own for template in block["sentences"]}
    return [
        block | {"sentences": [x for x in block["sentences"] if key(block, x) not in copied]}
        for block in published
    ]


def phrases_of(name: str) -> list[str]:
    """The ways in which the grammar has a name."""
    return [*filter(None, (" ".join(words_of(text)) for text in wordings_of(_as_said(name))))]


def _as_said(name: str) -> str:
    """A name is no template, whatever brackets it has."""
    return " ".join(_SYNTAX.sub(" ", name).split())


def _values_of(named: Named, key: str) -> Iterator[dict[str, Any]]:
    """As in Home Assistant, an alias fills its slot as it is, unless it is a floor's."""
    context = {key: value for key in ("domain", "device_class") if (value := getattr(named, key))}
    for name in named.names:
        out, metadata = named.name if key == "floor" else name, {"written": name}
        yield {"in": _as_said(name), "out": out, "context": context, "metadata": metadata}


def _trigger_blocks(house: House, known: set[str], name: str) -> Iterator[dict[str, Any]]:
    """To Home Assistant, any list in a trigger is a wildcard. A `known` one gives it words."""
    for template in house.triggers:
        if not _is_readable(template):
            logger.warning("%s: left out the trigger %r, which cannot be read", name, template)
            continue
        metadata = {"where": f"{name}, trigger", "rank": _TRIGGER_RANK}
        lists = {key: {"wildcard": True} for key in _LIST.findall(template) if key not in known}
        slots = {"sentence": template}
        yield {"sentences": [template], "slots": slots, "lists": lists, "metadata": metadata}


def _is_readable(template: str) -> bool:
    """Home Assistant has no rules for triggers."""
    try:
        parse_sentence(template)
    except (AssertionError, ParseError):
        return False
    return "<" not in template
