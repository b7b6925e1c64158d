"""The fast path for word lists: one tree of tied states, in which words share their beginnings.

It gives every word the score and the path that the general search gives it alone, several times
as fast.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from recognizer.hmm.contexts import SILENCE
from recognizer.hmm.topology import Topology
from recognizer.runtime.kernels import light_kernel


@dataclass(frozen=True, eq=False)
class PrefixTree:
    states: np.ndarray  # (rows,): the tied states in use, silence first
    rows: np.ndarray  # (nodes,): each node's place in `states`, in depth-first order
    depths: np.ndarray  # (nodes,)
    transitions: np.ndarray  # (2, nodes): log probabilities of staying and of leaving
    ends: np.ndarray  # (runs,): the node at which each run ends
    is_end: np.ndarray  # (nodes,) bool
    paths: Sequence[np.ndarray] = ()  # for `part`: each run's nodes, from the root

    @classmethod
    def of_runs(cls, runs: Sequence[list[int]], topology: Topology) -> "PrefixTree":
        """The tree of these runs of tied states, in which silence is optional."""
        node_states: list[int] = []
        depths: list[int] = []
        ends = np.empty(len(runs), np.int64)
        paths = [np.empty(0, np.int64)] * len(runs)
        previous: list[int] = []
        path: list[int] = []
        # In sorted order, a run shares its longest prefix with the run before it.
        for index in sorted(range(len(runs)), key=runs.__getitem__):
            run, shared = runs[index], 0
            while shared < len(previous) and run[shared] == previous[shared]:
                shared += 1
            path[shared:] = range(len(node_states), len(node_states) + len(run) - shared)
            node_states += run[shared:]
            depths += range(shared + 1, len(run) + 1)
            paths[index], ends[index], previous = np.array(path), path[-1], run
        states, rows = np.unique([SILENCE, *node_states], return_inverse=True)
        transitions = topology.search_transitions.take(node_states, axis=1, mode="clip")
        is_end = np.bincount(ends, minlength=len(depths)) > 0
        return cls(states, rows[1:], np.array(depths), transitions, ends, is_end, paths)

    def part(self, runs: np.ndarray) -> "PrefixTree":
        """The tree of only these runs (runs,), in that order."""
        is_kept = np.zeros(len(self.rows), bool)
        is_kept[np.concatenate([self.paths[run] for run in runs.tolist()])] = True
        (nodes,) = is_kept.nonzero()
        is_read = np.zeros(len(self.states), bool)
        is_read[self.rows[nodes]] = is_read[SILENCE] = True
        return PrefixTree(
            self.states[is_read],
            is_read.cumsum()[self.rows[nodes]] - 1,
            self.depths[nodes],
            self.transitions.take(nodes, axis=1),
            nodes.searchsorted(self.ends[runs]),
            self.is_end[nodes],
        )

    def search(self, scores: np.ndarray) -> np.ndarray:
        """Each run's Viterbi score (runs,), with optional silence at both ends.

        scores is (rows, frames).
        """
        return _search(scores, self.rows, self.transitions, self.depths, self.is_end)[0][self.ends]

    def align(self, scores: np.ndarray) -> np.ndarray | None:
        """The state of each frame (frames,) on the best path through a tree of one run, if any."""
        totals, leaving, end = _search(
            scores, self.rows, self.transitions, self.depths, self.is_end
        )
        if not totals[-1] > -np.inf:
            return None
        return self.states[_trace_back(leaving, self.rows, self.transitions, end)]


@light_kernel(lambda scores, rows, *_: scores.shape[1] * len(rows))
def _search(
    scores: np.ndarray,
    rows: np.ndarray,
    transitions: np.ndarray,
    depths: np.ndarray,
    is_end: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, int]:
    """The best score (nodes,) of a path from the root that leaves the tree at each end node.

    A node depends on its parent alone, so it is run through all frames at once, and one row for
    each depth is held. So the last branch can be traced back: with the scores come its rows
    (depths + 1, frames + 1), and the frame at which its best path leaves it.
    """
    frames, deepest, end = scores.shape[1], 0, 0
    for depth in depths:
        deepest = max(deepest, depth)
    leaving = np.empty((deepest + 1, frames + 1), np.float32)
    silence = leaving[0]  # the score of all the frames before each
    silence[0] = 0
    for t in range(frames):
        silence[t + 1] = silence[t] + scores[SILENCE, t]
    totals = np.full(len(rows), -np.inf)
    for node in range(len(rows)):
        entering, left, row = leaving[depths[node] - 1], leaving[depths[node]], scores[rows[node]]
        loop, out = transitions[0, node], transitions[1, node] - transitions[0, node]
        staying = left[0] = np.float32(-np.inf)
        for t in range(frames):
            best = staying if staying > entering[t] else entering[t]
            staying = best + (row[t] + loop)
            left[t + 1] = staying + out
        if rows[node] == SILENCE:
            for t in range(frames + 1):
                left[t] = max(left[t], entering[t])
        if is_end[node]:
            total = np.float32(-np.inf)
            for t in range(frames + 1):
                ending = left[t] - silence[t]
                total = ending if ending > total else total
            totals[node] = total + silence[-1]
    left = leaving[depths[-1]]
    for t in range(frames + 1):
        end = t if left[t] - silence[t] > left[end] - silence[end] else end
    return totals, leaving, end


@light_kernel(lambda leaving, *_: leaving.shape[1])
def _trace_back(
    leaving: np.ndarray, rows: np.ndarray, transitions: np.ndarray, end: int
) -> np.ndarray:
    """The row of each frame (frames,) on the path that leaves a branch's last node at `end`."""
    path, t = np.full(leaving.shape[1] - 1, SILENCE), end
    for node in range(len(rows) - 1, -1, -1):
        entering, left = leaving[node], leaving[node + 1]
        out = transitions[1, node] - transitions[0, node]
        is_entered = rows[node] == SILENCE and entering[t] >= left[t]  # a pause may be skipped
        while t and not is_entered:
            t -= 1
            path[t], is_entered = rows[node], entering[t] >= left[t] - out
    return path
