"""The forward-backward algorithm, in the log domain: a soft alignment of a clip with its graph.

Rabiner (1989), "A tutorial on hidden Markov models and selected applications in speech
recognition".
"""

import numpy as np

from recognizer.hmm.model import AcousticModel
from recognizer.hmm.statistics import Alignment
from recognizer.runtime.kernels import kernel
from recognizer.search.state_graph import AFTER_SILENCE, AT_START, JUNCTION, StateGraph

_FAR = 20.0  # a term this many nats under another does not change their sum


def align(model: AcousticModel, observations: np.ndarray, graph: StateGraph) -> Alignment | None:
    """With a model of one stream. None if the clip has too few frames for the graph."""
    states, rows = np.unique(graph.states, return_inverse=True)
    densities = model.other_densities or model.gaussians
    scores = densities.scorer(states, observations.shape[1])(observations)
    is_junction = graph.kinds == JUNCTION
    transitions = model.topology.log_transitions[:, graph.states].copy()
    transitions[0, is_junction], transitions[1, is_junction] = -np.inf, 0
    is_ending = is_junction[graph.links[:, 1]]
    links = graph.links[~is_ending], graph.links[is_ending]
    total, occupancy, stays = _forward_backward(
        scores, rows, transitions, *links, np.array(graph.exits)
    )
    if total == -np.inf:
        return None
    return Alignment(observations, graph.states, occupancy, stays, total)


@kernel
def _forward_backward(
    scores: np.ndarray,
    rows: np.ndarray,
    transitions: np.ndarray,
    moves: np.ndarray,
    endings: np.ndarray,
    exits: np.ndarray,
) -> tuple[float, np.ndarray, np.ndarray]:
    """The log likelihood, the occupancy (frames, nodes) and the expected self-loops (nodes,).

    Node n reads scores[rows[n]]. `moves` are the links into states, `endings` those into junctions.
    """

    def log_add(a: float, b: float) -> float:
        high, low = max(a, b), min(a, b)
        return high + np.log(1 + np.exp(low - high)) if low > high - _FAR else high

    frames, nodes, stay, leave = scores.shape[1], len(rows), transitions[0], transitions[1]
    forward = np.full((frames + 1, nodes), -np.inf)  # row t has taken t frames
    forward[0, AT_START] = forward[0, AFTER_SILENCE] = 0
    for t in range(frames):
        before, now = forward[t], forward[t + 1]
        for node in range(nodes):
            now[node] = before[node] + stay[node]
        for link in range(len(moves)):
            source, target = moves[link, 0], moves[link, 1]
            now[target] = log_add(now[target], before[source] + leave[source])
        for node in range(nodes):
            now[node] += scores[rows[node], t]
        for link in range(len(endings)):
            source, target = endings[link, 0], endings[link, 1]
            now[target] = log_add(now[target], now[source] + leave[source])

    total, backward, ahead = -np.inf, np.full(nodes, -np.inf), np.empty(nodes)
    for node in exits:
        total, backward[node] = log_add(total, float(forward[frames, node])), 0
    occupancy, stays = np.zeros((frames, nodes), np.float32), np.zeros(nodes)
    if total == -np.inf:
        return total, occupancy, stays
    for t in range(frames - 1, -1, -1):
        for link in range(len(endings)):
            source, target = endings[link, 0], endings[link, 1]
            backward[source] = log_add(backward[source], backward[target] + leave[source])
        for node in range(nodes):
            ahead[node] = -np.inf
            log_occupancy = forward[t + 1, node] + backward[node] - total
            if log_occupancy > -_FAR and stay[node] > -np.inf:
                occupancy[t, node] = np.exp(log_occupancy)
                ahead[node] = backward[node] + scores[rows[node], t]
                stays[node] += np.exp(forward[t, node] + stay[node] + ahead[node] - total)
            backward[node] = ahead[node] + stay[node]
        for link in range(len(moves)):
            source, target = moves[link, 0], moves[link, 1]
            backward[source] = log_add(backward[source], ahead[target] + leave[source])
    return total, occupancy, stays
