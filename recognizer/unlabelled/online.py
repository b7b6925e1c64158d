"""Online adaptation: enrolling a voice while it is being listened to."""

import logging
from collections import deque
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

from recognizer.adaptation.config import load_config
from recognizer.audio.clip import Segment
from recognizer.decoding.vocabulary import Vocabulary
from recognizer.enrolling.adapting import config_of, enroll_takes
from recognizer.enrolling.loading import SpeakerSource, load_speaker
from recognizer.errors import IsowordError
from recognizer.files.disk import write_atomically
from recognizer.files.locking import locked
from recognizer.hmm.model import AcousticModel
from recognizer.speakers.speaker import Speaker
from recognizer.speakers.take import sound_digest
from recognizer.unlabelled.take_pool import with_pseudo_labels

logger = logging.getLogger(__name__)

_CLIPS_IN_AN_UPDATE = 8
_MOST_WAITING = 100  # from a pipe, sound may come faster than it is learnt from


class OnlineEnrollment:
    """Adds what it hears to a speaker file, on a thread of its own so that listening goes on.

    Each update starts from the file as it is then, so recordings that were added meanwhile stay.
    Until the file exists, it starts from `start`, or from the unadapted model.
    """

    def __init__(
        self, path: Path, model: AcousticModel, start: SpeakerSource | None = None
    ) -> None:
        self._path, self._model, self._start = path, model, start
        self._waiting: deque[Segment] = deque(maxlen=_MOST_WAITING)
        self._thread = ThreadPoolExecutor(1)
        self._update: Future[None] | None = None
        self.has_failed = False

    def hear(self, clips: Sequence[Segment], vocabulary: Vocabulary) -> None:
        self._waiting.extend(clips)
        if self._update is not None and self._update.done():
            self._update.result()
            self._update = None
        if self._update is None and len(self._waiting) >= _CLIPS_IN_AN_UPDATE:
            self._update = self._thread.submit(self._learn, list(self._waiting), vocabulary)
            self._waiting.clear()

    def finish(self, vocabulary: Vocabulary) -> None:
        """Learn from whatever is left."""
        self._thread.shutdown()
        if self._update is not None:
            self._update.result()
        if self._waiting:
            self._learn(list(self._waiting), vocabulary)

    def _learn(self, clips: list[Segment], vocabulary: Vocabulary) -> None:
        try:
            with locked(self._path):
                if (speaker := self._taught(clips, vocabulary)) is None:
                    return
                # No backup: the only takes that go are unlabelled ones that newer ones replace.
                write_atomically(self._path, speaker.to_bytes())
        except IsowordError as problem:
            logger.error("%s; nothing was learnt from the last %d words", problem, len(clips))
            self.has_failed = True
        else:
            logger.info("%s: saved, with %d unlabelled recordings", self._path, speaker.guessed)

    def _taught(self, clips: list[Segment], vocabulary: Vocabulary) -> Speaker | None:
        """None if no clip is surely one of the words, in the speaker's voice."""
        model, source = self._model, self._path if self._path.exists() else self._start
        earlier = load_speaker(source, model=model) if source else None
        before = earlier.takes if earlier else ()
        config = config_of(earlier) if earlier else load_config("auto")
        lexicon = earlier.lexicon(model) if earlier else model.lexicon
        corrected = {take.digest for take in before if not take.pseudo_labelled}
        clips = [clip for clip in clips if sound_digest(clip.audio) not in corrected]
        takes = with_pseudo_labels(before, clips, vocabulary, model, lexicon)
        return None if takes == before else enroll_takes(takes, len(takes), config, model)
