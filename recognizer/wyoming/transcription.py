"""One request for speech-to-text."""

import logging

import numpy as np
from wyoming.asr import Transcript
from wyoming.event import Event

from recognizer.audio.clip import Audio, audio_from_array
from recognizer.limits import MAX_WYOMING_BYTES, MAX_WYOMING_SECONDS, in_megabytes
from recognizer.recognition.recognizer import Recognizer
from recognizer.wyoming.cut_commands import begins_in_mid_word, prefix_doubts
from recognizer.wyoming.handover import HEAD, Request, Tail, Unsure
from recognizer.wyoming.pcm import ClientError, Pcm
from recognizer.wyoming.services import Services

logger = logging.getLogger(__name__)

# Seconds after the detector's end of the phrase, which takes in a little of what follows.
_USUAL_CUT, _OTHER_CUTS = -0.04, (-0.07, -0.01)


class Transcription:
    def __init__(self, services: Services, pcm: Pcm, host: str) -> None:
        self._services, self.pcm, self._sound = services, pcm, bytearray()
        self._request = Request((host, pcm.rate))
        services.handovers.requests.append(self._request)

    def hear(self, chunk: bytes) -> list[Event]:
        pcm = self.pcm
        self._sound += chunk
        if len(self._request.head) < HEAD:
            head = pcm.take_samples(self._sound[: HEAD * pcm.frame_bytes])
            self._request.head = head.mean(axis=1)
        longest = MAX_WYOMING_SECONDS * pcm.rate * pcm.frame_bytes
        if len(self._sound) > min(longest, MAX_WYOMING_BYTES):
            raise ClientError(
                f"a command is over the limit of {MAX_WYOMING_SECONDS} seconds "
                f"or {in_megabytes(MAX_WYOMING_BYTES)}"
            )
        return []

    def finish(self) -> list[Event]:
        """Speech that is none of the phrases has an empty transcript."""
        return [Transcript(self._text(), language=self._services.language).event()]

    def _text(self) -> str:
        commands, pcm = self._services.commands, self.pcm
        if not commands or len(samples := pcm.take_samples(self._sound)) <= pcm.channels:
            return ""
        audio = audio_from_array(samples, pcm.rate)
        try:
            tail = self._services.handovers.tail_before(self._request)
            text = _after_wake_phrase(commands, tail, audio) if tail else ""
        except Unsure as doubt:
            return _refused(str(doubt))
        if text or (tail and commands.vocabulary.intents):
            return text
        # A list's word is tried alone too, since the tail may be only the wake phrase's echo.
        result = commands.recognize(audio.samples, rate=audio.rate)
        if result.word and begins_in_mid_word(audio, result, commands.vocabulary):
            return _refused("that begins in mid-word")
        return result.word or ""


def _after_wake_phrase(commands: Recognizer, tail: Tail, audio: Audio) -> str:
    def heard_from(seconds: float) -> str:
        samples = np.append(tail.from_end_of_phrase(seconds), audio.samples)
        return commands.recognize(samples, rate=audio.rate).word or ""

    text, meaning = heard_from(_USUAL_CUT), commands.vocabulary.meaning
    doubts = prefix_doubts(text, commands.vocabulary) if text else ()
    for cut, may_matter in zip(_OTHER_CUTS, doubts, strict=False):
        if may_matter and (other := heard_from(cut)) and meaning(other) != meaning(text):
            raise Unsure("whose first sound may be the wake phrase's last")
    return text


def _refused(why: str) -> str:
    logger.info("refused a command %s; a pause after the wake word helps", why)
    return ""
