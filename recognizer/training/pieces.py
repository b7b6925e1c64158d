"""Pieces: short stretches of features with their phones, cached on disk between iterations."""

import io
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from recognizer.files.disk import write_atomically
from recognizer.hmm.contexts import SILENCE
from recognizer.hmm.model import AcousticModel
from recognizer.hmm.statistics import Alignment
from recognizer.search.compiler import chain_graph
from recognizer.search.forward_backward import align
from recognizer.search.state_graph import StateGraph

# A gap between words counts as a pause only if it outlasts the closure of a stop.
SHORTEST_PAUSE = 8  # frames


@dataclass(frozen=True, eq=False)
class Piece:
    features: np.ndarray  # (frames, dimensions), as the model's stream extracts them
    contexts: np.ndarray  # (phones, columns); each silence among them is optional
    speaker: str


def save_pieces(path: Path, pieces: Sequence[Piece]) -> None:
    buffer = io.BytesIO()
    np.savez(
        buffer,
        features=np.concatenate([piece.features for piece in pieces], dtype=np.float16),
        contexts=np.concatenate([piece.contexts for piece in pieces]).astype(np.int16),
        ends=np.cumsum([(len(piece.features), len(piece.contexts)) for piece in pieces], axis=0),
        speakers=[piece.speaker for piece in pieces],
    )
    write_atomically(path, buffer.getvalue())


def load_pieces(path: Path) -> list[Piece]:
    with np.load(path) as stored:
        frame_ends, phone_ends = stored["ends"][:-1].T
        features = np.split(stored["features"], frame_ends)
        contexts = np.split(stored["contexts"], phone_ends)
        return list(map(Piece, features, contexts, stored["speakers"].tolist()))


def piece_graph(phone_states: list[list[int]]) -> StateGraph:
    """The graph of a run of phones, each given as its three tied states."""
    states = [state for own in phone_states for state in (own[:1] if own[0] == SILENCE else own)]
    return chain_graph(states, SHORTEST_PAUSE)


def align_pieces(
    model: AcousticModel, pieces: Sequence[Piece]
) -> Iterator[tuple[Piece, Alignment]]:
    """Every piece that is long enough for its phones, with its alignment."""
    if not pieces:
        return
    states = model.tree.states(np.concatenate([piece.contexts for piece in pieces])).tolist()
    end = 0
    for piece in pieces:
        start, end = end, end + len(piece.contexts)
        observations = model.decorrelated(piece.features)
        if alignment := align(model, observations, piece_graph(states[start:end])):
            yield piece, alignment


@dataclass(frozen=True)
class Sample:
    """Which pieces a pass over the corpus reads: one in `every`, starting from `offset`."""

    every: int = 1
    offset: int = 0

    def aligned(
        self, model: AcousticModel, shards: Iterable[Path]
    ) -> Iterator[tuple[Piece, Alignment]]:
        for shard in shards:
            yield from align_pieces(model, self.of(load_pieces(shard)))

    def of(self, pieces: list[Piece]) -> list[Piece]:
        # Shuffled, or a stride could keep to one copy of each piece, or to one word.
        order = np.random.default_rng(0).permutation(len(pieces))
        return [pieces[i] for i in np.sort(order[self.offset % self.every :: self.every])]
