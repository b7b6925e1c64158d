"""Was every phone of a path really said, or was there some other sound in its place?

Each phone and each pause is judged alone, by a logistic model. A word is right only if all of them
are, so a long sentence that fits well cannot hide one short word that does not.
"""

import math
from dataclasses import dataclass

import numpy as np

from recognizer.decoding.hypothesis import Hypothesis
from recognizer.hmm.contexts import SILENCE, STATES_PER_PHONE, run_bounds
from recognizer.hmm.scores import Scores
from recognizer.hmm.streams import FeatureStream
from recognizer.hmm.topology import Topology

WORST_FRAME = 30.0  # usual nats: a frame that noise has drowned counts for no more
# Of a phone's evidence and then a pause's, by kind of stream; `fit_phone_check.py` fits them.
# Those of `english` serve any network, and those of `small` any cepstra.
_WEIGHTS = {
    "network": (10.11, -1.22, -1.71, -1.01, -3.64, 2.68, -0.88, 2.81, -0.56)
    + (3.99, -0.4, -2.85, 0.94),
    "cepstra": (13.11, -2.39, -0.34, -0.28, -1.11, 0.88, -1.07, 1.54, -0.88)
    + (5.92, -1.57, -2.37, 2.23),
}
_OFTEN_SWALLOWED = ("B", "D", "G", "K", "P", "T", "DH", "HH", "W", "Y")


@dataclass(frozen=True, eq=False)
class PhoneCheck:
    starts: np.ndarray  # (phones,): the first frame of each phone or pause
    evidence: np.ndarray  # (phones, inputs)
    noise: float  # how badly a typical phone fits: 0 in a studio, and 1 or 2 in a kitchen
    kind: str

    @classmethod
    def of(
        cls, topology: Topology, stream: FeatureStream, scores: Scores, path: np.ndarray
    ) -> "PhoneCheck":
        """`scores` are all tied states', under each frame's best. Other states are passed over."""
        phone_of, position_of = topology.tree.origins.T
        is_tied = path < len(phone_of)
        tied, visits = np.where(is_tied, path, SILENCE), run_bounds(path)[:-1]
        (firsts,) = (position_of[tied[visits]] == 0).nonzero()
        starts, phones = visits[firsts], phone_of[tied[visits[firsts]]]
        frames = np.diff(starts, append=len(path))
        usual = np.add.reduceat(1 / (1 - topology.self_loops[tied[visits]]), firsts)
        own_phone = [
            scores.values[phone_of == phone, start : start + count].max(axis=0)
            for phone, start, count in zip(phones, starts, frames, strict=True)
        ]
        by_frame = np.array([scores.along(tied), np.concatenate(own_phone)])
        totals = np.add.reduceat(by_frame, starts, axis=1) / -stream.calibrated.nat
        kept = is_tied[starts]
        found = _evidence(totals[:, kept], frames[kept], usual[kept], phones[kept] != SILENCE)
        return cls(starts[kept], *found, stream.kind)

    def odds(self, start: int, end: int) -> float:
        """The log odds that all the phones and pauses that begin within these frames are right."""
        chosen = self.evidence[(start <= self.starts) & (self.starts < end)]
        cost = float(np.logaddexp(0, -chosen @ _WEIGHTS[self.kind]).sum()) + 1e-9
        return -cost - math.log(-math.expm1(-cost))


def _evidence(
    totals: np.ndarray, frames: np.ndarray, usual: np.ndarray, is_phone: np.ndarray
) -> tuple[np.ndarray, float]:
    """The inputs (phones, inputs), and the noise. `frames` and `usual` are lengths (phones,).

    totals (2, phones) are shortfalls under each frame's best state: of the path's own states, and
    of their phone in whichever context suits it.
    """
    shortfall, wrong_phone = totals / frames
    typical = float(np.median(np.append(shortfall[is_phone], 2)))
    in_turn, neighbours = np.pad(shortfall[is_phone], 1, constant_values=typical), 0 * shortfall
    neighbours[is_phone] = (in_turn[:-2] + in_turn[2:]) / 2
    one, roots, noise = np.ones(len(frames)), np.sqrt(totals) / 10, math.asinh(typical)
    of_phone = [one, np.arcsinh(shortfall), shortfall / 10, wrong_phone / 10, *roots]
    of_phone += [np.arcsinh(neighbours), neighbours / 10, np.log(usual)]
    of_pause = [one, np.arcsinh(shortfall), roots[0], noise * one]
    return np.vstack([np.array(of_phone) * is_phone, np.array(of_pause) * ~is_phone]).T, noise


def squeezed_ending(hypothesis: Hypothesis) -> float:
    """By how many usual nats a frame the worst of any rushed phones at the end is another sound.

    A search that may go on with any talk squeezes a missing ending into as few frames as it can.
    People lengthen the end of a phrase, though they may swallow a stop there.
    """
    scorer, path = hypothesis.scorer, hypothesis.path
    topology, stream = scorer.model.topology, scorer.stream
    phone_of = topology.tree.origins[:, 0]
    phones, bounds = phone_of[path], run_bounds(phone_of[path])
    worst = 0.0
    for start, end in zip(bounds[-2::-1], bounds[:0:-1], strict=True):
        if phones[start] == SILENCE or topology.phones[phones[start]] in _OFTEN_SWALLOWED:
            continue
        if end - start > STATES_PER_PHONE:
            break
        scores = stream.score(scorer.observations[start:end]).under_best().values
        worst = max(worst, -float(scores[phone_of == phones[start]].max(axis=0).mean()))
    return worst / stream.calibrated.nat
