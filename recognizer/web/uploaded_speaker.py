"""Opening a speaker file that came in a request."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import fields
from typing import Any

from recognizer.adaptation.registry import adapter_class
from recognizer.enrolling.loading import load_speaker
from recognizer.errors import DamagedFileError, StoredFileError
from recognizer.files.archive import open_archive
from recognizer.hmm.model import AcousticModel
from recognizer.speakers.speaker import SPEAKER_VERSION, Speaker
from recognizer.speakers.speaker_file import read_speaker, read_unadapted, require_fit


def open_uploaded_speaker(content: bytes, model: AcousticModel) -> Speaker:
    """Like `load_speaker`, but the file cannot make the server read other files."""
    archive = open_archive(content, "speaker", SPEAKER_VERSION)
    with suppress(DamagedFileError):
        if (stored := read_speaker(archive)).model_fingerprint == model.fingerprint:
            require_fit(stored, model, archive)
            return stored
    require_safe_config(read_unadapted(archive))
    return load_speaker(content, model=model)


def require_safe_config(speaker: Speaker) -> None:
    """Before an upload is enrolled again with its stored config, which may hold paths."""
    try:
        if not any(map(_names_a_file, speaker.config.get("stages", [speaker.config]))):
            return
    except (AttributeError, KeyError, TypeError):
        raise DamagedFileError("the speaker data: the file is damaged (its config)") from None
    raise StoredFileError(
        "the speaker data: must be enrolled again, with a config that names files; "
        "use it from the command line"
    )


def _names_a_file(stage: Mapping[str, Any]) -> bool:
    settings = fields(adapter_class(stage["adapter"]))  # type: ignore[arg-type]
    values = [stage.get(setting.name) for setting in settings if setting.metadata.get("path")]
    return any(value not in (None, [], "bundled", ["bundled"]) for value in values)
