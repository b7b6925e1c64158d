"""The Viterbi search: tokens pass through a graph frame by frame, and the hopeless are dropped.

Young, Russell and Thornton (1989), "Token passing: a simple conceptual model for connected speech
recognition systems".
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from recognizer.hmm.scores import Scores
from recognizer.hmm.topology import Topology
from recognizer.runtime.kernels import light_kernel
from recognizer.search.state_graph import (
    AFTER_SENTENCE,
    AFTER_SILENCE,
    AT_START,
    FIRST_WORD,
    FREE_PHONE,
    JUNCTION,
    NO_LABEL,
    PAUSE,
    StateGraph,
)
from recognizer.search.word_graph import Arc

PHONE_COST = 12.0  # nats, for each phone of the free loop
# A record says which node a path reached, with what label, at which frame, and after which record.
NODE, LABEL, FRAME, PREVIOUS = range(4)
NO_RECORD = -1
_NOWHERE = -1
_BINS = 64
_UNPRUNED_NODES = 100_000  # a larger graph would take seconds without a beam
_FEW, _MANY = 2**14, 2**17  # records: enough for a word, and so many that room is seldom made


@dataclass(frozen=True)
class SearchSettings:
    """Costs and the beam are in nats."""

    beam: float = np.inf
    phone_cost: float = PHONE_COST
    sentence_cost: float = 0.0
    grammar_weight: float = 0.0  # a word costs this times its `surprise`
    longest_pause: int = 2**31  # frames, inside a sentence
    most_tokens: int = 2**31  # above that, the beam narrows

    @cached_property
    def entry_costs(self) -> np.ndarray:
        """Of entering each kind of node (kinds,) from outside a sentence."""
        costs = np.zeros(PAUSE + 1, np.float32)
        costs[FREE_PHONE], costs[FIRST_WORD] = self.phone_cost, self.sentence_cost
        return costs


UNPRUNED = SearchSettings()


@dataclass(frozen=True)
class Bar:
    """These arcs of the word graph may not end with any of these frames."""

    arcs: list[int]
    frames: range


@dataclass(frozen=True, eq=False)
class Path:
    score: float
    states: np.ndarray  # (visits,): in the order of their visits
    bounds: np.ndarray  # (visits + 1,): the frames at which each visit begins, and the last ends
    spoken: tuple[Arc, ...]  # the word graph's arcs that have words
    ends: list[int]  # the frame after each of those

    @property
    def frames(self) -> np.ndarray:
        """The state of each frame (frames,)."""
        return self.states.repeat(self.bounds[1:] - self.bounds[:-1])

    @property
    def texts(self) -> list[str]:
        return [arc.word.text for arc in self.spoken if arc.word]

    @property
    def spans(self) -> list[tuple[int, int]]:
        """Each spoken arc's frames, with any pause before it."""
        return list(pairwise([0, *self.ends]))


def best_path(
    graph: StateGraph, topology: Topology, scores: Scores, settings: SearchSettings = UNPRUNED
) -> Path | None:
    """None if the clip is too short for the graph. A beam that loses all paths may be dropped."""
    path = Viterbi(graph, topology, settings, trace_states=True).best_path(scores)
    if path is None and settings.beam < np.inf and len(graph.kinds) < _UNPRUNED_NODES:
        return best_path(graph, topology, scores)
    return path


