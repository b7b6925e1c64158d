"""A recogniser for each mode, made again whenever one of its files is saved."""

import logging
import time
from collections.abc import Iterator, Mapping
from contextlib import suppress
from os import PathLike as OsPath
from pathlib import Path
from typing import Any

from recognizer.enrolling.loading import load_speaker
from recognizer.errors import IsowordError
from recognizer.files.disk import PathLike, changes, version_of
from recognizer.files.text import read_lines
from recognizer.handsfree.actions_file import Mode
from recognizer.recognition.household import named_members, require_comparable
from recognizer.recognition.recognizer import Recognizer, require_known_names
from recognizer.sentences.sources import as_given, versions_of, with_home
from recognizer.speakers.speaker import Speaker

logger = logging.getLogger(__name__)

_LISTS = "words", "sentences", "home"
_SECONDS_A_FILE = 0.01  # a large folder of templates is looked at less often


class _ModeRecognizer(Recognizer):
    def __init__(self, phrase: str | None, **arguments: Any) -> None:
        self._phrase = phrase
        super().__init__(**arguments)

    def _check_thresholds(self) -> None:
        """A threshold may name another mode's word."""


class Listeners:
    """`arguments` are a `Recognizer`'s, with a loaded model. Every mode also hears the `phrase`.

    The `learning` file is the speaker as soon as it exists.
    """

    def __init__(
        self,
        modes: Mapping[str, Mode],
        arguments: dict[str, Any],
        phrase: str | None = None,
        learning: PathLike | None = None,
    ) -> None:
        self._arguments, self._phrase, self._learning = dict(arguments), phrase, learning
        words, sentences, home = (self._arguments.pop(x, None) for x in _LISTS)
        sentences = with_home(sentences, home)
        if words and Path(words).exists() and not (version_of(words) or Path(words).is_dir()):
            words = read_lines(words)  # a pipe can be read only once
        self._lists = {
            name: (mode.words, mode.sentences)
            if mode.words or mode.sentences
            else (words, sentences)
            for name, mode in modes.items()
        }
        self._seen, self._next_look = self._versions(), 0.0
        self._voice = self._loaded_speaker()
        self.by_mode = self._built(self._voice)
        require_known_names(arguments.get("thresholds") or {}, self.by_mode.values())

    def update(self, *, at_once: bool = False) -> None:
        """Take up an edit. A faulty one must not stop the listening."""
        if time.monotonic() < self._next_look and not at_once:
            return
        versions = self._versions()
        self._next_look = time.monotonic() + _SECONDS_A_FILE * (len(versions) - 2)
        if not (changed := changes(self._seen, versions)):
            return
        lists, self._seen = changed - set(self._speaker_files()), versions
        try:
            voice = self._voice if changed == lists else self._loaded_speaker()
            self.by_mode = self._built(voice) if lists else self._with_voice(voice)
            self._voice = voice
        except IsowordError as problem:
            logger.error("%s; still listening for the earlier words", problem)
            return
        if lists:
            logger.info("%s: has changed; listening for its new words", min(map(str, lists)))
        elif not (self._learning or at_once):
            logger.info("%s: has changed; listening for that voice", min(map(str, changed)))

    def _with_voice(self, voice: Any) -> dict[str, Recognizer]:
        """Unless it pronounces some word anew, the lists need not be read again."""
        model, earlier = self._arguments["model"], self._voice
        known = earlier.lexicon(model) if isinstance(earlier, Speaker) else model.lexicon
        if not isinstance(voice, Speaker) or voice.lexicon(model).entries != known.entries:
            return self._built(voice)
        adapted = voice.adapted(model)
        if self._arguments.get("only_speaker"):
            require_comparable("the speaker", adapted, model)
        renewed = {each: each.with_model(adapted) for each in set(self.by_mode.values())}
        return {mode: renewed[each] for mode, each in self.by_mode.items()}

    def _built(self, voice: Any) -> dict[str, Recognizer]:
        arguments, built = self._arguments | {"speaker": voice}, dict[str, Recognizer]()
        for words, sentences in self._lists.values():
            if (key := repr((words, sentences))) not in built:
                listed = {"words": words, "sentences": sentences}
                built[key] = _ModeRecognizer(self._phrase, **listed, **arguments)
        return {name: built[repr(lists)] for name, lists in self._lists.items()}

    def _loaded_speaker(self) -> Any:
        """None, a speaker, or a household's members by name."""
        has_learnt, model = self._learning and version_of(self._learning), self._arguments["model"]
        source = self._learning if has_learnt else self._arguments.get("speaker")
        if members := named_members(source):
            return {name: load_speaker(each, model=model) for name, each in members.items()}
        return load_speaker(source, model=model) if source else None

    def _speaker_files(self) -> Iterator[PathLike]:
        given = as_given(self._learning or self._arguments.get("speaker") or ())
        return (each for each in given if isinstance(each, str | OsPath))

    def _versions(self) -> dict[Any, object]:
        """None for a file that is not there."""
        with suppress(IsowordError):
            versions: dict[Any, object] = {x: version_of(x) for x in self._speaker_files()}
            for words, sentences in self._lists.values():
                if not isinstance(words, list):
                    versions |= (
                        {words: version_of(words)} if words else versions_of(sentences or ())
                    )
            return versions
        return {}
