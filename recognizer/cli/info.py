"""isoword info"""

import json
from argparse import ArgumentParser, Namespace
from typing import Any

from recognizer import __version__
from recognizer.adaptation.registry import adapter_names
from recognizer.data import FOLDER
from recognizer.errors import DamagedFileError
from recognizer.files.archive import archive_kind, open_archive
from recognizer.files.bundled import bundled_configs
from recognizer.hmm import model_file
from recognizer.speakers.speaker import SPEAKER_VERSION
from recognizer.speakers.speaker_file import read_speaker


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("file", nargs="?", metavar="FILE", help="default: the bundled model")
    parser.add_argument("--model", dest="named", metavar="FILE", help="the same as FILE")
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(options: Namespace) -> int:
    path = options.file or options.named
    file = str(model_file.model_path(path))
    facts = {"speaker": _speaker, "speaker space": _space}.get(archive_kind(file), _model)(file)
    if path is None:
        facts = {"isoword": __version__, **facts, "adapters": adapter_names()}
        facts |= {"configs": bundled_configs("adapters"), "recipes": bundled_configs("training")}
        facts |= {"models": list(model_file.BUNDLED_MODELS), "demo": str(FOLDER / "demo")}
    if options.json:
        print(json.dumps(facts, ensure_ascii=False))
        return 0
    for name, value in facts.items():
        if isinstance(value, dict):
            value = json.dumps(value, ensure_ascii=False)
        print(f"{name:<16}{', '.join(map(str, value)) if isinstance(value, list) else value}")
    return 0


def _model(path: str) -> dict[str, Any]:
    archive = open_archive(path, "model", model_file.MODEL_VERSION)
    model = model_file.unpack_model(archive)
    space, kinds = model.speaker_space, [stream.kind for stream in model.feature_streams]
    return {
        "kind": "model",
        "path": path,
        "format": archive.version,
        "fingerprint": model.fingerprint,
        "rate": model.front_end.settings.rate,
        "dimensions": model.dimensions,
        "network": "network" in kinds,
        "streams": kinds,
        "stream_weights": [round(stream.weight, 2) for stream in model.feature_streams],
        "lexicon": model.lexicon.base,
        "phones": list(model.phones[1:]),
        "states": model.gaussians.state_count,
        "gaussians": len(model.gaussians.means),
        "voices": len(space.spreads) if space else 0,
        "speakers": space.speakers if space else 0,
    }


def _speaker(path: str) -> dict[str, Any]:
    archive = open_archive(path, "speaker", SPEAKER_VERSION)
    try:
        speaker = read_speaker(archive)
    except DamagedFileError:
        from recognizer.enrolling.loading import load_speaker

        speaker = load_speaker(path)
    with archive.interpreting():
        parameters = speaker.parameter_count
    return {
        "kind": "speaker",
        "path": path,
        "format": archive.version,
        "model": speaker.model_fingerprint,
        "config": speaker.config_name,
        "settings": speaker.config,
        "recordings": len(speaker.words),
        "seconds": round(speaker.seconds, 1),
        "narrowband": speaker.narrowband,
        "stream_weights": [round(weight, 2) for weight in speaker.adaptation.weights],
        "words": list(speaker.words),
        "learnt": list(speaker.taught),
        "parameters": parameters,
        "likelihood_gain": round(speaker.likelihood_gain, 3),
    }


def _space(path: str) -> dict[str, Any]:
    archive = open_archive(path, "speaker space", model_file.SPACE_VERSION)
    with archive.interpreting():
        return {
            "kind": "speaker space",
            "path": path,
            "format": archive.version,
            "model": str(archive.header["model"]),
            "voices": len(archive.arrays["spreads"]),
            "speakers": int(archive.arrays["speakers"][0]),
        }
