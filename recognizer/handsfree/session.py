"""One run of live listening: sound goes in, and each result is obeyed, learnt from and kept."""

import logging
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from recognizer.audio.clip import Segment
from recognizer.audio.clipping import MOST_CLIPPED, REMEDY, clipped_share
from recognizer.audio.live import LiveSound
from recognizer.care.heard import LatelyHeard
from recognizer.decoding.results import Result
from recognizer.errors import IsowordError
from recognizer.handsfree.correction import Corrector
from recognizer.handsfree.dispatcher import Dispatcher
from recognizer.handsfree.listeners import Listeners
from recognizer.handsfree.mode_file import ModeFile
from recognizer.handsfree.status_line import StatusLine
from recognizer.live.stream import Stream
from recognizer.unlabelled.online import OnlineEnrollment

logger = logging.getLogger(__name__)

_SLICE_SECONDS = 0.05  # a pipe may bring many words at once, and the first may switch the mode


@dataclass
class Session:
    sound: LiveSound
    stream: Stream
    listeners: Listeners
    dispatcher: Dispatcher
    status: StatusLine
    report: Callable[[Result, str], None]  # a result, and the mode in which it was heard
    mode_file: ModeFile | None = None
    corrector: Corrector | None = None
    online: OnlineEnrollment | None = None
    heard: LatelyHeard | None = None
    has_clipped: bool = False

    def run(self) -> None:
        """Until the sound ends."""
        now = 0.0
        for chunk, seconds in self._slices():
            self._follow_changes(now)
            now += seconds
            self._answer(self.stream.feed(chunk))
            is_correcting = self.corrector and self.corrector.is_waiting(now)
            state = self.dispatcher.mode or "listening"
            self.status.show(chunk, f"{state}: say the command" if is_correcting else state)
        self._answer(self.stream.finish())

    def finish(self) -> None:
        """However the listening has ended."""
        self.status.clear()
        if self.mode_file:
            self.mode_file.show(self.dispatcher.mode)
        if self.online:
            self.online.finish(self.stream.recognizer.vocabulary)

    @property
    def has_failed(self) -> bool:
        """Whether something that should have been stored was not."""
        return any(each.has_failed for each in (self.online, self.corrector) if each)

    def _slices(self) -> Iterator[tuple[Any, float]]:
        for chunk in self.sound.chunks:
            a_second = self.sound.rate * (
                2 * self.sound.channels if isinstance(chunk, bytes) else 1
            )
            size = 2 * round(_SLICE_SECONDS * a_second / 2)
            for start in range(0, len(chunk), size):
                yield (piece := chunk[start : start + size]), len(piece) / a_second

    def _follow_changes(self, now: float) -> None:
        self.listeners.update()
        if self.mode_file and (asked := self.mode_file.request()):
            self.dispatcher.switch(asked, now)
        self.dispatcher.pass_time(self.stream.settled)  # so a command under way is not cut off
        if self.mode_file:
            self.mode_file.show(self.dispatcher.mode)
        if (wanted := self.listeners.by_mode[self.dispatcher.mode]) is not self.stream.recognizer:
            self.stream.use(wanted)

    def _answer(self, results: list[Result]) -> None:
        vocabulary, mode = self.stream.recognizer.vocabulary, self.dispatcher.mode
        for result, clip in zip(results, self.stream.clips, strict=True):
            is_command = not self._is_phrase(result)
            if self.dispatcher.mode == mode:  # or it was heard with the words of the mode before
                self.dispatcher.obey(result, is_command=is_command)
            self.status.clear()
            self.report(result, mode)
            self._warn_of_clipping(clip)
            if self.online and is_command:
                self.online.hear([clip], vocabulary)
        for clip, result in self.stream.attempts:
            if not self._is_phrase(result):
                self._keep(clip, result)
            if self.corrector and self.corrector.hear(result, clip, vocabulary):
                self.listeners.update(at_once=True)

    def _is_phrase(self, result: Result) -> bool:
        return self.corrector is not None and self.corrector.is_phrase(result)

    def _warn_of_clipping(self, clip: Segment) -> None:
        if not self.has_clipped and clipped_share(clip.audio.samples) > MOST_CLIPPED:
            self.has_clipped = True
            logger.warning("%s: the sound is clipped; %s", self.sound.name, REMEDY)

    def _keep(self, clip: Segment, result: Result) -> None:
        try:
            if self.heard:
                self.heard.add(clip.audio, result)
        except (IsowordError, OSError) as problem:
            logger.error("%s; it is not kept", problem)
