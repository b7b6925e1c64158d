"""A recogniser's accuracy on labelled recordings."""

import logging
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any

from recognizer.errors import AudioError
from recognizer.files.disk import PathLike
from recognizer.files.manifest import Recording, recordings_of
from recognizer.hmm.model_file import ModelSource
from recognizer.recognition.household import Speakers
from recognizer.recognition.recognizer import Recognizer
from recognizer.sentences.sources import Sources

if TYPE_CHECKING:
    from matplotlib.figure import Figure

logger = logging.getLogger(__name__)


@dataclass(frozen=True, repr=False)
class Score:
    """`records` has each clip's path, speaker, said, heard, confidence and correct."""

    records: list[dict[str, Any]]
    unreadable: int = 0  # these count as neither right nor wrong

    @property
    def clips(self) -> int:
        return len(self.records)

    @property
    def correct(self) -> int:
        return sum(each["correct"] for each in self.records)

    @property
    def accuracy(self) -> float:
        return self.correct / self.clips

    @property
    def rejected(self) -> int:
        return sum(each["heard"] is None for each in self.records)

    @property
    def speakers(self) -> dict[str, dict[str, int]]:
        """Each one's clips, and how many of them are correct."""
        counts: dict[str, dict[str, int]] = {}
        for each in self.records:
            own = counts.setdefault(each["speaker"], {"clips": 0, "correct": 0})
            own["clips"] += 1
            own["correct"] += each["correct"]
        return counts

    @property
    def confusions(self) -> Counter[tuple[str, str | None]]:
        """How often each word was heard as each other one, or as none."""
        wrong = (each for each in self.records if not each["correct"])
        return Counter((each["said"], each["heard"]) for each in wrong)

    def plot(self) -> "Figure":
        """The commonest confusions."""
        from recognizer.evaluation.plots import confusions_figure  # matplotlib is slow to import

        return confusions_figure(self.confusions, repr(self))

    def __repr__(self) -> str:
        return f"{self.correct} of {self.clips} correct: {self.accuracy:.1%}"


def evaluate(
    recordings: PathLike,
    words: Iterable[str] | PathLike | None = None,
    *,
    sentences: Sources | None = None,
    speaker: Speakers | None = None,
    model: ModelSource = None,
    lexicon: PathLike | None = None,
    threshold: float = 0.0,
    only: str | None = None,
    home: PathLike | None = None,
) -> Score:
    """Recognise a manifest's or a folder's recordings, or `only` one speaker's, and score them.

    The other arguments are `Recognizer`'s, but by default nothing is rejected, as in the papers.
    """
    chosen = recordings_of(recordings, only)
    given: dict[str, Any] = {"speaker": speaker, "model": model, "lexicon": lexicon}
    recognizer = Recognizer(words, sentences=sentences, home=home, threshold=threshold, **given)
    score = score_recordings(recognizer, chosen)
    if not score.clips:
        raise AudioError(f"{recordings}: none of its recordings can be read")
    return score


def score_recordings(recognizer: Recognizer, recordings: Sequence[Recording]) -> Score:
    """A clip whose word is not in the list is right only if it is rejected."""
    meaning = cache(recognizer.vocabulary.meaning)
    if outside := [each.text for each in recordings if meaning(each.text) is None]:
        logger.warning("%d clips say words outside the list, as %r does", len(outside), outside[0])
    records = []
    for recording in recordings:
        try:
            result = recognizer.recognize(recording.source)
        except AudioError as problem:
            logger.error("%s", problem)
            continue
        said, heard = meaning(recording.text), result.word
        correct = said is None if heard is None else said == meaning(heard)
        row = {"path": str(recording.source), "speaker": recording.speaker, "said": recording.text}
        records.append({**row, "heard": heard, "confidence": result.confidence, "correct": correct})
    return Score(records, len(recordings) - len(records))
