from dataclasses import dataclass
from itertools import count

import numpy as np
import pytest

from recognizer import Adaptation, Adapter, IsowordError, check_adapter
from recognizer.adaptation.registry import adapter_names
from recognizer.errors import TooLittleSpeechError
from recognizer.files.bundled import bundled_configs

CALLS = count()


@pytest.mark.parametrize("config", sorted({*bundled_configs("adapters"), *adapter_names()}))
def test_every_bundled_adapter_passes(config):
    assert check_adapter(config) is None


@dataclass(frozen=True)
class Nudge(Adaptation):
    amount: float
    forgetful: bool = False

    def apply(self, model):
        lost = self.forgetful and type(self.amount) is float
        return model.with_means(model.gaussians.means + (0 if lost else self.amount))

    @property
    def parameter_count(self):
        return 1


@dataclass(frozen=True)
class Faulty(Adapter):
    fault: str

    def adapt(self, model, enrollment):
        if self.fault == "changed the model":
            model.gaussians.means[0] += 1
        if self.fault == "too little":
            raise TooLittleSpeechError("too little speech")
        if self.fault == "telephone" and enrollment.clips[0].audio.rate == 8000:
            raise IndexError("index 44 is out of bounds")
        return {
            "not finite": Nudge(np.nan),
            "two results": Nudge(0.01 * (next(CALLS) % 3)),
            "saved and loaded": Nudge(np.float32(0.1), forgetful=True),
        }.get(self.fault, Nudge(0.0))


@pytest.mark.parametrize(
    "fault",
    [
        "not finite",
        "changed the model",
        "two results",
        "saved and loaded",
        "too little",
        "telephone",
    ],
)
def test_each_fault_is_caught(fault):
    with pytest.raises(IsowordError, match=fault):
        check_adapter(Faulty(fault))
