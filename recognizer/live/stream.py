"""Recognising sound as it arrives."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, Protocol

import numpy as np

from recognizer.audio.clip import Segment, check_channels, checked_rate, float_samples
from recognizer.decoding.results import Result
from recognizer.decoding.vocabulary import Vocabulary
from recognizer.errors import AudioError, ConfigError
from recognizer.files.disk import PathLike
from recognizer.live.command_filter import CommandFilter
from recognizer.live.endpointer import Endpointer
from recognizer.live.settings import COMMANDS, LiveSettings
from recognizer.live.utterance import Speech, Utterance
from recognizer.runtime.threads import one_thread
from recognizer.search.compiler import Filler

_NAME = "stream"


class Listener(Protocol):
    """What a stream needs of a `Recognizer`."""

    vocabulary: Vocabulary

    def with_words(self, words: Any = None, *, sentences: Any = None) -> "Listener": ...


class Stream:
    """Is fed sound in chunks, and returns the words that have ended. `Recognizer.stream` makes one.

    The words do not depend on the sizes of the chunks. A stream serves one thread at a time.
    """

    def __init__(
        self,
        recognizer: Listener,
        rate: int,
        channels: int,
        spot: bool,
        settings: LiveSettings = COMMANDS,
    ) -> None:
        rate = checked_rate(rate, _NAME)
        check_channels(channels, _NAME)
        self.recognizer, self._channels = recognizer, channels
        self._filler = Filler.RUNNING_TALK if spot else Filler.TALK_AFTER_A_PAUSE
        settings = replace(settings, spotting=spot)
        graph = recognizer.vocabulary.state_graph(self._filler)
        self._endpointer = Endpointer(recognizer.vocabulary.model, graph, rate, settings)
        self._commands = CommandFilter(settings)
        self._odd_bytes = b""
        self._has_finished = False
        self.clips: list[Segment] = []  # the sound of each result that was last returned
        # With those: all that the speaker said, each piece whole, and its result or a refusal.
        self.attempts: list[tuple[Segment, Result]] = []

    @property
    def settled(self) -> float:
        """The time before which no more words will be found, in seconds."""
        return self._endpointer.settled

    @one_thread
    def feed(self, chunk: Any) -> list[Result]:
        """Take samples: an array (n,) or (n, channels), or bytes in 16-bit little-endian."""
        if self._has_finished:
            raise AudioError(f"{_NAME}: has finished, and takes no more sound")
        return self._results(self._endpointer.feed(self._samples(chunk)))

    @one_thread
    def finish(self) -> list[Result]:
        """End the stream, and return the words that were still waiting for a pause."""
        had_finished, self._has_finished = self._has_finished, True
        return self._results(() if had_finished else self._endpointer.finish())

    def set_words(self, words: Iterable[str] | PathLike) -> None:
        """Listen for these words instead, in all speech that has not been answered yet."""
        self.use(self.recognizer.with_words(words))

    def use(self, recognizer: Listener) -> None:
        """Go on with another recogniser's words, speaker and threshold."""
        new, old = recognizer.vocabulary, self.recognizer.vocabulary
        if new.model.front_end.frame_seconds != old.model.front_end.frame_seconds:
            raise ConfigError(f"{_NAME}: cannot go on with a model of another frame rate")
        self._endpointer.use(new.model, new.state_graph(self._filler))
        self.recognizer = recognizer

    def _results(self, utterances: Iterable[Utterance]) -> list[Result]:
        vocabulary = self.recognizer.vocabulary
        answers: list[tuple[Speech, Result]] = []
        self.attempts = []
        for utterance in utterances:
            speech = utterance.parts[0]
            if self._filler is Filler.TALK_AFTER_A_PAUSE:
                answers += (own := self._commands.answers(utterance, vocabulary))
                self.attempts += self._commands.attempts(utterance, own)
            elif (result := vocabulary.recognize(speech.clip, speech.route)).word:
                answers.append((speech, result))
                self.attempts.append((speech.clip, result))
        self.clips = [speech.clip for speech, _ in answers]
        return [result for _, result in answers]

    def _samples(self, chunk: Any) -> np.ndarray:
        """float32 (n, channels)"""
        if isinstance(chunk, bytes | bytearray):
            data = self._odd_bytes + chunk
            whole = len(data) - len(data) % (2 * self._channels)
            self._odd_bytes = data[whole:]
            chunk = np.frombuffer(data[:whole], "<i2").reshape(-1, self._channels)
        samples = float_samples(chunk, _NAME)
        if samples.shape[1:] != (self._channels,) and (samples.ndim, self._channels) != (1, 1):
            raise AudioError(
                f"{_NAME}: expected samples by {self._channels} channels, not {samples.shape}"
            )
        return samples.reshape(-1, self._channels)
