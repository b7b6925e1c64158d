"""One client's events, and the answers to them. Nothing here touches the network."""

from typing import Any

from wyoming.asr import Transcript
from wyoming.event import Event
from wyoming.ping import Pong
from wyoming.wake import NotDetected

from recognizer.wyoming.pcm import ClientError, Pcm
from recognizer.wyoming.services import Services
from recognizer.wyoming.transcription import Transcription
from recognizer.wyoming.wake_watch import WakeWatch


class Conversation:
    def __init__(self, services: Services, host: str = "") -> None:
        self._services, self._host = services, host
        # A request is optional, and holds for the next stream of audio. The protocol lets a
        # client skip it, and a server with both services then transcribes.
        self._detects, self._names = services.commands is None, list[str]()
        self._job: Transcription | WakeWatch | None = None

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
                if Pcm.of(event.data) != self._job.pcm:
                    raise ClientError("the audio's format changed within a stream")
                return self._job.hear(event.payload or b"")
            case "audio-stop":
                job, self._job = self._job, None
                nothing = NotDetected() if self._detects else Transcript("")
                return job.finish() if job else [nothing.event()]
        return []

    def _request(self, event: Event) -> None:
        self.close()
        self._detects = event.type == "detect"
        if (self._services.wake if self._detects else self._services.commands) is None:
            needed = "--wake" if self._detects else "--words, --sentences or --home"
            raise ClientError(f"cannot {event.type}: the server was started without {needed}")
        names = event.data.get("names") or []
        if not (isinstance(names, list) and all(isinstance(name, str) for name in names)):
            raise ClientError("names must be a list of wake words")
        self._names = names

    def _start(self, data: dict[str, Any]) -> Transcription | WakeWatch:
        self.close()
        services, pcm = self._services, Pcm.of(data)
        if self._detects:
            start = data["timestamp"] if type(data.get("timestamp")) is int else 0
            return WakeWatch(services, pcm, self._host, self._names, start)
        return Transcription(services, pcm, self._host)

    def close(self) -> None:
        """End the stream that is under way, without an answer."""
        if isinstance(self._job, WakeWatch):
            self._job.close()
        self._job = None
