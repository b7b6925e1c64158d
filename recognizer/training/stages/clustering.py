"""Growing the tying trees, with questions found in the phones' own statistics.

Young, Odell and Woodland (1994), "Tree-based state tying for high accuracy acoustic modelling".
"""

import heapq
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import count
from pathlib import Path

import numpy as np

from recognizer.files.settings import require
from recognizer.hmm.contexts import (
    COLUMNS,
    FAR,
    LEFT,
    MARK,
    MARKS,
    PHONE,
    PLACE,
    RIGHT,
    SILENCE,
    SINCE_PAUSE,
    STATES_PER_PHONE,
    UNTIL_PAUSE,
)
from recognizer.hmm.gaussians import Gaussians, moments_of
from recognizer.hmm.model import AcousticModel
from recognizer.hmm.tree import TyingTree
from recognizer.training.pieces import Sample, align_pieces, load_pieces
from recognizer.training.stage import Checkpoint, Stage, Workshop, check_hours
from recognizer.training.stages.baum_welch import mean_and_variance, variance_floor


@dataclass(frozen=True, eq=False)
class ContextSums:
    contexts: np.ndarray  # (contexts, columns), all different
    sums: np.ndarray  # (contexts, 3, 1 + 2 * dimensions): the moments of each state's frames

    @classmethod
    def pooled(cls, contexts: np.ndarray, sums: np.ndarray) -> "ContextSums":
        distinct, groups = np.unique(contexts, axis=0, return_inverse=True)
        return cls(distinct, _sum_by(groups.ravel(), sums, len(distinct)))

    def __add__(self, other: "ContextSums") -> "ContextSums":
        return self.pooled(
            np.concatenate([self.contexts, other.contexts]), np.concatenate([self.sums, other.sums])
        )


def _sum_by(groups: np.ndarray, values: np.ndarray, size: int) -> np.ndarray:
    """The sums (size, ...) of the values (n, ...) in each of the groups (n,)."""
    from scipy.sparse import csr_array

    rows = np.arange(len(groups))
    membership = csr_array((np.ones(len(groups), values.dtype), (groups, rows)), (size, len(rows)))
    flat = values.reshape(len(values), int(np.prod(values.shape[1:])))
    return (membership @ flat).reshape(size, *values.shape[1:])


def count_contexts(model: AcousticModel, sample: Sample, shards: Sequence[Path]) -> ContextSums:
    shape = (STATES_PER_PHONE, 1 + 2 * model.dimensions)
    contexts, sums = [np.zeros((0, COLUMNS), np.int16)], [np.zeros((0, *shape), np.float32)]
    for shard in shards:
        for piece, alignment in align_pieces(model, sample.of(load_pieces(shard))):
            occupancy = alignment.occupancy[:, alignment.states != SILENCE]
            contexts.append(piece.contexts[piece.contexts[:, PHONE] != SILENCE])
            sums.append((occupancy.T @ moments_of(alignment.observations)).reshape(-1, *shape))
        pooled = ContextSums.pooled(np.concatenate(contexts), np.concatenate(sums))
        contexts, sums = [pooled.contexts], [pooled.sums]
    return ContextSums(contexts[0], sums[0])


def log_likelihood(sums: np.ndarray, floor: np.ndarray) -> np.ndarray:
    """Of frames under their own Gaussian, up to a constant: (..., 1 + 2 * dimensions) to (...)."""
    return -0.5 * sums[..., 0] * np.log(np.maximum(mean_and_variance(sums)[1], floor)).sum(axis=-1)


def phone_classes(sums: np.ndarray, floor: np.ndarray) -> np.ndarray:
    """Every class (classes, phones) met in merging the most alike phones, pair by pair.

    sums is (phones, states, 1 + 2 * dimensions).
    """
    # Equal counts, so that a rare phone joins those that sound like it, and not the other rare.
    sums = sums / np.maximum(sums[..., :1], 1e-30)
    members = np.eye(len(sums), dtype=bool)
    classes = list(members)
    heard = sums[:, 0, 0] > 0
    members, sums = members[heard], sums[heard]
    while len(members) > 2:
        apart = log_likelihood(sums, floor).sum(axis=-1)
        loss = apart[:, None] + apart - log_likelihood(sums[:, None] + sums, floor).sum(axis=-1)
        np.fill_diagonal(loss, np.inf)
        kept, merged = np.unravel_index(loss.argmin(), loss.shape)
        members[kept] |= members[merged]
        sums[kept] += sums[merged]
        classes.append(members[kept].copy())
        members, sums = np.delete(members, merged, axis=0), np.delete(sums, merged, axis=0)
    return np.array(classes)


