"""Finding the speaker space that an adapter's settings name."""

from recognizer.errors import NoSpeakerSpaceError
from recognizer.hmm.model import AcousticModel
from recognizer.hmm.model_file import load_space
from recognizer.hmm.speaker_space import SpeakerSpace

BUNDLED = "bundled"


def find_space(model: AcousticModel, source: str = BUNDLED) -> SpeakerSpace:
    """The space in a file, or with "bundled" the one that the model carries."""
    if source != BUNDLED:
        return load_space(source, model)
    if model.speaker_space is None:
        raise NoSpeakerSpaceError(
            f"{model.name} has no speaker space; make one with `isoword voices build`"
        )
    return model.speaker_space
