"""What the server offers, and how it describes that."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from wyoming.info import AsrModel, AsrProgram, Attribution, Info, WakeModel, WakeProgram

from recognizer import __version__
from recognizer.recognition.recognizer import Recognizer

_NAME = "isoword"


@dataclass(frozen=True)
class Services:
    commands: Recognizer | None
    wake: Recognizer | None
    language: str = "en"

    def warm_up(self) -> None:
        """The first client must not wait for the kernels and the networks."""
        burst = np.append(np.zeros(1600), np.sin(np.arange(48000)))
        if self.commands:
            self.commands.recognize(burst, rate=16000)
        if self.wake:
            self.wake.recognize(burst[:8000], rate=16000)
            list(self.wake.recognize_all(burst[:8000], rate=16000, spot=True))

    def info(self) -> Info:
        info, languages = Info(), [self.language]
        if self.commands:
            model = AsrModel(**_artifact(_NAME, "Your own phrases"), languages=languages)
            info.asr.append(AsrProgram(**_artifact(_NAME, "Offline commands"), models=[model]))
        if self.wake:
            models = [
                WakeModel(**_artifact(word, word), languages=languages, phrase=word)
                for word in self.wake.words
            ]
            info.wake.append(WakeProgram(**_artifact(_NAME, "Any wake phrase"), models=models))
        return info


def _artifact(name: str, description: str) -> dict[str, Any]:
    return {
        "name": name,
        "attribution": Attribution(name=_NAME, url=""),
        "installed": True,
        "description": description,
        "version": __version__,
    }
