"""The decision trees that give every phone in context, seen or not, its three tied states."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from recognizer.hmm.contexts import MARKS, PHONE, SILENCE, STATES_PER_PHONE


@dataclass(frozen=True, eq=False)
class TyingTree:
    """One tree for each state of each phone. A link is a node's number, or ~state at a leaf."""

    roots: np.ndarray  # (phones, 3) links
    columns: np.ndarray  # (nodes,): the column of the context that each node asks about
    answers: np.ndarray  # (nodes, values) bool: which values of that column answer yes
    children: np.ndarray  # (nodes, 2) links, for no and for yes

    @classmethod
    def monophones(cls, phones: int) -> "TyingTree":
        """Trees that ask nothing."""
        states = np.arange(phones * STATES_PER_PHONE).reshape(phones, -1) - STATES_PER_PHONE + 1
        states[SILENCE] = SILENCE
        answers = np.zeros((0, max(phones, MARKS)), bool)
        return cls(~states, np.zeros(0, int), answers, np.zeros((0, 2), int))

    @property
    def state_count(self) -> int:
        return int(~min(self.roots.min(), self.children.min(initial=0))) + 1

    def states(self, contexts: np.ndarray) -> np.ndarray:
        """The tied states (phones, 3) of contexts (phones, columns)."""
        links = self.roots[contexts[:, PHONE]].ravel().astype(np.int64)
        asking = np.flatnonzero(links >= 0)
        while len(asking):
            nodes = links[asking]
            values = contexts[asking // STATES_PER_PHONE, self.columns[nodes]]
            links[asking] = self.children[nodes, self.answers[nodes, values].astype(int)]
            asking = asking[links[asking] >= 0]
        return ~links.reshape(-1, STATES_PER_PHONE)

    @cached_property
    def origins(self) -> np.ndarray:
        """For each tied state, its phone and which of the phone's states it is (states, 2)."""
        origins = np.zeros((self.state_count, 2), int)
        links = self.roots[1:].ravel()
        owners = np.argwhere(np.ones_like(self.roots))[STATES_PER_PHONE:]
        while len(links):
            leaf = links < 0
            origins[~links[leaf]] = owners[leaf]
            links, owners = self.children[links[~leaf]].ravel(), owners[~leaf].repeat(2, axis=0)
        return origins
