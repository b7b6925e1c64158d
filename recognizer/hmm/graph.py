"""Left-to-right graphs of tied states, for speech whose words are known."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from recognizer.hmm.contexts import SILENCE

# A slot holds alternative runs of tied states. An empty run makes the slot optional.
Slot = Sequence[Sequence[int]]
OPTIONAL_SILENCE: Slot = ((SILENCE,), ())


@dataclass(frozen=True, eq=False)
class Graph:
    """Every node may also loop to itself. Nodes are numbered slot by slot, run by run."""

    states: np.ndarray  # (nodes,): the tied state of each node
    arcs: np.ndarray  # (arcs, 2): from a node to a later one
    entries: np.ndarray  # the nodes that may take the first frame
    exits: np.ndarray  # the nodes that may take the last

    @classmethod
    def of_slots(cls, slots: Sequence[Slot]) -> "Graph":
        """The graph of the paths that take one run from each slot, in order."""
        start = -1
        states: list[int] = []
        arcs: list[tuple[int, int]] = []
        frontier = [start]
        for slot in slots:
            reached = []
            for run in slot:
                if not len(run):
                    reached += frontier
                    continue
                first = len(states)
                states.extend(run)
                arcs += [(node, first) for node in frontier]
                arcs += [(node, node + 1) for node in range(first, len(states) - 1)]
                reached.append(len(states) - 1)
            frontier = reached
        links = np.array(arcs)
        from_start = links[:, 0] == start
        exits = np.array([node for node in frontier if node != start])
        return cls(np.array(states), links[~from_start], links[from_start, 1], exits)


def run_bounds(path: np.ndarray) -> np.ndarray:
    """The frames (runs + 1,) at which a path (frames,) enters each state, and at which it ends."""
    return np.concatenate([[0], (path[1:] != path[:-1]).nonzero()[0] + 1, [len(path)]])
