"""The fast path for the confidence: the free phone loop alone, with every node live.

It finds the path that the general search finds in `phone_loop`, several times as fast.
"""

import numpy as np

from recognizer.hmm.contexts import SILENCE, STATES_PER_PHONE
from recognizer.hmm.scores import Scores
from recognizer.hmm.topology import Topology
from recognizer.runtime.kernels import light_kernel
from recognizer.search.compiler import SHORTEST_SILENCE
from recognizer.search.viterbi import PHONE_COST


def free_phone_scores(topology: Topology, scores: Scores) -> np.ndarray:
    """Each frame's score (frames,) on the best path. The last rows are the `phone_states`."""
    phones = scores.values[-len(topology.phone_states) :]
    return _search(scores.values[SILENCE], phones, np.float32(PHONE_COST))


@light_kernel(lambda _, phones, __: phones.size)
def _search(silence: np.ndarray, phones: np.ndarray, cost: float) -> np.ndarray:
    """The nodes are the phones' states and then a chain of silences. Transitions are free."""
    nodes, frames = len(phones) + SHORTEST_SILENCE, len(silence)
    totals = np.full((frames + 1, nodes), -np.inf, np.float32)
    entries = np.empty((frames + 1, 2), np.int64)  # the best node before a silence, and a phone
    totals[0, -1] = 0
    for t in range(frames + 1):
        before, ended = totals[t], STATES_PER_PHONE - 1
        for node in range(ended, len(phones), STATES_PER_PHONE):
            ended = node if before[node] > before[ended] else ended
        entries[t, 0], entries[t, 1] = ended, ended if before[ended] > before[-1] else nodes - 1
        if t == frames:
            break
        now, entering = totals[t + 1], before[entries[t, 1]] - cost
        for node in range(1, nodes):
            now[node] = before[node] if before[node] > before[node - 1] else before[node - 1]
        for node in range(0, len(phones), STATES_PER_PHONE):
            now[node] = before[node] if before[node] > entering else entering
        now[len(phones)] = max(before[len(phones)], before[ended])
        for node in range(len(phones)):
            now[node] += phones[node, t]
        for node in range(len(phones), nodes):
            now[node] += silence[t]

    along, node = np.empty(frames, np.float32), entries[frames, 1]
    for t in range(frames - 1, -1, -1):
        along[t] = phones[node, t] if node < len(phones) else silence[t]
        is_first = node < len(phones) and node % STATES_PER_PHONE == 0
        source = entries[t, 1] if is_first else entries[t, 0] if node == len(phones) else node - 1
        node = source if totals[t, source] - cost * is_first > totals[t, node] else node
    return along
