"""What the server offers, and how it describes that."""

from dataclasses import dataclass, field
from typing import Any

from wyoming.info import AsrModel, AsrProgram, Attribution, Info, WakeModel, WakeProgram

from recognizer import __version__
from recognizer.recognition.recognizer import Recognizer
from recognizer.wyoming.handover import Handovers

_NAME = "isoword"


@dataclass
class Services:
    commands: Recognizer | None  # replaced when its sentences change
    wake: Recognizer | None
    language: str = "en"
    handovers: Handovers = field(default_factory=Handovers)
    unknown_wake_words: set[str] = field(default_factory=set)  # that have been reported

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
