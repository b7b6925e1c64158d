"""One stream that is watched for wake words. It may last for ever: its memory is flat."""

import logging
from collections import deque

import numpy as np
from wyoming.event import Event
from wyoming.wake import Detection, NotDetected

from recognizer.decoding.results import Result
from recognizer.lexicon.spelling import label
from recognizer.live.settings import WAKING
from recognizer.live.stream import Stream
from recognizer.wyoming.handover import Tail
from recognizer.wyoming.pcm import Pcm
from recognizer.wyoming.services import Services

logger = logging.getLogger(__name__)

_KEPT_SECONDS = 6  # a phrase, and the longest wait for its detection
_MOST_REPORTED = 100


class WakeWatch:
    """`start` is the stream's first timestamp, in milliseconds."""

    def __init__(
        self, services: Services, pcm: Pcm, host: str, names: list[str], start: int
    ) -> None:
        assert services.wake
        self._services, self.pcm, self._host, self._start = services, pcm, host, start
        self._stream = Stream(services.wake, pcm.rate, pcm.channels, True, WAKING)
        self._names = _wanted(names, services.wake.words, services.unknown_wake_words)
        self._sound = bytearray()
        self._lately: deque[np.ndarray] = deque()
        self._kept = self._heard = 0  # samples
        self._tail: Tail | None = None

    def hear(self, chunk: bytes) -> list[Event]:
        self._sound += chunk
        samples = self.pcm.take_samples(self._sound)
        self._keep(samples.mean(axis=1))
        return self._detections(self._stream.feed(samples))

    def finish(self) -> list[Event]:
        last = self._detections(self._stream.finish())
        self.close()
        return last if self._tail else [NotDetected().event()]

    def close(self) -> None:
        if self._tail:
            self._tail.ended.set()

    def _keep(self, mono: np.ndarray) -> None:
        if not len(mono):
            return
        self._lately.append(mono)
        self._kept, self._heard = self._kept + len(mono), self._heard + len(mono)
        while self._kept - len(self._lately[0]) > _KEPT_SECONDS * self.pcm.rate:
            self._kept -= len(self._lately.popleft())
        if self._tail:
            self._tail.add(mono)

    def _detections(self, results: list[Result]) -> list[Event]:
        found = [each for each in results if each.word and _key(each.word) in self._names]
        if found:
            self._hand_over(found[-1])
        return [
            Detection(each.word, self._start + round(1000 * each.end), each.speaker).event()
            for each in found
        ]

    def _hand_over(self, phrase: Result) -> None:
        rate = self.pcm.rate
        first, end = (
            max(round(time * rate) - self._heard + self._kept, 0)
            for time in (phrase.start, phrase.end)
        )
        if self._tail:
            self._tail.is_spent = True
        samples = np.concatenate(self._lately)[first:]
        self._tail = Tail((self._host, rate), samples, end - first)
        self._services.handovers.add_tail(self._tail)


def _wanted(names: list[str], words: tuple[str, ...], reported: set[str]) -> set[str]:
    """All the words, if none of the names is known: a client may not mind which it gets."""
    known = set(map(_key, words))
    for name in names:
        if name not in words and name[:80] not in reported and len(reported) < _MOST_REPORTED:
            reported.add(name[:80])
            logger.warning(
                "a client asks for the wake word %r, which is not in the list, and Home Assistant "
                "ignores any other. In its Settings > Voice assistants, edit the assistant and "
                "choose %s",
                name[:80],
                " or ".join(map(repr, words[:5])),
            )
    return set(map(_key, names)) & known or known


def _key(name: str) -> str:
    return label(name.replace("_", " "))