@dataclass(frozen=True)
class Tie(Stage):
    """Replaces the model's states by tied triphone states of one Gaussian each."""

    states: int = 2000  # at most
    frames_per_state: float = 1000.0  # at least
    word_position: bool = True  # may the tree ask where in its word a phone stands?
    stress: bool = True  # may it ask about the digit after a phone's name?
    pause_distance: bool = True  # may it ask how many phones away the nearest pauses are?
    hours: float | None = None

    def __post_init__(self) -> None:
        require(self.states >= 1, "states must be at least 1")
        require(self.frames_per_state > 0, "frames_per_state must be above 0")
        check_hours(self.hours)

    def step(self, number: int, before: Checkpoint, workshop: Workshop) -> Checkpoint:
        model, sample = before.model, before.sample(self.hours)
        counted = workshop.total(partial(count_contexts, model, sample), before.shards)
        counted = ContextSums(counted.contexts, sample.every * counted.sums.astype(np.float64))
        tree = self.grow(counted, len(model.phones))

        states = tree.states(counted.contexts).ravel()
        sums = _sum_by(states, counted.sums.reshape(len(states), -1), tree.state_count)
        # One average frame in every state keeps a phone that was never heard finite.
        means, variances = mean_and_variance(sums + sums.sum(axis=0) / sums[:, 0].sum())
        variances = np.maximum(variances, variance_floor(sums))
        silence, old = slice(*model.gaussians.bounds[:2]), model.gaussians
        gaussians = Gaussians(
            np.append(0, silence.stop + np.arange(tree.state_count)),
            np.append(old.weights[silence], np.ones(tree.state_count - 1)),
            np.vstack([old.means[silence], means[1:]]),
            np.vstack([old.variances[silence], variances[1:]]),
        )
        model = replace(
            model.with_streams([model.first_stream.without_state_tables()]),
            tree=tree,
            gaussians=gaussians,
            self_loops=np.append(model.self_loops[SILENCE], np.full(tree.state_count - 1, 0.7)),
            occupancy=np.append(model.occupancy[SILENCE], sums[1:, 0]),
        )
        summary = f"{len(counted.contexts)} triphones share {tree.state_count} states"
        return before.with_model(model, summary)

    def grow(self, counted: ContextSums, phones: int) -> TyingTree:
        """Split, among all the trees' leaves, the one that gains the most likelihood, and again."""
        floor = variance_floor(counted.sums.sum(axis=1))
        questions = self._questions(counted, phones, floor)
        roots = TyingTree.monophones(phones).roots
        state_count = ~roots.min() + 1
        columns: list[int] = []
        answers, children = [], []
        candidates: list[tuple] = []
        arrival = count()

        def consider(links: np.ndarray, side: int, rows: np.ndarray, position: int) -> None:
            """Queue the best split of the leaf at links[side], which holds these contexts."""
            contexts, sums = counted.contexts[rows], counted.sums[rows, position]
            gain, column, yes = self._best_question(contexts, sums, questions, floor)
            if gain > 0:
                split = (links, side, rows, position, column, yes)
                heapq.heappush(candidates, (-gain, next(arrival), split))

        for phone in range(1, phones):
            rows = np.flatnonzero(counted.contexts[:, PHONE] == phone)
            for position in range(STATES_PER_PHONE):
                consider(roots[phone], position, rows, position)
        while candidates and state_count < self.states:
            links, side, rows, position, column, yes = heapq.heappop(candidates)[-1]
            children.append(np.array([links[side], ~state_count]))
            links[side] = len(columns)
            columns.append(column)
            answers.append(yes)
            state_count += 1
            answered = yes[counted.contexts[rows, column]]
            consider(children[-1], 0, rows[~answered], position)
            consider(children[-1], 1, rows[answered], position)
        return TyingTree(
            roots,
            np.array(columns, int),
            np.array(answers, bool).reshape(-1, max(phones, MARKS)),
            np.array(children, int).reshape(-1, 2),
        )

    def _questions(
        self, counted: ContextSums, phones: int, floor: np.ndarray
    ) -> dict[int, np.ndarray]:
        """For each column of a context, the sets of values to ask about (questions, values)."""
        values = max(phones, MARKS)
        sums = _sum_by(counted.contexts[:, PHONE], counted.sums, values)
        views = (sums, sums[:, :1], sums[:, 1:2], sums[:, 2:])
        classes = np.unique(np.vstack([phone_classes(view, floor) for view in views]), axis=0)
        single = np.eye(values, dtype=bool)
        # A pause may sound like any class: like the stops, most often.
        classes = np.vstack([classes, classes | single[SILENCE]])
        questions = {LEFT: classes, RIGHT: classes}
        if self.word_position:
            questions[PLACE] = np.vstack([single[:4], single[1] | single[3], single[2] | single[3]])
        if self.stress:
            questions[MARK] = single[:MARKS]
        if self.pause_distance:
            questions[SINCE_PAUSE] = questions[UNTIL_PAUSE] = np.tri(FAR, values, dtype=bool)
        return questions

    def _best_question(
        self,
        contexts: np.ndarray,
        sums: np.ndarray,
        questions: dict[int, np.ndarray],
        floor: np.ndarray,
    ) -> tuple[float, int, np.ndarray | None]:
        total = sums.sum(axis=0)
        best: tuple[float, int, np.ndarray | None] = (0.0, 0, None)
        for column, sets in questions.items():
            yes = sets @ _sum_by(contexts[:, column], sums, sets.shape[1])
            allowed = np.flatnonzero(
                np.minimum(yes[:, 0], total[0] - yes[:, 0]) >= self.frames_per_state
            )
            if len(allowed):
                gains = log_likelihood(yes[allowed], floor) - log_likelihood(total, floor)
                gains += log_likelihood(total - yes[allowed], floor)
                if gains.max() > best[0]:
                    best = (float(gains.max()), column, sets[allowed[gains.argmax()]])
        return best
