"""An enrolled speaker, and the file that stores one."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from recognizer.adaptation.adaptations import PerStream, Steps
from recognizer.adaptation.adapter import Adaptation, pack
from recognizer.errors import StoredFileError
from recognizer.files.archive import archive_bytes
from recognizer.files.disk import PathLike, write_atomically
from recognizer.files.locking import locked
from recognizer.hmm.model import AcousticModel
from recognizer.hmm.model_file import bundled_model_with
from recognizer.hmm.word_chains import WordChains
from recognizer.lexicon.lexicon import Lexicon
from recognizer.lexicon.phones import Pronunciation
from recognizer.speakers.backup import back_up_other_takes
from recognizer.speakers.take import Take, compact

SPEAKER_VERSION = 2  # 1 adapts one stream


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
        """Write a speaker file. An older one that holds other recordings is kept beside it."""
        content = self.to_bytes()
        with locked(path):
            back_up_other_takes(path, self.takes, SPEAKER_VERSION)
            write_atomically(path, content)

    def to_bytes(self) -> bytes:
        """The content of a speaker file."""
        arrays = {f"take.{n}": compact(take.audio.samples) for n, take in enumerate(self.takes)}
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
