"""A sweep's model, as its workers get it."""

from dataclasses import dataclass
from functools import lru_cache

from recognizer.errors import StoredFileError
from recognizer.files.identity import digest, file_identity
from recognizer.hmm.model import AcousticModel
from recognizer.hmm.model_file import load_model, model_path


@dataclass(frozen=True)
class ModelFile:
    """Names a model to workers, which open it once rather than receive it with every task."""

    path: str | None
    fingerprint: str
    stamp: str

    @classmethod
    def of(cls, path: str | None) -> "ModelFile":
        stamp = digest(file_identity(model_path(path)))
        return cls(path, _open_model(path, stamp).fingerprint, stamp)

    def open(self) -> AcousticModel:
        model = _open_model(self.path, self.stamp)
        if model.fingerprint != self.fingerprint:
            raise StoredFileError(f"{model.name}: is not the model that the sweep began with")
        return model


@lru_cache(maxsize=2)
def _open_model(path: str | None, stamp: str) -> AcousticModel:
    return load_model(path)
