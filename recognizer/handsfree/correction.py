"""Correction by voice: a phrase and then a command say what the utterance before them was."""

import logging
import math
from pathlib import Path

from recognizer.audio.clip import Segment
from recognizer.care.editing import with_correction
from recognizer.decoding.results import Result
from recognizer.decoding.vocabulary import Vocabulary
from recognizer.enrolling.loading import SpeakerSource, load_speaker
from recognizer.errors import IsowordError
from recognizer.files.locking import locked
from recognizer.hmm.model import AcousticModel
from recognizer.lexicon.spelling import label
from recognizer.speakers.take import Take

logger = logging.getLogger(__name__)

# Seconds: from the mistake to the phrase, and from the phrase to the command.
_MEMORY, _PATIENCE = 30.0, 15.0


class Corrector:
    """Stores corrections in the speaker file at `path`, which grows from `start` if it is new."""

    def __init__(
        self, phrase: str, path: Path, model: AcousticModel, start: SpeakerSource | None = None
    ) -> None:
        self._phrase, self._path, self._model, self._start = phrase, path, model, start
        self._latest: Segment | None = None
        self._waits_until = -math.inf
        self.has_failed = False

    def is_phrase(self, result: Result) -> bool:
        return label(result.word or "") == label(self._phrase)

    def is_waiting(self, now: float) -> bool:
        return now < self._waits_until

    def hear(self, result: Result, clip: Segment, vocabulary: Vocabulary) -> bool:
        """Give it each attempt in order. Returns whether the speaker file has changed."""
        is_waiting = self.is_waiting(result.start)
        if self.is_phrase(result):
            if is_waiting:
                self._waits_until, self._latest = -math.inf, None
                logger.info("the correction is called off")
            elif self._latest and result.start - self._latest.end < _MEMORY:
                self._waits_until = result.end + _PATIENCE
                logger.info("correcting: say the command that was meant")
            else:
                logger.info("nothing was lately heard that could be corrected")
        elif not is_waiting:
            self._latest = clip
        elif result.word and self._latest:  # an attempt that is refused may be made again
            mistake, self._latest, self._waits_until = self._latest, None, -math.inf
            return self._store(mistake, result.word, vocabulary)
        return False

    def _store(self, clip: Segment, text: str, vocabulary: Vocabulary) -> bool:
        try:
            with locked(self._path):
                source = self._path if self._path.exists() else self._start
                earlier = load_speaker(source, model=self._model) if source else None
                known = earlier.lexicon(self._model) if earlier else self._model.lexicon
                listed = [each for each in vocabulary.words if each.text == text]
                is_typed = listed and not (
                    known.can_pronounce(text)
                    and known.pronounce(text).pronunciations == listed[0].pronunciations
                )
                typed = listed[0].pronunciations if is_typed else ()
                take = Take(clip.audio, text, f"the utterance at {clip.start:.1f} s", typed)
                (speaker := with_correction(earlier, take, self._model)).save(self._path)
        except IsowordError as problem:
            logger.error("%s; the correction is not stored", problem)
            self.has_failed = True
            return False
        number = 1 + [each.digest for each in speaker.takes].index(take.digest)
        logger.info("%s: stored %s as %r, take %d", self._path, take.name, text, number)
        return True
