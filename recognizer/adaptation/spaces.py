"""Finding the speaker space that an adapter's settings name."""

from typing import Literal

from recognizer.errors import NoSpeakerSpaceError
from recognizer.hmm.model import AcousticModel
from recognizer.hmm.model_file import load_space
from recognizer.hmm.speaker_space import SpeakerSpace

BUNDLED = "bundled"
# Where the weights count from: the average of the space's speakers, as in the papers, or the model
# itself, which has also heard the speakers that had too little speech to be in the space.
Origin = Literal["average", "model"]


def find_space(model: AcousticModel, source: str) -> SpeakerSpace:
    """The space in a file, or with "bundled" the one that the model carries."""
    return required(model.speaker_space, model) if source == BUNDLED else load_space(source, model)


def required(space: SpeakerSpace | None, model: AcousticModel) -> SpeakerSpace:
    if space is None:
        raise NoSpeakerSpaceError(
            f"{model.name} has no speaker space; make one with `isoword voices build`"
        )
    return space
