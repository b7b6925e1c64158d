"""Opening a speaker file that came in a request."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from recognizer.adaptation.registry import adapter_class
from recognizer.enrolling.loading import load_speaker, read_speaker
from recognizer.errors import StoredFileError
from recognizer.files.archive import open_archive
from recognizer.hmm.model import AcousticModel
from recognizer.speakers.speaker import SPEAKER_VERSION, Speaker


def open_uploaded_speaker(content: bytes, model: AcousticModel) -> Speaker:
    """Like `load_speaker`, but the file cannot make the server read other files.

    A speaker of another model is enrolled again with its stored config, which may hold paths.
    """
    archive = open_archive(content, "speaker", SPEAKER_VERSION)
    stored = read_speaker(archive)
    if stored.model_fingerprint != model.fingerprint:
        with archive.interpreting():
            stages = stored.config.get("stages", [stored.config])
            names_a_file = any(map(_names_a_file, stages))
        if names_a_file:
            raise StoredFileError(
                f"{archive.name}: was made with another model and a config that names files; "
                "use it from the command line"
            )
    return load_speaker(content, model=model)


def _names_a_file(stage: Mapping[str, Any]) -> bool:
    settings = fields(adapter_class(stage["adapter"]))  # type: ignore[arg-type]
    values = [stage.get(setting.name) for setting in settings if setting.metadata.get("path")]
    return any(value not in (None, [], "bundled", ["bundled"]) for value in values)
