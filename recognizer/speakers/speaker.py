"""An enrolled speaker, and the file that stores one."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from recognizer.adaptation.adaptations import PerStream, Steps
from recognizer.adaptation.adapter import Adaptation, pack
from recognizer.audio.clip import Audio, audio_from_array
from recognizer.errors import StoredFileError
from recognizer.files.archive import Archive, archive_bytes
from recognizer.files.disk import PathLike, write_atomically
from recognizer.files.settings import require
from recognizer.hmm.model import AcousticModel
from recognizer.hmm.model_file import bundled_model_with
from recognizer.hmm.word_chains import WordChains
from recognizer.lexicon.lexicon import Lexicon
from recognizer.lexicon.phones import Pronunciation

SPEAKER_VERSION = 2  # 1 adapts one stream
_FULL_SCALE = 32768


@dataclass(frozen=True, eq=False)
class Take:
    """One enrollment recording."""

    audio: Audio
    text: str
    name: str  # what messages call it
    typed: tuple[Pronunciation, ...] = ()  # from the user's lexicon, if it has the word
    learn: bool = False  # the user asked for its word to be learnt from its sound
    pseudo_labelled: bool = False  # by the recogniser; `typed` is then how its word was listed
    is_sound: bool = False  # screening found it to be no speech, but a sound such as a click

    @property
    def header(self) -> dict[str, Any]:
        """As a speaker file lists it."""
        marks = {"learn": self.learn, "guessed": self.pseudo_labelled, "sound": self.is_sound}
        return {"text": self.text, "rate": self.audio.rate, "typed": self.typed, **marks}


@dataclass(frozen=True, eq=False)
class Speaker:
    """What `enroll` learnt of a voice. It holds the recordings too, so it can be enrolled again."""

    adaptation: PerStream = field(repr=False)
    likelihood_gain: float  # on the enrollment itself, in nats a frame
    config_name: str
    config: Mapping[str, Any] = field(repr=False)
    model_fingerprint: str
    model_is_bundled: bool
    takes: tuple[Take, ...] = field(repr=False)
    learnt: Mapping[str, tuple[Pronunciation, ...]]  # phones taken from the takes; a sound has none
    left_out: tuple[str, ...] = ()  # a message for each recording that was not used
    advice: tuple[str, ...] = ()  # messages on words that were learnt unasked, or sound alike

    @property
    def words(self) -> tuple[str, ...]:
        """The word of each recording that was used."""
        return tuple(take.text for take in self.takes)

    @property
    def word_models(self) -> tuple[WordChains, ...]:
        return tuple(_chains_in(self.adaptation.adaptations[0]))

    @property
    def taught(self) -> tuple[str, ...]:
        """The words that are known by their sound, and not by their spelling."""
        by_chain = (each.words[n] for each in self.word_models for n in each.taught)
        return tuple(dict.fromkeys([*self.learnt, *by_chain]))

    @property
    def narrowband(self) -> bool:
        return any(self.adaptation.narrowband)

    @property
    def guessed(self) -> int:
        """How many of the recordings were labelled by the recogniser."""
        return sum(take.pseudo_labelled for take in self.takes)

    @property
    def seconds(self) -> float:
        return sum(take.audio.seconds for take in self.takes)

    @property
    def parameter_count(self) -> int:
        return self.adaptation.parameter_count

    def adapted(self, model: AcousticModel) -> AcousticModel:
        if model.fingerprint != self.model_fingerprint:  # they could not be re-enrolled for it
            model = bundled_model_with(self.model_fingerprint) or model
        return self.adaptation.apply(model)

    def lexicon(self, model: AcousticModel) -> Lexicon:
        typed = {t.text: t.typed for t in self.takes if t.typed and not t.pseudo_labelled}
        learnt = {text: ways or model.topology.stand_in for text, ways in self.learnt.items()}
        return model.lexicon.with_entries(typed).with_entries(learnt)

    def save(self, path: PathLike) -> None:
        """Write a speaker file. If that fails, any older file at `path` is left whole."""
        write_atomically(path, self.to_bytes())

    def to_bytes(self) -> bytes:
        """The content of a speaker file."""
        arrays = {f"take.{n}": _compact(take.audio.samples) for n, take in enumerate(self.takes)}
        try:
            adaptation = pack(self.adaptation, arrays)
        except (TypeError, ValueError) as problem:
            raise StoredFileError(f"the speaker cannot be saved: {problem}") from None
        header = {
            "adaptation": adaptation,
            "likelihood_gain": self.likelihood_gain,
            "config_name": self.config_name,
            "config": self.config,
            "model": {"fingerprint": self.model_fingerprint, "bundled": self.model_is_bundled},
            "takes": [take.header for take in self.takes],
            "learnt": self.learnt,
        }
        return archive_bytes("speaker", SPEAKER_VERSION, header, arrays, compress=True)


def _chains_in(adaptation: Adaptation) -> Iterator[WordChains]:
    if isinstance(adaptation, WordChains):
        yield adaptation
    for step in adaptation.steps if isinstance(adaptation, Steps) else ():
        yield from _chains_in(step)


def stored_takes(archive: Archive) -> tuple[Take, ...]:
    takes = []
    for number, entry in enumerate(archive.header["takes"]):
        name = f"{archive.name}, recording {number + 1}"
        audio = audio_from_array(archive.arrays[f"take.{number}"], entry["rate"], name=name)
        typed = stored_pronunciations(entry["typed"])
        marks = map(bool, (entry["learn"], entry.get("guessed"), entry.get("sound")))
        takes.append(Take(audio, str(entry["text"]), name, typed, *marks))
    return tuple(takes)


def stored_pronunciations(listed: list[list[str]]) -> tuple[Pronunciation, ...]:
    require(all(listed), "it holds a pronunciation without phones")
    return tuple(tuple(map(str, phones)) for phones in listed)


def _compact(samples: np.ndarray) -> np.ndarray:
    """16-bit integers, where that loses nothing."""
    whole = np.clip(samples * _FULL_SCALE, -_FULL_SCALE, _FULL_SCALE - 1).astype(np.int16)
    return whole if np.array_equal(whole / np.float32(_FULL_SCALE), samples) else samples
