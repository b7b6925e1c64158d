"""Giving a request the start of its command, which went to the wake stream.

Home Assistant streams a satellite's audio to the wake service until it gets a detection. Then it
hangs up, and sends the rest as a request on a new connection. Nothing says which satellite that
is. So a request gets a wake stream's tail only if it began as that stream stopped, if its waveform
goes on from there, and if no other pairing is nearly as good.
"""

import threading
import time
from collections import deque
from dataclasses import dataclass, field, replace

import numpy as np

from recognizer.audio.clip import Audio
from recognizer.limits import MAX_WYOMING_CLIENTS, MAX_WYOMING_SECONDS
from recognizer.wyoming.continuity import continuity
from recognizer.wyoming.cut_commands import levels_of

HEAD = 480  # samples of a request, by which it is matched
# Seconds.
_LONGEST_GAP = 1.5  # from a wake stream's last audio to the request
_BACKLOG = 0.3  # for a wake stream's last chunks to be read, after the request has begun
_LONGEST_TAIL, _DECAY = 10.0, 0.04
# Log odds of continuity. Of true seams, 99% are over the first and all are over the second.
_PLAUSIBLE, _POSSIBLE = -10.0, -35.0
_CLEAR_LEAD = 10.0
_AUDIBLE = 25.0  # decibels under the wake phrase's peak

Origin = tuple[object, int]  # the client's host, and the sample rate


class Unsure(Exception):
    """Where a command begins is in doubt. The message completes "a command ..."."""


@dataclass(eq=False)
class Tail:
    """A wake stream from its phrase on."""

    origin: Origin
    samples: np.ndarray  # (n,)
    start: int  # the sample after the phrase
    detected: float = field(default_factory=time.monotonic)
    last_heard: float = field(default_factory=time.monotonic)
    ended: threading.Event = field(default_factory=threading.Event)
    is_spent: bool = False  # it has been handed over, or its client has gone on listening

    def add(self, samples: np.ndarray) -> None:
        self.is_spent |= len(self.samples) - self.start > _LONGEST_TAIL * self.origin[1]
        if not self.is_spent:
            self.samples, self.last_heard = np.append(self.samples, samples), time.monotonic()

    def from_end_of_phrase(self, seconds: float) -> np.ndarray:
        return self.samples[max(self.start + round(seconds * self.origin[1]), 0) :]

    def has_speech(self) -> bool:
        levels, rate = levels_of(Audio(self.samples, self.origin[1])), self.origin[1]
        after = levels[round(100 * (self.start / rate + _DECAY)) :]
        return bool(len(after) and after.max() > levels.max() - _AUDIBLE)


@dataclass(eq=False)
class Request:
    origin: Origin
    began: float = field(default_factory=time.monotonic)
    head: np.ndarray = field(default_factory=lambda: np.zeros(0, np.float32))

    def follows(self, tail: Tail) -> bool:
        is_near = tail.detected <= self.began < tail.last_heard + _LONGEST_GAP
        return is_near and tail.origin == self.origin and not tail.is_spent


class Handovers:
    """The latest tails and requests of all clients. Any thread may use it."""

    def __init__(self) -> None:
        self.tails: list[Tail] = []  # replaced, never changed
        self._adding = threading.Lock()
        self.requests: deque[Request] = deque(maxlen=4 * MAX_WYOMING_CLIENTS)

    def add_tail(self, tail: Tail) -> None:
        """Those that no request can still claim make room."""
        since = tail.detected - MAX_WYOMING_SECONDS
        with self._adding:
            kept = [old for old in self.tails if old.last_heard > since and not old.is_spent]
            self.tails = [*kept[-MAX_WYOMING_CLIENTS:], tail]

    def tail_before(self, request: Request) -> Tail | None:
        """None if the request has lost no speech. Raises `Unsure` if it may have."""
        tails = list(filter(request.follows, self.tails))
        for tail in tails:
            if (place := _place_in(tail.samples, request.head)) is not None:  # it is sent again
                own = replace(tail, samples=tail.samples[:place])
                return own if own.has_speech() else None
        odds = {x: continuity(x.samples, request.head) for x in tails if _has_stopped(x, request)}
        rivals = {tail: self._rival(tail, request) for tail in odds}
        odds = {x: own for x, own in odds.items() if own > max(_POSSIBLE, rivals[x] - _CLEAR_LEAD)}
        close = [tail for tail, own in odds.items() if own > max(odds.values()) - _CLEAR_LEAD]
        if len(close) == 1 and odds[close[0]] > max(_PLAUSIBLE, rivals[close[0]] + _CLEAR_LEAD):
            close[0].is_spent = True
            return close[0] if close[0].has_speech() else None
        if any(tail.has_speech() for tail in close):
            raise Unsure("whose start may be in another satellite's audio")
        return None

    def _rival(self, tail: Tail, request: Request) -> float:
        """The best odds that another request goes on from the tail."""
        others = (x for x in self.requests.copy() if x is not request and x.follows(tail))
        return max((continuity(tail.samples, each.head) for each in others), default=-np.inf)


def _has_stopped(tail: Tail, request: Request) -> bool:
    return tail.last_heard <= request.began or tail.ended.wait(_BACKLOG)


def _place_in(samples: np.ndarray, head: np.ndarray) -> int | None:
    """Where the very same samples stand, if they are varied enough to tell."""
    place = samples.tobytes().find(head.tobytes()) if len(np.unique(head)) > 8 else -1
    return place // samples.itemsize if place >= 0 else None
