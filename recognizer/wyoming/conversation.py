"""One client's events, and the answers to them. Nothing here touches the network."""

import math
from typing import Any

import numpy as np
from wyoming.asr import Transcript
from wyoming.audio import AudioChunk
from wyoming.event import Event
from wyoming.ping import Pong
from wyoming.wake import Detection, NotDetected

from recognizer.audio.clip import check_channels, checked_rate
from recognizer.decoding.results import Result
from recognizer.errors import IsowordError
from recognizer.lexicon.spelling import label
from recognizer.limits import MAX_WYOMING_BYTES, MAX_WYOMING_SECONDS, in_megabytes
from recognizer.recognition.recognizer import Recognizer
from recognizer.wyoming.services import Services


class ClientError(IsowordError):
    """A client that breaks the protocol or a limit, and is cut off."""


class Conversation:
    def __init__(self, services: Services) -> None:
        self._services = services
        # A request is optional, and holds for the next stream of audio. The protocol lets a
        # client skip it, and a server with both services then transcribes.
        self._detects, self._names = services.commands is None, set[str]()
        self._job: _Transcription | _WakeWatch | None = None

    def answer(self, event: Event) -> list[Event]:
        """Unknown events are dropped, as the protocol asks."""
        match event.type:
            case "describe":
                return [self._services.info().event()]
            case "ping":
                return [Pong(event.data.get("text")).event()]
            case "transcribe" | "detect":
                self._request(event)
            case "audio-start":
                self._job = self._start(event.data)
            case "audio-chunk":
                self._job = self._job or self._start(event.data)
                if _format_of(event.data) != self._job.format:
                    raise ClientError("the audio's format changed within a stream")
                return self._job.hear(AudioChunk.from_event(event))
            case "audio-stop":
                job, self._job = self._job, None
                nothing = NotDetected() if self._detects else Transcript("")
                return job.finish() if job else [nothing.event()]
        return []

    def _request(self, event: Event) -> None:
        self._detects, self._job = event.type == "detect", None
        if (self._services.wake if self._detects else self._services.commands) is None:
            needed = "--wake" if self._detects else "--words or --sentences"
            raise ClientError(f"cannot {event.type}: the server was started without {needed}")
        names = event.data.get("names") or []
        if not (isinstance(names, list) and all(isinstance(name, str) for name in names)):
            raise ClientError("names must be a list of wake words")
        self._names = set(map(_key, names))

    def _start(self, data: dict[str, Any]) -> "_Transcription | _WakeWatch":
        services, audio_format = self._services, _format_of(data)
        if self._detects and services.wake:
            start = data.get("timestamp")
            is_time = type(start) is int
            return _WakeWatch(services.wake, audio_format, self._names, start if is_time else 0)
        assert services.commands
        return _Transcription(services.commands, audio_format, services.language)


_Format = tuple[int, int, int]  # the rate, the bytes of a sample, and the channels


class _Transcription:
    def __init__(self, recognizer: Recognizer, audio_format: _Format, language: str) -> None:
        self._recognizer, self.format, self._language = recognizer, audio_format, language
        self._sound = bytearray()

    def hear(self, chunk: AudioChunk) -> list[Event]:
        self._sound += chunk.audio
        if len(self._sound) > min(MAX_WYOMING_SECONDS * math.prod(self.format), MAX_WYOMING_BYTES):
            raise ClientError(
                f"a command is over the limit of {MAX_WYOMING_SECONDS} seconds "
                f"or {in_megabytes(MAX_WYOMING_BYTES)}"
            )
        return []

    def finish(self) -> list[Event]:
        """Speech that is none of the phrases has an empty transcript."""
        samples, word = _take_samples(self._sound, self.format), None
        if len(samples) > samples.shape[1]:
            word = self._recognizer.recognize(samples, rate=self.format[0]).word
        return [Transcript(word or "", language=self._language).event()]


class _WakeWatch:
    """It may last for ever: its memory is flat."""

    def __init__(
        self, recognizer: Recognizer, audio_format: _Format, names: set[str], start: Any
    ) -> None:
        self.format, self._start = audio_format, start
        self._stream = recognizer.stream(audio_format[0], channels=audio_format[2], spot=True)
        # Home Assistant may ask for a name that it remembers from another engine.
        known = set(map(_key, recognizer.words))
        self._names = names & known or known
        self._sound = bytearray()
        self._has_detected = False

    def hear(self, chunk: AudioChunk) -> list[Event]:
        self._sound += chunk.audio
        return self._detections(self._stream.feed(_take_samples(self._sound, self.format)))

    def finish(self) -> list[Event]:
        last = self._detections(self._stream.finish())
        return last if self._has_detected else [NotDetected().event()]

    def _detections(self, results: list[Result]) -> list[Event]:
        found = [
            Detection(each.word, self._start + round(1000 * each.end), each.speaker).event()
            for each in results
            if each.word and _key(each.word) in self._names
        ]
        self._has_detected |= bool(found)
        return found


def _key(name: str) -> str:
    return label(name.replace("_", " "))


def _format_of(data: dict[str, Any]) -> _Format:
    rate, width, channels = (data.get(name, "") for name in ("rate", "width", "channels"))
    if not (type(width) is int and 1 <= width <= 4 and type(channels) is int):
        raise ClientError("audio needs a rate, a width of 1 to 4 bytes, and a number of channels")
    check_channels(channels, "audio")
    return checked_rate(rate, "audio"), width, channels


def _take_samples(sound: bytearray, audio_format: _Format) -> np.ndarray:
    """Remove the whole frames of signed little-endian PCM, as int32 (n, channels)."""
    _, width, channels = audio_format
    whole = len(sound) - len(sound) % (width * channels)
    padded = np.zeros((whole // width, 4), np.uint8)
    padded[:, 4 - width :] = np.frombuffer(sound[:whole], np.uint8).reshape(-1, width)
    del sound[:whole]
    return padded.view("<i4").reshape(-1, channels)
