"""One of a speaker's recordings, and how a speaker file stores it."""

import hashlib
from dataclasses import dataclass
from typing import Any

import numpy as np

from recognizer.audio.clip import Audio, audio_from_array
from recognizer.files.archive import Archive
from recognizer.files.settings import require
from recognizer.lexicon.phones import Pronunciation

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
    def digest(self) -> str:
        return sound_digest(self.audio)

    @property
    def header(self) -> dict[str, Any]:
        """As a speaker file lists it."""
        marks = {"learn": self.learn, "guessed": self.pseudo_labelled, "sound": self.is_sound}
        return {"text": self.text, "rate": self.audio.rate, "typed": self.typed, **marks}


def sound_digest(audio: Audio) -> str:
    """By this a take is known again under another word or number."""
    return hashlib.sha256(audio.samples.tobytes()).hexdigest()[:16]


def compact(samples: np.ndarray) -> np.ndarray:
    """(n,): 16-bit integers, where that loses nothing."""
    whole = np.clip(samples * _FULL_SCALE, -_FULL_SCALE, _FULL_SCALE - 1).astype(np.int16)
    return whole if np.array_equal(whole / np.float32(_FULL_SCALE), samples) else samples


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
