"""The Viterbi search on a stream that never ends: partial results, in flat memory."""

from dataclasses import dataclass

import numpy as np

from recognizer.hmm.model import AcousticModel
from recognizer.live.settings import LiveSettings
from recognizer.search.state_graph import (
    AFTER_SENTENCE,
    JUNCTION,
    LATER_WORD,
    PAUSE,
    PHONE_ENDED,
    QUIET,
    SILENCE_ENDED,
    StateGraph,
)
from recognizer.search.viterbi import FRAME, SearchSettings, Viterbi
from recognizer.search.word_graph import START, Route


@dataclass(frozen=True)
class PathSegment:
    """Frames of the best path that are not silence: a sentence of the graph, or a phone of talk."""

    start: int
    end: int
    route: Route = ()  # the sentence's arcs; none for talk


class LiveSearch(Viterbi):
    def __init__(self, model: AcousticModel, graph: StateGraph, settings: LiveSettings) -> None:
        nat = model.first_stream.calibrated.nat
        search = SearchSettings(
            beam=settings.beam * nat,
            sentence_cost=settings.sentence_cost * nat,
            longest_pause=round(settings.longest_pause / model.front_end.frame_seconds),
        )
        self._close = settings.close * nat
        super().__init__(graph, model.topology, search)

    def restart(self, frame: int) -> None:
        super().restart(frame)
        self._first_frame = frame

    def forget(self, frame: int) -> None:
        """Drop what ended by this frame."""
        is_recent = self._records[: self._used, FRAME] > frame
        if not is_recent.all():
            self._first_frame = frame
            self._keep_records(is_recent)

    @property
    def may_go_on(self) -> bool:
        """Whether a sentence that is past its first word still has a fair chance."""
        nodes, totals, _ = self.tokens
        return bool((totals[self.graph.kinds[nodes] >= LATER_WORD] > -self._close).any())

    def give_up(self) -> None:
        """Drop the sentences that are past their first word."""
        (kept,) = (self.graph.kinds[self.tokens[0]] < LATER_WORD).nonzero()
        for column in self.tokens:
            column[: len(kept)] = column[kept]
        self._count = len(kept)

    def segments(self) -> list[PathSegment]:
        """The best path. What is still being said comes last, as talk that ends at this frame."""
        (nodes, totals, histories), words = self.tokens, self.graph.words
        kinds = self.graph.kinds[nodes]
        totals = totals - self._close * (kinds == PAUSE)  # in doubt, a sentence that pauses is over
        best = int(np.where(kinds != JUNCTION, totals, -np.inf).argmax())
        segments, spoken, start = [], [], self._first_frame
        for node, label, end, _ in self.trace(histories[best]).tolist():
            if label >= 0:
                spoken.append(words.arcs[label])
            if node == AFTER_SENTENCE:
                # The sentence's beginning may have been forgotten.
                whole = start > self._first_frame or spoken[0].source in words.reachable(START)
                segments.append(PathSegment(start, end, words.route(spoken) if whole else ()))
            elif label == PHONE_ENDED:
                segments.append(PathSegment(start, end))
            elif label != SILENCE_ENDED:
                continue
            spoken, start = [], end
        if kinds[best] not in (QUIET, JUNCTION):
            segments.append(PathSegment(start, self.frame))
        return segments
