"""The flat start: monophones that all begin as the average of the speech."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from recognizer.features.front_end import FrontEnd
from recognizer.files.settings import require
from recognizer.hmm.contexts import SILENCE, SILENCE_CONTEXT, SILENCE_NAME
from recognizer.hmm.gaussians import Gaussians, moments_of
from recognizer.hmm.model import AcousticModel
from recognizer.hmm.streams import CepstralStream
from recognizer.hmm.topology import Topology
from recognizer.hmm.tree import TyingTree
from recognizer.lexicon.lexicon import Lexicon
from recognizer.training.corpus import TrainingUtterance
from recognizer.training.pieces import Piece, load_pieces
from recognizer.training.stage import Checkpoint, Stage, Workshop
from recognizer.training.stages.baum_welch import mean_and_variance, variance_floor

_EDGE_FRAMES = 5


def blank_model(front_end: FrontEnd, lexicon: Lexicon, phones: Sequence[str]) -> AcousticModel:
    tree = TyingTree.monophones(1 + len(phones))
    states, size = tree.state_count, front_end.dimensions
    self_loops = np.where(np.arange(states) == SILENCE, 0.95, 0.7)
    gaussians = Gaussians.single(np.zeros((states, size)), np.ones((states, size)))
    identity, unseen = np.eye(size, dtype=np.float32), np.zeros(states)
    stream = CepstralStream(
        front_end=front_end, decorrelation=identity, gaussians=gaussians, occupancy=unseen
    )
    return AcousticModel(Topology(lexicon, (SILENCE_NAME, *phones), tree, self_loops), (stream,))


@dataclass(frozen=True)
class FlatStart(Stage):
    """Takes whole recordings, the shortest first: a blank model loses its way in long ones."""

    words: int = 20000  # how much of the corpus to take
    repeats: int = 100  # a word said more often, on its own, is taken only about this often

    def __post_init__(self) -> None:
        require(min(self.words, self.repeats) >= 1, "words and repeats must be at least 1")

    def step(self, number: int, before: Checkpoint, workshop: Workshop) -> Checkpoint:
        eligible = [u for u in workshop.utterances if u.seed % min(u.counts) < self.repeats]
        eligible = sorted(eligible or workshop.utterances, key=lambda u: (len(u.words), u.seed))
        words_before = np.cumsum([0] + [len(utterance.words) for utterance in eligible[:-1]])
        chosen = eligible[: np.searchsorted(words_before, self.words)]
        after = workshop.write_shards(before, chosen, partial(_whole_recording, before.model))

        # Silence starts from the recordings' ends, or it could as well learn to be speech.
        everything, edges = workshop.total(_sums, after.shards)
        sums = np.tile(everything, (before.model.gaussians.state_count, 1))
        sums[SILENCE] = edges
        means, variances = mean_and_variance(sums)
        gaussians = Gaussians.single(means, np.maximum(variances, variance_floor(sums)))
        summary = f"{len(before.model.phones) - 1} phones, {len(chosen)} recordings"
        return after.with_model(replace(before.model, gaussians=gaussians), summary)


def _whole_recording(model: AcousticModel, utterance: TrainingUtterance) -> list[Piece]:
    contexts = [SILENCE_CONTEXT]
    for word in utterance.words:
        contexts += [model.topology.contexts(word.pronunciations[0]), SILENCE_CONTEXT]
    features = model.front_end.features(utterance.read())[:, : model.dimensions]
    return [Piece(features, np.concatenate(contexts), utterance.speaker)]


def _sums(shards: Sequence[Path]) -> np.ndarray:
    """The moments of all frames, and of those at the recordings' ends (2, 1 + 2 * dimensions)."""
    sums = []
    for shard in shards:
        for piece in load_pieces(shard):
            moments = moments_of(piece.features.astype(np.float32)).astype(np.float64)
            edges = np.vstack([moments[:_EDGE_FRAMES], moments[-_EDGE_FRAMES:]])
            sums.append([moments.sum(axis=0), edges.sum(axis=0)])
    return np.sum(sums, axis=0)
