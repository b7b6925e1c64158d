"""Many speakers' recordings, for an adapter that is trained before it meets its user."""

from collections import defaultdict
from weakref import WeakKeyDictionary

from recognizer.adaptation.enrollment import Enrollment, SpokenWord
from recognizer.audio.reading import read_audio
from recognizer.errors import WordError
from recognizer.files.disk import PathLike, version_of
from recognizer.files.manifest import Recording, read_recordings
from recognizer.hmm.model import AcousticModel
from recognizer.live.long_clips import main_speech

# A sweep enrolls many speakers against the same recordings. A key is a recording and its version.
_CLIPS: WeakKeyDictionary[AcousticModel, dict[tuple[Recording, object], SpokenWord]]
_CLIPS = WeakKeyDictionary()


def read_speakers(
    manifest: PathLike, model: AcousticModel, *, most: int | None = None
) -> dict[str, Enrollment]:
    """Each speaker of a manifest as an enrollment, those with the most recordings first.

    A clip is read and aligned once for each model, however often it is asked for.
    """
    by_speaker = defaultdict(list)
    for recording in read_recordings(manifest):
        by_speaker[recording.speaker].append(recording)
    names = sorted(by_speaker, key=lambda name: -len(by_speaker[name]))[:most]
    return {
        name: Enrollment(tuple(_clip(recording, model) for recording in by_speaker[name]))
        for name in names
    }


def _clip(recording: Recording, model: AcousticModel) -> SpokenWord:
    known, key = _CLIPS.setdefault(model, {}), (recording, version_of(recording.path))
    if key not in known:
        name = str(recording.source)
        try:
            word = model.lexicon.pronounce(recording.text)
        except WordError as problem:
            raise WordError(f"{name}: {problem}") from None
        audio = main_speech(model, read_audio(recording.source)).audio
        known[key] = SpokenWord.of_audio(model, audio, word, name)
    return known[key]
