"""An example adapter that learns from a manifest of speakers. Run it to check it.

It keeps the part of a speaker's offset that lies along their main axis. That is cached, since a
sweep calls `adapt` many times. Only enrolling needs the manifest.
"""

from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from recognizer import check_adapter
from recognizer.plugin import Adapter, MeanShifts, StateEvidence, read_speakers


def offset(model, enrollment):
    evidence = StateEvidence.of(model, enrollment.statistics(model))
    return evidence.residuals.sum(axis=0) / (evidence.frames.sum() + 100)


@lru_cache(maxsize=2)
def main_axis(manifest, model):
    offsets = [offset(model, each) for each in read_speakers(manifest, model).values()]
    return np.linalg.svd(offsets, full_matrices=False).Vh[0]


@dataclass(frozen=True)
class AlongTheAxis(Adapter):
    speakers: str = field(metadata={"path": True})

    def adapt(self, model, enrollment):
        axis = main_axis(self.speakers, enrollment.unadapted(model))
        shift = axis * (axis @ offset(model, enrollment))
        speech = np.flatnonzero(model.is_speech)
        return MeanShifts(speech, np.zeros_like(speech), shift[None])


if __name__ == "__main__":
    check_adapter(AlongTheAxis("data/demo/enroll.tsv"))
