"""isoword: an offline recogniser for isolated words that learns a voice from a few.

The names in `__all__` are the public API, described in docs/python.md. All else may change.
"""

import logging
import os
from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from recognizer.adaptation.adapter import Adaptation, Adapter
    from recognizer.adaptation.enrollment import Enrollment
    from recognizer.care.checking import check_voice
    from recognizer.care.editing import edit_takes
    from recognizer.care.exporting import export_takes
    from recognizer.enrolling.conformance import check_adapter
    from recognizer.enrolling.enroll import enroll
    from recognizer.enrolling.loading import load_speaker
    from recognizer.errors import IsowordError
    from recognizer.evaluation.results import sweep
    from recognizer.evaluation.scoring import evaluate
    from recognizer.hmm.model import AcousticModel
    from recognizer.hmm.model_file import load_model
    from recognizer.live.stream import Stream
    from recognizer.recognition.recognizer import Recognizer, Result
    from recognizer.speakers.speaker import Speaker
    from recognizer.training.building import build_voices, merge_voices, train
    from recognizer.unlabelled.enroll import enroll_unlabelled

__version__ = "0.1.0"
__all__ = [
    "AcousticModel",
    "Adaptation",
    "Adapter",
    "Enrollment",
    "IsowordError",
    "Recognizer",
    "Result",
    "Speaker",
    "Stream",
    "build_voices",
    "check_adapter",
    "check_voice",
    "edit_takes",
    "enroll",
    "enroll_unlabelled",
    "evaluate",
    "export_takes",
    "load_model",
    "load_speaker",
    "merge_voices",
    "sweep",
    "train",
]

# Imported on first use, so that `isoword --help` does not wait for numpy and numba.
_MODULES = {
    "AcousticModel": "hmm.model",
    "Adaptation": "adaptation.adapter",
    "Adapter": "adaptation.adapter",
    "Enrollment": "adaptation.enrollment",
    "IsowordError": "errors",
    "Recognizer": "recognition.recognizer",
    "Result": "recognition.recognizer",
    "Speaker": "speakers.speaker",
    "Stream": "live.stream",
    "build_voices": "training.building",
    "check_adapter": "enrolling.conformance",
    "check_voice": "care.checking",
    "edit_takes": "care.editing",
    "enroll": "enrolling.enroll",
    "enroll_unlabelled": "unlabelled.enroll",
    "evaluate": "evaluation.scoring",
    "export_takes": "care.exporting",
    "load_model": "hmm.model_file",
    "load_speaker": "enrolling.loading",
    "merge_voices": "training.building",
    "sweep": "evaluation.results",
    "train": "training.building",
}

logging.getLogger(__name__).addHandler(logging.NullHandler())
# Offline means offline. ONNX Runtime reports to its makers, unless it finds this as it loads.
os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
