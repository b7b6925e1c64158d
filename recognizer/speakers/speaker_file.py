"""Reading a speaker file as it was stored."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from recognizer.adaptation import word_models  # noqa: F401  # its kinds must be known
from recognizer.adaptation.adaptations import PerStream
from recognizer.adaptation.adapter import Adaptation, unpack
from recognizer.adaptation.registry import adapter_class
from recognizer.errors import IsowordError, StoredFileError
from recognizer.files.archive import Archive
from recognizer.files.settings import require
from recognizer.hmm.model import AcousticModel
from recognizer.hmm.model_checks import gives_finite_scores
from recognizer.speakers.speaker import Speaker
from recognizer.speakers.take import stored_pronunciations, stored_takes

NO_ADAPTATION = PerStream((), ())


def read_speaker(archive: Archive) -> Speaker:
    """The speaker as stored, whatever model it was made with."""
    speaker, header = read_unadapted(archive), archive.header
    with archive.interpreting():
        _load_plugins(archive)
        adaptation = unpack(header["adaptation"], archive.arrays)
        if archive.version == 1:
            adaptation = PerStream((adaptation,), (bool(header["narrowband"]),))
        each = adaptation.adaptations
        require(all(isinstance(one, Adaptation) for one in each), "it holds no adaptation")
        require(all(0 < w <= 1 for w in adaptation.weights), "it holds an impossible weight")
        return replace(speaker, adaptation=adaptation)


def read_unadapted(archive: Archive) -> Speaker:
    """All that enrolling again needs, which is whole even if the adaptation is damaged."""
    header = archive.header
    with archive.interpreting():
        return Speaker(
            NO_ADAPTATION,
            float(header["likelihood_gain"]),
            str(header["config_name"]),
            dict(header["config"]),
            str(header["model"]["fingerprint"]),
            bool(header["model"]["bundled"]),
            stored_takes(archive),
            {word: stored_pronunciations(ways) for word, ways in header["learnt"].items()},
        )


def require_fit(speaker: Speaker, model: AcousticModel, archive: Archive) -> None:
    """Report an adaptation that does not work on its model as damage to the file."""
    with archive.interpreting():
        require(gives_finite_scores(speaker.adapted(model)), "it does not fit its model")


def _load_plugins(archive: Archive) -> None:
    """An adapter's own kinds of adaptation become known when it is loaded."""
    if set(_kinds_in(archive.header["adaptation"])) <= set(Adaptation.kinds):
        return
    config = archive.header["config"]
    try:
        for stage in config.get("stages", [config]):
            adapter_class(stage["adapter"])
    except IsowordError as problem:
        raise StoredFileError(f"{archive.name}: install the adapter it needs: {problem}") from None


def _kinds_in(packed: Any) -> Iterator[str]:
    if isinstance(packed, dict) and "kind" in packed:
        yield packed["kind"]
        packed = list(packed["fields"].values())
    if isinstance(packed, list):
        for item in packed:
            yield from _kinds_in(item)
