"""Opening a speaker file for a model. It is enrolled again for another model, or after damage.

The file is never changed, so it still serves the model that it was made with. The new adaptation
is cached without the recordings, and the cache can be deleted at any time.
"""

import hashlib
import logging
from contextlib import suppress
from dataclasses import replace

from recognizer import __version__
from recognizer.adaptation.config import load_config
from recognizer.enrolling.adapting import config_of, enroll_takes
from recognizer.errors import DamagedFileError, IsowordError, StoredFileError
from recognizer.files.archive import open_archive
from recognizer.files.cache import cache_folder
from recognizer.files.disk import PathLike, write_atomically
from recognizer.hmm.model import AcousticModel
from recognizer.hmm.model_file import ModelSource, bundled_model_with, load_model
from recognizer.runtime.threads import one_thread
from recognizer.speakers.speaker import SPEAKER_VERSION, Speaker
from recognizer.speakers.speaker_file import (
    NO_ADAPTATION,
    read_speaker,
    read_unadapted,
    require_fit,
)

logger = logging.getLogger(__name__)

SpeakerSource = Speaker | PathLike | bytes


@one_thread
def load_speaker(source: SpeakerSource, *, model: ModelSource = None) -> Speaker:
    """Open a speaker file for a model, by default the bundled one. The file is never changed."""
    model, why = load_model(model), "was made with another model"
    if isinstance(source, Speaker):
        speaker, name = source, "the speaker"
    else:
        archive = open_archive(source, "speaker", SPEAKER_VERSION)
        try:
            speaker, name = read_speaker(archive), archive.name
            if speaker.model_fingerprint == model.fingerprint:
                require_fit(speaker, model, archive)
        except DamagedFileError:
            speaker, name, why = read_unadapted(archive), archive.name, "its adaptation is damaged"
    if speaker.model_fingerprint == model.fingerprint and speaker.adaptation is not NO_ADAPTATION:
        return speaker
    if model.is_bundled and not speaker.model_is_bundled:
        raise StoredFileError(f"{name}: was enrolled with a model of your own; give that model too")
    return _re_enrolled(speaker, model, f"{name}: {why}")


def _re_enrolled(speaker: Speaker, model: AcousticModel, why: str) -> Speaker:
    path = cache_folder() / f"{_digest(speaker, model)}.speaker"
    with suppress(IsowordError):  # not there yet, or damaged
        archive = open_archive(path, "speaker", SPEAKER_VERSION)
        cached = read_speaker(archive)
        require_fit(cached, model, archive)
        return replace(cached, takes=speaker.takes)
    try:
        again = enroll_takes(speaker.takes, len(speaker.takes), config_of(speaker), model)
    except IsowordError as problem:
        return _without_its_config(speaker, model, why, problem)
    try:
        write_atomically(path, replace(again, takes=()).to_bytes())
        outcome = "once"
    except StoredFileError as problem:
        outcome = f"as it will be each time, since {problem}"
    logger.warning("%s; re-enrolled from its %d recordings, %s", why, len(again.takes), outcome)
    return replace(again, takes=speaker.takes)


def _without_its_config(
    speaker: Speaker, model: AcousticModel, why: str, problem: IsowordError
) -> Speaker:
    """The config may name a file that is gone, or a plugin that suits only the older model.

    Nothing is cached, so the config is used again once it can be.
    """
    if model.is_bundled:
        own = bundled_model_with(speaker.model_fingerprint)
        if own and speaker.adaptation is not NO_ADAPTATION:
            message = "%s, and stays with %s, as it cannot be re-enrolled: %s"
            logger.warning(message, why, own.name, problem)
            return speaker
        with suppress(IsowordError):
            again = enroll_takes(speaker.takes, len(speaker.takes), load_config("auto"), model)
            logger.warning("%s; re-enrolled by auto, since %s", why, problem)
            return again
    raise StoredFileError(f"{why}, and cannot be re-enrolled: {problem}") from None


def _digest(speaker: Speaker, model: AcousticModel) -> str:
    """Of all that enrolling again depends on."""
    digest = hashlib.sha256(repr((__version__, model.fingerprint, speaker.config_name)).encode())
    digest.update(repr(speaker.config).encode())
    for take in speaker.takes:
        digest.update(repr({**vars(take), "audio": take.audio.rate, "name": ""}).encode())
        digest.update(take.audio.samples.tobytes())
    return digest.hexdigest()[:32]
