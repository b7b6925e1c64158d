"""The page's work on a voice, apart from HTTP. The page holds the voice, and sends it each time."""

import base64
from collections.abc import Collection, Mapping, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from recognizer.adaptation.config import Config, load_config
from recognizer.care.checking import check_voice
from recognizer.care.editing import edited, enroll_trusted, vouched_for
from recognizer.care.exporting import wav_of
from recognizer.decoding.confidence import DEFAULT_THRESHOLD
from recognizer.enrolling.adapting import config_of, enroll_takes
from recognizer.enrolling.enroll import with_phones_of
from recognizer.enrolling.loading import load_speaker
from recognizer.errors import NothingUsableError
from recognizer.files.locking import locked
from recognizer.lexicon.spelling import label
from recognizer.speakers.speaker import Speaker
from recognizer.speakers.take import Take
from recognizer.web.service import Service
from recognizer.web.uploaded_speaker import require_safe_config

Json = dict[str, Any]
_NO_USE = "this adapter has no use for it"


class Voices:
    def __init__(self, service: Service) -> None:
        self._service, self._model = service, service.model

    def opened(self, content: bytes) -> Json:
        return _described(self._open(content))

    def enrolled(
        self,
        content: bytes | None,
        kept: Mapping[int, str],
        recordings: Sequence[tuple[bytes, str]],
        trusted: Collection[int],
        *,
        words: str,
        learn: Collection[str],
        config: str,
    ) -> Json:
        """A voice of the `kept` takes, by their numbers and words, and of the new recordings.

        `trusted` are places among those, and `learn` are labels. With no config, the file's stays.
        The answer says what became of each take, in that order.
        """
        earlier = self._service.speaker(content)
        stored = earlier.takes if earlier else ()
        words_now = {number: take.text for number, take in enumerate(stored, 1)}
        changed = {number: text for number, text in kept.items() if words_now.get(number) != text}
        all_stored = edited(stored, (), changed)
        takes = [replace(all_stored[number - 1], name=f"take {number}") for number in kept]
        new, count = self._service.takes_of(recordings, words), len(takes)
        names = [take.name for take in (*takes, *new)]
        takes += [vouched_for(take, takes[:count]) for n, take in enumerate(new) if n in trusted]
        count, takes = len(takes), takes + [take for n, take in enumerate(new) if n not in trusted]
        takes = with_phones_of(self._service.lexicon_file, takes, self._model)
        takes = [replace(take, learn=label(take.text) in learn) for take in takes]
        chosen = load_config(config or "auto") if config or not earlier else _config_of(earlier)
        try:
            speaker = enroll_takes(takes, count, chosen, self._model)
        except NothingUsableError as problem:
            return {"speaker": None, "takes": _fates(names, (), problem.left_out), "advice": []}
        return {
            "speaker": in_base64(speaker.to_bytes()),
            "takes": _fates(names, speaker.takes, speaker.left_out),
            "advice": speaker.advice,
        }

    def checked(self, content: bytes, words: str) -> Json:
        """`check_voice`, and whether each take is recognised with no voice at all."""
        require_safe_config(speaker := self._open(content))
        lexicon = self._service.lexicon_file
        found = asdict(check_voice(speaker, words.splitlines(), model=self._model, lexicon=lexicon))
        unadapted = self._service.recognizer(words, None, DEFAULT_THRESHOLD, 1)
        for record, take in zip(found["takes"], speaker.takes, strict=True):
            heard = unadapted.recognize(take.audio).word
            record["correct_unadapted"] = label(heard or "") == label(take.text)
        return found

    def stored_in(self, path: Path) -> Json:
        if not path.exists():
            return {"speaker": None}
        speaker = load_speaker(path, model=self._model)
        return _described(speaker) | {"speaker": in_base64(speaker.to_bytes())}

    def save(self, path: Path, content: bytes, known: Collection[str]) -> Json:
        """Takes whose digests the page has never `known` were added meanwhile, and are kept."""
        require_safe_config(speaker := self._open(content))
        with locked(path):
            stored = load_speaker(path, model=self._model).takes if path.exists() else ()
            known = {*known, *(take.digest for take in speaker.takes)}
            if added := [take for take in stored if take.digest not in known]:
                speaker = enroll_trusted([*speaker.takes, *added], config_of(speaker), self._model)
            speaker.save(path)
            return self.stored_in(path)

    def _open(self, content: bytes) -> Speaker:
        speaker = self._service.speaker(content)
        assert speaker is not None
        return speaker


def in_base64(content: bytes) -> str:
    return base64.b64encode(content).decode()


def _config_of(speaker: Speaker) -> Config:
    require_safe_config(speaker)
    return config_of(speaker)


def _described(speaker: Speaker) -> Json:
    takes = [
        {
            "text": take.text,
            "label": label(take.text),
            "seconds": take.audio.seconds,
            "learn": take.learn,
            "digest": take.digest,
            "audio": in_base64(wav_of(take.audio)),
        }
        for take in speaker.takes
    ]
    return {"config": speaker.config_name, "takes": takes}


def _fates(names: Sequence[str], kept: Sequence[Take], left_out: Sequence[str]) -> list[Json]:
    numbers = {take.name: number for number, take in enumerate(kept, 1)}
    reasons = dict(message.split(": ", 1) for message in left_out)
    return [
        {
            "number": numbers.get(name),
            "left_out": None if name in numbers else reasons.get(name, _NO_USE),
        }
        for name in names
    ]
