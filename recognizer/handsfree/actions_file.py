"""The actions file: what each word does, and the modes. docs/actions.md has its form."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from recognizer.errors import ConfigError
from recognizer.files.disk import PathLike
from recognizer.files.settings import read_yaml
from recognizer.handsfree.programs import PLACEHOLDER, Program
from recognizer.home.home import is_url
from recognizer.lexicon.spelling import label
from recognizer.sentences.sources import Sources, with_home

NO_WORD, ANY_WORD = "<none>", "<any>"
_LIST = 'expected a list of arguments, as in [echo, "{word}"]'


@dataclass(frozen=True)
class Action:
    name: str  # as it is written
    program: Program | None = None
    mode: str | None = None  # to switch to
    again: bool = False  # runs the last program once more


@dataclass(frozen=True)
class Mode:
    """Without words or sentences, it listens for those of the command line."""

    words: list[str] | Path | None = None
    sentences: Sources | None = None
    actions: Mapping[str, Action] = field(default_factory=dict)  # by label
    timeout: float = math.inf  # seconds without a command,
    then: str = ""  # after which it gives way to this mode


@dataclass(frozen=True)
class ActionsFile:
    name: str = ""
    actions: Mapping[str, Action] = field(default_factory=dict)  # those of every mode
    modes: Mapping[str, Mode] = field(default_factory=lambda: {"": Mode()})  # the first starts

    @classmethod
    def read(cls, path: PathLike) -> "ActionsFile":
        content, where = read_yaml(path, as_text=True), str(path)
        # A word of either name has a list of arguments, so it is no setting.
        timeout = content.pop("timeout") if isinstance(content.get("timeout"), str) else None
        modes = content.pop("modes") if isinstance(content.get("modes"), dict) else {}
        if not (content or modes):
            raise ConfigError(f"{path}: has no actions")
        reader = _Reader(Path(path).parent, list(modes), _seconds(timeout, where))
        read = {name: reader.mode(name, mode, f"{path}: {name}") for name, mode in modes.items()}
        return cls(where, reader.actions(content, where), read or {"": Mode()})


@dataclass(frozen=True)
class _Reader:
    folder: Path
    modes: list[str]
    timeout: float  # of a program that has none of its own

    def mode(self, name: str, given: Any, where: str) -> Mode:
        given = _mapping(given, ("words", "sentences", "home", "actions", "timeout", "then"), where)
        words, sentences = given.get("words"), given.get("sentences")
        if (home := given.get("home")) is not None and not (home and isinstance(home, str)):
            raise ConfigError(
                f"{where}: home must name a house's file, or Home Assistant's address"
            )
        if words is not None and (sentences is not None or home):
            raise ConfigError(f"{where}: give words or sentences, not both")
        if words is not None and not (words and isinstance(words, str) or _is_texts(words)):
            raise ConfigError(f"{where}: words must be a file's name, or a list of words")
        sentences = [sentences] if sentences and isinstance(sentences, str) else sentences
        if sentences is not None and not _is_texts(sentences):
            raise ConfigError(f"{where}: sentences must name files or folders of templates")
        others = [each for each in self.modes if each != name]
        if "then" in given and "timeout" not in given:
            raise ConfigError(f"{where}: `then` needs a timeout")
        if "timeout" in given and "then" not in given and len(others) != 1:
            raise ConfigError(f"{where}: say which mode follows its timeout, with `then: MODE`")
        return Mode(
            self.folder / words if isinstance(words, str) else words,
            with_home(
                sentences and [self.folder / each for each in sentences],
                home if home is None or is_url(home) else self.folder / home,
            ),
            self.actions(_mapping(given.get("actions", {}), None, f"{where}: actions"), where),
            _seconds(given.get("timeout"), where),
            self._mode_named(given.get("then") or others[0], where) if "timeout" in given else "",
        )

    def actions(self, given: Mapping[str, Any], where: str) -> dict[str, Action]:
        actions = {
            name if name in (NO_WORD, ANY_WORD) else label(name): self._action(name, value, where)
            for name, value in given.items()
        }
        if len(actions) < len(given):
            raise ConfigError(f"{where}: a word is given twice, in two spellings")
        return actions

    def _action(self, name: str, given: Any, where: str) -> Action:
        where = f"{where}: {name}"
        given = given if isinstance(given, dict) else {"run": given}
        given, program = _mapping(given, ("run", "timeout", "mode", "again"), where), None
        if "run" in given:
            if not _is_texts(given["run"]):
                raise ConfigError(f"{where}: {_LIST}")
            if PLACEHOLDER.search(given["run"][0]):
                raise ConfigError(f"{where}: speech may not choose the program itself")
            timeout = _seconds(given["timeout"], where) if "timeout" in given else self.timeout
            program = Program(tuple(given["run"]), timeout)
        elif "timeout" in given:
            raise ConfigError(f"{where}: a timeout needs a program to `run`")
        if "again" in given and (str(given["again"]).lower() not in ("true", "yes") or program):
            raise ConfigError(f"{where}: expected `again: true`, and no program of its own")
        mode = self._mode_named(given["mode"], where) if "mode" in given else None
        return Action(name, program, mode, "again" in given)

    def _mode_named(self, name: Any, where: str) -> str:
        if name not in self.modes:
            known = f"the modes are {', '.join(self.modes)}" if self.modes else "there are no modes"
            raise ConfigError(f"{where}: unknown mode {name!r}; {known}")
        return name


def _mapping(given: Any, known: Collection[str] | None, where: str) -> dict[str, Any]:
    if not isinstance(given := given or {}, dict):
        raise ConfigError(f"{where}: expected lines of the form 'key: value'")
    if known and (unknown := given.keys() - known):
        listed = ", ".join(known)
        raise ConfigError(f"{where}: unknown setting {min(unknown)!r}; the settings are {listed}")
    return given


def _is_texts(given: Any) -> bool:
    return bool(given) and isinstance(given, list) and all(isinstance(each, str) for each in given)


def _seconds(given: Any, where: str) -> float:
    if given in (None, "none"):
        return math.inf
    try:
        if 0 < float(given) <= 1e6:
            return float(given)
    except (TypeError, ValueError):
        pass
    raise ConfigError(f"{where}: timeout must be a number of seconds, or none, not {given!r:.40}")
