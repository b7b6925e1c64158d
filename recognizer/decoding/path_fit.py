"""How well a path explains a clip, against the free phone loop: any sequence of phones at all."""

import math
from dataclasses import dataclass

import numpy as np

from recognizer.hmm.contexts import SILENCE, run_bounds
from recognizer.hmm.rough_scores import RoughScores
from recognizer.hmm.scores import Scores
from recognizer.hmm.streams import FeatureStream
from recognizer.hmm.topology import Topology
from recognizer.runtime.kernels import light_kernel
from recognizer.search.free_phones import free_phone_scores

_SHORTLIST = 64  # tied states; scoring every mixture would cost more than recognising the word
_ONE_PHONE = np.full(8, 1 / 8)  # averages over about that many frames


@dataclass(frozen=True)
class PathFit:
    """Log likelihoods are in nats."""

    frames: int  # of speech
    shortfall: float  # under the phone loop, for each of those frames
    worst_shortfall: float  # the same, in the worst stretch of about one phone
    over_silence: float  # over the silence model, for each frame
    rushed: float  # the share of the states that were left after one frame
    phones: int
    # Each phone counts alike in these two, so that a long vowel cannot hide a missing consonant.
    phone_shortfall: float  # under each frame's best state
    wrong_phone: float  # the same, with each phone in whichever context suits it

    @classmethod
    def of(
        cls,
        topology: Topology,
        stream: FeatureStream,
        observations: np.ndarray,
        path: np.ndarray,
        rough: RoughScores,
    ) -> "PathFit":
        found = _shortlist(stream, observations, path, rough)
        # A phone that has no state on the shortlist may still be passed, at the shortlist's mean.
        free = found.with_phone_states(topology, found.values.sum(axis=0) / len(found.states))
        along = found.along(path)
        shortfalls = free_phone_scores(topology, free) - along
        speech = path != SILENCE
        bounds = run_bounds(path[speech])
        frames, stays = int(bounds[-1]), bounds[1:] - bounds[:-1]

        phone_of = topology.tree.origins[:, 0]
        by_phone = _phone_shortfalls(found.values, phone_of[found.states], phone_of[path], along)
        return cls(
            frames,
            float(shortfalls.sum()) / frames,
            float(np.convolve(shortfalls, _ONE_PHONE).max()),
            float((along - found.values[SILENCE]) @ speech) / frames,
            int(np.count_nonzero(stays == 1)) / len(stays),
            *by_phone,
        )

    def evidence(self, scores: np.ndarray) -> np.ndarray:
        """The inputs (11,) of the logistic model. Format 1 has weights for the first 8.

        scores is (candidates,).
        """
        second, best = np.partition(scores, -2)[-2:] if len(scores) > 1 else (-np.inf, 0)
        by_frame = map(math.asinh, (self.shortfall, self.worst_shortfall, self.over_silence))
        sizes = math.log(self.frames), math.log(len(scores))
        lead = math.asinh(min((best - second) / self.frames, 5))
        by_phone = math.log(self.phones), *map(math.asinh, (self.phone_shortfall, self.wrong_phone))
        return np.array([1.0, *by_frame, self.rushed, *sizes, lead, *by_phone])


@light_kernel(lambda scores, *_: scores.size)
def _phone_shortfalls(
    scores: np.ndarray, row_phones: np.ndarray, path_phones: np.ndarray, along: np.ndarray
) -> tuple[int, float, float]:
    """The last three fields of a `PathFit`. scores is (rows, frames)."""
    best, own_phone = along.copy(), along.copy()
    for row in range(len(scores)):
        values, phone = scores[row], row_phones[row]
        for t in range(len(along)):
            best[t] = values[t] if values[t] > best[t] else best[t]
            is_better = (path_phones[t] == phone) & (values[t] > own_phone[t])
            own_phone[t] = values[t] if is_better else own_phone[t]
    phones, shortfall, wrong_phone, start = 0, 0.0, 0.0, 0
    for end in range(1, len(along) + 1):
        if end < len(along) and path_phones[end] == path_phones[start]:
            continue
        if path_phones[start] != SILENCE:
            phones += 1
            for t in range(start, end):
                shortfall += (best[t] - along[t]) / (end - start)
                wrong_phone += (best[t] - own_phone[t]) / (end - start)
        start = end
    return phones, shortfall / phones, wrong_phone / phones


def _shortlist(
    stream: FeatureStream, observations: np.ndarray, path: np.ndarray, rough: RoughScores
) -> Scores:
    """The path's states, and those that the rough scores put nearest to any frame's best."""
    distances = rough.distances()
    distances[path] = distances[SILENCE] = -1
    count = min(_SHORTLIST + int(np.count_nonzero(distances < 0)), len(distances))
    (states,) = (distances <= np.partition(distances, count - 1)[count - 1]).nonzero()
    return Scores(
        states, stream.search_gaussians.scorer(states, observations.shape[1])(observations)
    )
