"""How well a path explains a clip, against the free phone loop: any sequence of phones at all."""

import math
from dataclasses import dataclass

import numpy as np

from recognizer.hmm.contexts import SILENCE, run_bounds
from recognizer.hmm.rough_scores import RoughScores
from recognizer.hmm.scores import Scores
from recognizer.hmm.streams import FeatureStream
from recognizer.hmm.topology import Topology
from recognizer.search.compiler import phone_loop
from recognizer.search.viterbi import best_path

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
        along, loop = found.along(path), best_path(phone_loop(topology), topology, free)
        shortfalls = free.along(loop.frames if loop else path) - along
        speech = path != SILENCE
        bounds = run_bounds(path[speech])
        frames, stays = int(bounds[-1]), bounds[1:] - bounds[:-1]

        phone_of, best = topology.tree.origins[:, 0], found.values.max(axis=0)
        is_own = phone_of[found.states, None] == phone_of[path]
        own_phone = found.values.max(axis=0, where=is_own, initial=-np.inf)
        edges = run_bounds(phone_of[path])
        by_phone = np.add.reduceat(best - np.array([along, own_phone]), edges[:-1], axis=1)
        by_phone = (by_phone / (edges[1:] - edges[:-1]))[:, speech[edges[:-1]]]
        return cls(
            frames,
            float(shortfalls.sum()) / frames,
            float(np.convolve(shortfalls, _ONE_PHONE).max()),
            float((along - found.values[SILENCE]) @ speech) / frames,
            int(np.count_nonzero(stays == 1)) / len(stays),
            by_phone.shape[1],
            *(by_phone.sum(axis=1) / by_phone.shape[1]).tolist(),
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