class Viterbi:
    """Give it scores as they come. It records junctions, and with `trace_states` every node."""

    def __init__(
        self,
        graph: StateGraph,
        topology: Topology,
        settings: SearchSettings,
        *,
        trace_states: bool = False,
    ) -> None:
        self.graph, self.settings, self._trace_states = graph, settings, trace_states
        self._transitions = topology.search_transitions
        size = len(graph.kinds)
        # Rows hold this frame's nodes and histories, and the kernel's work for the next frame.
        self._numbers, self._totals = np.empty((6, size), np.int32), np.empty((2, size), np.float32)
        self._numbers[-1] = _NOWHERE
        self._records = np.empty((size + min(size + _FEW, _MANY), 4), np.int64)
        self.restart(0)

    @property
    def tokens(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each live path's node, its score under the best path's, and its latest record."""
        count = self._count
        return self._numbers[0, :count], self._totals[0, :count], self._numbers[1, :count]

    def restart(self, frame: int) -> None:
        """Go on from this frame as if all before it had been silence."""
        self.frame, self.offset, self._count, self._used = frame, 0.0, 2, 0
        nodes, totals, histories = self.tokens
        nodes[:], totals[:], histories[:] = (AT_START, AFTER_SILENCE), 0, NO_RECORD

    def best_path(self, scores: Scores, bar: Bar | None = None) -> Path | None:
        """Through a whole clip, from the start. It needs `trace_states`."""
        self.restart(0)
        if bar is None:
            self.advance(scores)
        else:
            self.advance(scores, slice(bar.frames.start))
            self.advance(scores, slice(bar.frames.start, bar.frames.stop), bar.arcs)
            self.advance(scores, slice(bar.frames.stop, None))
        graph, (nodes, totals, histories) = self.graph, self.tokens
        junctions = (nodes <= AFTER_SENTENCE).nonzero()[0].tolist()
        ended = [n for n in junctions if nodes.item(n) in graph.exits and totals.item(n) > -np.inf]
        if not ended:
            return None
        token = max(ended, key=totals.__getitem__)
        trace = self.trace(histories[token])
        visits = trace[graph.kinds[trace[:, NODE]] != JUNCTION]
        words = trace[trace[:, LABEL] >= 0]
        return Path(
            self.offset + float(totals[token]),
            graph.states[visits[:, NODE]],
            np.concatenate([visits[:, FRAME], [self.frame]]),
            tuple(graph.words.arcs[label] for label in words[:, LABEL].tolist()),
            words[:, FRAME].tolist(),
        )

    def advance(
        self, scores: Scores, part: slice = slice(None), barred: Sequence[int] = ()
    ) -> None:
        """Through a `part` of the frames, on which the word graph's `barred` arcs cannot end."""
        graph, settings = self.graph, self.settings
        first, end, _ = part.indices(scores.values.shape[1])
        arc_costs = graph.words.surprise * np.float32(settings.grammar_weight)
        if barred:
            arc_costs[barred] = np.inf
        done = first
        while done < end:
            if len(self._records) < self._used + len(graph.kinds):
                self.make_room()
            done, self._count, self._used, gained = _pass_tokens(
                scores.values,
                scores.rows,
                (graph.kinds, graph.states, graph.bounds, graph.links),
                self._transitions,
                (settings.entry_costs, arc_costs),
                self._numbers,
                self._totals,
                self._records,
                (self.frame - first, done, end, self._count, self._used, settings.longest_pause),
                (float(settings.beam), settings.most_tokens),
                self._trace_states,
            )
            self.offset += gained
        self.frame += end - first

    def trace(self, record: int) -> np.ndarray:
        """The records (n, 4) of the path that ends in this one."""
        chain, previous = [], self._records[:, PREVIOUS]
        while record != NO_RECORD:
            chain.append(record)
            record = previous.item(record)
        return self._records.take(np.array(chain[::-1], int), axis=0)

    def make_room(self) -> None:
        """Drop the records that no live path leads through."""
        is_live = np.zeros(self._used + 1, bool)  # the last stands for NO_RECORD
        is_live[self.tokens[2]] = True
        _mark_ancestors(self._records, is_live)
        self._keep_records(is_live[:-1])
        if len(self._records) < (size := 2 * self._used + len(self.graph.kinds) + _MANY // 2):
            kept, self._records = self._records[: self._used], np.empty((size + _MANY, 4), np.int64)
            self._records[: self._used] = kept  # the rest takes no memory until it is written

    def _keep_records(self, kept: np.ndarray) -> None:
        numbers = np.append(np.where(kept, kept.cumsum() - 1, NO_RECORD), NO_RECORD)
        records, histories = self._records[kept.nonzero()[0]], self.tokens[2]
        records[:, PREVIOUS], histories[:] = numbers[records[:, PREVIOUS]], numbers[histories]
        self._used = len(records)
        self._records[: self._used] = records


@light_kernel(lambda _, is_live: len(is_live))
def _mark_ancestors(records: np.ndarray, is_live: np.ndarray) -> None:
    for record in range(len(is_live) - 2, -1, -1):  # each comes after the one before it on its path
        if is_live[record]:
            is_live[records[record, PREVIOUS]] = True


@light_kernel(lambda scores, _, graph, *__: 8 * scores.shape[1] * len(graph[0]))
def _pass_tokens(
    scores: np.ndarray,
    rows: np.ndarray,
    graph: tuple[np.ndarray, ...],
    transitions: np.ndarray,
    costs: tuple[np.ndarray, np.ndarray],
    numbers: np.ndarray,
    both_totals: np.ndarray,
    records: np.ndarray,
    counters: tuple[int, ...],
    pruning: tuple[float, int],
    trace_states: bool,
) -> tuple[int, int, int, float]:
    """Search until the frames end or the records may fill up. State s reads scores[rows[s]].

    Returns the next frame, the numbers of tokens and of records, and what the best path gained,
    since its total is kept at 0. `places` says where a node's token stands while its rivals arrive.
    """
    # Unsigned indices spare the test for a negative one, which is a third of the work.
    kinds, states, bounds, links = graph[0], graph[1].view(np.uint32), graph[2], graph[3]
    targets, row_of, unsigned = links.view(np.uint32), rows.view(np.uint32), numbers.view(np.uint32)
    first_frame, t, end, count, used, longest_pause = counters
    nodes, histories, new_nodes, new_histories = unsigned[0], numbers[1], unsigned[2], numbers[3]
    origins, places, totals, new_totals = numbers[4], numbers[5], both_totals[0], both_totals[1]
    (entry_costs, arc_costs), gained = costs, 0.0
    (widest, most), histogram = pruning, np.empty(_BINS + 1, np.int64)
    last = np.uint32(transitions.shape[1] - 1)  # its transitions are free, as a word's own states'
    while t < end and used + len(kinds) <= len(records):
        # Each token stays in its state, and moves to the states after it.
        arrived, frame = 0, first_frame + t
        for token in range(count):
            node, history = nodes[token], histories[token]
            if kinds[node] == PAUSE and frame - records[history, FRAME] > longest_pause:
                continue
            for link in range(bounds[node] - 1, bounds[node + 1]):
                target = node if link < bounds[node] else targets[link, 1]
                if kinds[target] == JUNCTION:
                    continue
                total = totals[token] + transitions[int(target != node), min(states[node], last)]
                if node <= AFTER_SENTENCE:
                    total -= entry_costs[kinds[target]]
                place = places[target]
                if place == _NOWHERE:
                    place = places[target] = arrived
                    arrived += 1
                elif total <= new_totals[place]:
                    continue
                new_nodes[place], new_totals[place] = target, total
                new_histories[place], origins[place] = history, node

        best, count = np.float32(-np.inf), 0
        for token in range(arrived):
            new_totals[token] += scores[row_of[states[new_nodes[token]]], t]
            best = max(best, new_totals[token])
        beam = widest
        if arrived > most:  # Steinbiss, Tran and Ney (1994), "Improvements in beam search"
            histogram[:], kept = 0, 0
            for token in range(arrived):
                if best - new_totals[token] < widest:
                    histogram[int((best - new_totals[token]) / widest * _BINS)] += 1
            for number in range(_BINS):
                kept, beam = kept + histogram[number], widest * (number + 1) / _BINS
                if kept >= most:
                    break
        # The background is never pruned: it is what is left when a sentence comes to nothing.
        for token in range(arrived):
            node, total, history = new_nodes[token], new_totals[token] - best, new_histories[token]
            places[node] = _NOWHERE
            if total > (-np.inf if kinds[node] < FIRST_WORD else -beam):
                if trace_states and origins[token] != node:
                    records[used, NODE], records[used, LABEL] = node, NO_LABEL
                    records[used, FRAME], records[used, PREVIOUS] = frame, history
                    history, used = used, used + 1
                nodes[count], totals[count], histories[count] = node, total, history
                count += 1

        # The best token to reach each junction leaves a record there.
        in_states = count
        for token in range(in_states):
            node = nodes[token]
            for link in range(bounds[node], bounds[node + 1]):
                target = targets[link, 1]
                if kinds[target] != JUNCTION:
                    continue
                place = places[target]
                total = totals[token] + transitions[1, min(states[node], last)]
                if links[link, 2] >= 0:
                    total -= arc_costs[links[link, 2]]
                if place == _NOWHERE:
                    place = places[target] = count
                    histories[place] = used
                    count, used = count + 1, used + 1
                elif total <= totals[place]:
                    continue
                nodes[place], totals[place], record = target, total, histories[place]
                records[record, NODE], records[record, LABEL] = target, links[link, 2]
                records[record, FRAME], records[record, PREVIOUS] = frame + 1, histories[token]
        for token in range(in_states, count):
            places[nodes[token]] = _NOWHERE
        t, gained = t + 1, gained + float(best)
    return t, count, used, gained
