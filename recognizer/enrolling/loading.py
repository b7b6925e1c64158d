"""Opening a speaker file for a model."""

from recognizer.enrolling.re_enrolling import renewed
from recognizer.files.archive import open_archive
from recognizer.files.disk import PathLike
from recognizer.hmm.model_file import ModelSource, load_model
from recognizer.runtime.threads import one_thread
from recognizer.speakers.speaker import SPEAKER_VERSION, Speaker
from recognizer.speakers.speaker_file import read_speaker, require_fit

SpeakerSource = Speaker | PathLike | bytes


@one_thread
def load_speaker(source: SpeakerSource, *, model: ModelSource = None) -> Speaker:
    """Open a speaker file for a model, by default the bundled one. The file is never changed."""
    model = load_model(model)
    if isinstance(source, Speaker):
        speaker, name = source, "the speaker"
    else:
        archive = open_archive(source, "speaker", SPEAKER_VERSION)
        speaker, name = read_speaker(archive), archive.name
        if speaker.model_fingerprint == model.fingerprint:
            require_fit(speaker, model, archive)
    return (
        speaker if speaker.model_fingerprint == model.fingerprint else renewed(speaker, model, name)
    )
