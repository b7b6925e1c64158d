"""What a model's streams share: the lexicon, the phones, the tied states and their transitions."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from recognizer.hmm.contexts import SILENCE, STATES_PER_PHONE, WordPhones, contexts_of, phones_of
from recognizer.hmm.tree import TyingTree
from recognizer.lexicon.lexicon import Lexicon
from recognizer.lexicon.phones import Pronunciation

# Neighbouring frames repeat each other's evidence, so durations must count more to have any effect.
_TRANSITION_WEIGHT = 2.0


@dataclass(frozen=True, eq=False)
class Topology:
    lexicon: Lexicon
    phones: tuple[str, ...]  # silence first
    tree: TyingTree
    self_loops: np.ndarray  # (states,): the probability of staying in each state

    @cached_property
    def log_transitions(self) -> np.ndarray:
        """The log probabilities of staying in and of leaving each state (2, states)."""
        return np.log([self.self_loops, 1 - self.self_loops], dtype=np.float64)

    @cached_property
    def search_transitions(self) -> np.ndarray:
        """The same for Viterbi (2, states + phone states): weighted, and free outside words."""
        weighted = np.zeros((2, self.phone_states[-1] + 1), np.float32)
        weighted[:, : len(self.self_loops)] = _TRANSITION_WEIGHT * self.log_transitions
        weighted[:, SILENCE] = 0
        return weighted

    @cached_property
    def phone_states(self) -> np.ndarray:
        """The phone loop's states, three to a phone and free of context. They follow the tied."""
        return len(self.self_loops) + np.arange(STATES_PER_PHONE * (len(self.phones) - 1))

    @property
    def aside_state(self) -> int:
        """One state for any speech that is no part of a sentence, such as an "um"."""
        return int(self.phone_states[-1]) + 1

    @property
    def clear_pause_state(self) -> int:
        """The silence that sets an aside apart, which must not be a weak sound of some word."""
        return self.aside_state + 1

    @property
    def first_own_state(self) -> int:
        """From here on, states belong to a speaker's whole words. Their transitions are free."""
        return self.clear_pause_state + 1

    @cached_property
    def phone_state_of(self) -> np.ndarray:
        """Each tied state's place among the `phone_states` (states,). Silence has none."""
        phones, positions = self.tree.origins.T
        return STATES_PER_PHONE * (phones - 1) + positions

    @property
    def stand_in(self) -> tuple[Pronunciation, ...]:
        """For a listed word that has no phones, such as a click. It is unlike any real word."""
        return ((self.phones[1], self.phones[-1]) * 3,)

    def word_phones(self, pronunciation: Pronunciation) -> WordPhones:
        return phones_of(pronunciation, self._phone_numbers)

    def contexts(self, pronunciation: Pronunciation) -> np.ndarray:
        """(phones, columns), for a word or a phrase that is spoken between silences."""
        return contexts_of(self.word_phones(pronunciation))

    @cached_property
    def _phone_numbers(self) -> dict[str, int]:
        return {phone: number for number, phone in enumerate(self.phones)}
