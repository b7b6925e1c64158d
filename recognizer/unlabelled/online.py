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
from recognizer.enrolling.loading import load_speaker
from recognizer.errors import IsowordError
from recognizer.files.disk import version_of
from recognizer.hmm.model import AcousticModel
from recognizer.speakers.speaker import Speaker
from recognizer.unlabelled.take_pool import with_pseudo_labels

logger = logging.getLogger(__name__)

_CLIPS_IN_AN_UPDATE = 8
_MOST_WAITING = 100  # from a pipe, sound may come faster than it is learnt from


class OnlineEnrollment:
    """Adds what it hears to a speaker file, on a thread of its own so that listening goes on.

    Each update starts from the file as it is then, so recordings that were added meanwhile stay.
    Until the file exists, it starts from `start`, or from the unadapted model.
    """

    def __init__(self, path: Path, model: AcousticModel, start: Speaker | None = None) -> None:
        self._path, self._model, self._start = path, model, start
        self._waiting: deque[Segment] = deque(maxlen=_MOST_WAITING)
        self._thread = ThreadPoolExecutor(1)
        self._update: Future[AcousticModel | None] | None = None
        self.has_failed = False

    def hear(self, clips: Sequence[Segment], vocabulary: Vocabulary) -> AcousticModel | None:
        """Take the latest clips, if any. Returns the adapted model whenever there is a new one."""
        self._waiting.extend(clips)
        adapted = None
        if self._update is not None and self._update.done():
            adapted, self._update = self._update.result(), None
        if self._update is None and len(self._waiting) >= _CLIPS_IN_AN_UPDATE:
            self._update = self._thread.submit(self._learn, list(self._waiting), vocabulary)
            self._waiting.clear()
        return adapted

    def finish(self, vocabulary: Vocabulary) -> None:
        """Learn from whatever is left."""
        self._thread.shutdown()
        if self._update is not None:
            self._update.result()
        if self._waiting:
            self._learn(list(self._waiting), vocabulary)

    def _learn(self, clips: list[Segment], vocabulary: Vocabulary) -> AcousticModel | None:
        try:
            while True:
                version = version_of(self._path)
                if (speaker := self._taught(clips, vocabulary)) is None:
                    return None
                if (
                    version_of(self._path) == version
                ):  # else another program has written it meanwhile
                    break
            speaker.save(self._path)
        except IsowordError as problem:
            logger.error("%s; nothing was learnt from the last %d words", problem, len(clips))
            self.has_failed = True
            return None
        logger.info("%s: saved, with %d unlabelled recordings", self._path, speaker.guessed)
        return speaker.adapted(self._model)

    def _taught(self, clips: list[Segment], vocabulary: Vocabulary) -> Speaker | None:
        """None if no clip is surely one of the words, in the speaker's voice."""
        model = self._model
        earlier = load_speaker(self._path, model=model) if version_of(self._path) else self._start
        before = earlier.takes if earlier else ()
        config = config_of(earlier) if earlier else load_config("auto")
        lexicon = earlier.lexicon(model) if earlier else model.lexicon
        takes = with_pseudo_labels(before, clips, vocabulary, model, lexicon)
        return None if takes == before else enroll_takes(takes, len(takes), config, model)
