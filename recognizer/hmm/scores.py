"""Scores: all that the search knows of a clip."""

from dataclasses import dataclass

import numpy as np

from recognizer.hmm.contexts import SILENCE, STATES_PER_PHONE
from recognizer.hmm.topology import Topology
from recognizer.runtime.kernels import light_kernel

_CLEAR_PAUSE = 6  # times what silence loses on a frame


@dataclass(frozen=True, eq=False)
class Scores:
    states: np.ndarray  # (rows,), sorted, silence first
    values: np.ndarray  # float32 (rows, frames): log likelihoods

    @property
    def rows(self) -> np.ndarray:
        """The row of each state up to the last (states,). One that was not scored has none."""
        rows = np.zeros(self.states[-1] + 1, np.int32)
        rows[self.states] = np.arange(len(self.states))
        return rows

    def along(self, path: np.ndarray) -> np.ndarray:
        """The score of each frame (frames,) on a path of states (frames,)."""
        return self.values[self.states.searchsorted(path), np.arange(len(path))]

    def under_best(self, floor: float = np.inf) -> "Scores":
        """Each less its frame's best, and never under -floor."""
        values = self.values - self.values.max(axis=0)
        return Scores(self.states, np.maximum(values, np.float32(-floor), out=values))

    def with_aside(self, topology: Topology, cost: float) -> "Scores":
        """Adds the states of an aside and its pauses, to scores under each frame's best."""
        rows = np.full_like(self.values[SILENCE], -cost), _CLEAR_PAUSE * self.values[SILENCE]
        states = np.append(self.states, [topology.aside_state, topology.clear_pause_state])
        return Scores(states, np.vstack([self.values, *rows]))

    def with_phone_states(
        self, topology: Topology, floor: np.ndarray | float, cost: float = 0.0
    ) -> "Scores":
        """Adds the phone loop's states. Each scores as the best of its tied states, less `cost`.

        None falls under `floor`, which may have a value for each frame (frames,). But a phone with
        no state scored at all could never outdo the others, so it is ruled out and not searched.
        """
        states = np.concatenate([self.states, topology.phone_states])
        values = np.full((len(states), self.values.shape[1]), -np.inf, np.float32)
        values[: len(self.states)], places = self.values, topology.phone_state_of[self.states]
        by_phone = values[len(self.states) :].reshape(-1, STATES_PER_PHONE, values.shape[1])
        by_phone[places[1:] // STATES_PER_PHONE] = floor
        _keep_best(values, len(self.states) + places, np.float32(cost))
        return Scores(states, values)


def _keep_best_in_numpy(values: np.ndarray, targets: np.ndarray, cost: float) -> None:
    np.maximum.at(values, targets[1:], values[1 : len(targets)] - cost)


@light_kernel(lambda values, *_: values.size // 10, twin=_keep_best_in_numpy)
def _keep_best(values: np.ndarray, targets: np.ndarray, cost: float) -> None:
    for row in range(1, len(targets)):  # silence is no phone
        own, best = values[row], values[targets[row]]
        for t in range(len(own)):
            best[t] = max(best[t], own[t] - cost)
