"""Label verification: each take against its label, the other words, and its word's other takes.

An accent or a stutter looks a little like a wrong label, and is the very thing to learn. So a take
is left out only if it is far off, for this speaker, and the other takes of its word do not agree
with it.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from recognizer.decoding.decoder import Decoder
from recognizer.hmm.model import AcousticModel
from recognizer.lexicon.word import Word, either
from recognizer.verification.agreement import AGREED, agreements
from recognizer.verification.pronunciation_learning import Learnt, learn_pronunciations
from recognizer.verification.word_cost import ScoredTake, word_costs

# These are costs: 0 is a perfect fit, and 1 that of a random word.
_USUAL = 0.35  # for a speaker with too few takes to tell
_NO_RIVAL = 0.65  # about what the best of twenty unrelated words gets
_UNLIKE_ITS_SPELLING, _FAR_FROM_ITS_SPELLING = 0.5, 0.6
_CLEARLY_BETTER = 0.15
# These are doubts. Two takes that each sound like the other's word need less.
_FAR_OFF, _SWAPPED = 0.7, 0.21


@dataclass(frozen=True)
class Verdict:
    """The costs of one take: to its own word, and to the best of the other enrolled words."""

    text: str
    own: float
    rival: float
    rival_text: str  # empty if no other word fits in the take

    def doubt(self, usual: float) -> float:
        """How far the label falls behind the speaker's usual cost and the take's rival.

        Where the usual cost is high, every word fits much alike, so a smaller gap counts.
        """
        expected = (usual + min(self.rival, _NO_RIVAL)) / 2
        return (self.own - expected) / (1 - 0.15 * min(usual, 0.5))


class LabelVerifier:
    """The takes that hold speech, and their words as far as they are known. Both go by label."""

    def __init__(self, model: AcousticModel) -> None:
        self._model = model
        self.takes: dict[str, dict[int, ScoredTake]] = defaultdict(dict)  # by the take's number
        self.words: dict[str, Word] = {}
        self.learnt: dict[str, Learnt] = {}
        self._spelt: dict[str, Word] = {}  # the words that were learnt unasked, as they were

    def learn(self, text: str) -> None:
        if found := self._learn_from_takes(text):
            self._adopt(text, found)

    def learn_unlike_spellings(self) -> None:
        """Learn the words whose takes agree on something other than their spelling."""
        repeated = [t for t in self.words if len(self.takes[t]) > 1 and t not in self.learnt]
        if not repeated:
            return
        verdicts, self._spelt = self.verdicts(), {text: self.words[text] for text in repeated}
        for text in repeated:
            own = np.array([verdicts[number].own for number in self.takes[text]])
            found = self._learn_from_takes(text) if _most(own > _UNLIKE_ITS_SPELLING) else None
            if found is None:
                continue
            if _most(found.disagreement < own - _CLEARLY_BETTER) or (
                _most(own > _FAR_FROM_ITS_SPELLING) and _most(list(self._agreed(text).values()))
            ):
                self._adopt(text, found)
        unlike = [text for text in repeated if text in self.learnt]
        if len(unlike) > len(repeated) / 2:  # this speaker's words are not as they are spelt
            for text in repeated:
                if text not in self.learnt:
                    self.learn(text)
        elif unlike:
            verdicts = self.verdicts()
            for text in unlike:
                if _most([self._is_copy(number, verdicts) for number in self.takes[text]]):
                    self.words[text] = self._spelt[text]
                    del self.learnt[text]

    def faults(self, verdicts: Mapping[int, Verdict]) -> dict[int, str]:
        faults = {}
        nearest = [min(verdict.own, verdict.rival) for verdict in verdicts.values()]
        usual = float(np.median([*nearest, _USUAL]))
        doubts = {number: verdict.doubt(usual) for number, verdict in verdicts.items()}
        mistaken = {(v.text, v.rival_text) for n, v in verdicts.items() if doubts[n] > _SWAPPED}
        for number, verdict in verdicts.items():
            text, is_learnt = verdict.text, verdict.text in self.learnt
            if is_learnt and len(self.takes[text]) < 3:
                continue  # it takes two to outvote one
            is_swapped = {(text, verdict.rival_text), (verdict.rival_text, text)} <= mistaken
            if verdict.own == np.inf:
                faults[number] = f"it is too short to be {text!r}"
            elif doubts[number] > (_SWAPPED if is_swapped else _FAR_OFF):
                if is_learnt and not self._is_outvoted(number, text):
                    continue
                if is_swapped or verdict.rival < usual + _CLEARLY_BETTER:
                    faults[number] = f"it sounds like {verdict.rival_text!r}, not {text!r}"
                elif is_learnt:
                    faults[number] = f"it does not sound like the other recordings of {text!r}"
                else:
                    faults[number] = f"it does not sound like {text!r}"
        return faults

    def lone_mismatches(self, verdicts: Mapping[int, Verdict]) -> tuple[list[str], int]:
        """The words whose only take is unlike their spelling, and how many have only one."""
        lone = [
            text for text in self.words if len(self.takes[text]) == 1 and text not in self.learnt
        ]
        unlike = [v.text for v in verdicts.values() if v.own > _FAR_FROM_ITS_SPELLING]
        return [text for text in unlike if text in lone], len(lone)

    def forget(self, numbers: Iterable[int]) -> None:
        """Drop these takes, and learn their words again without them."""
        for text, own in self.takes.items():
            dropped = [own.pop(number) for number in numbers if number in own]
            if dropped and text in self.learnt:
                del self.learnt[text]
                self.learn(text)

    def keep_spellings(self) -> None:
        """A word learnt unasked may still be said as spelt, unless another word is said so."""
        spelt = [word for text, word in self._spelt.items() if text in self.learnt]
        if not spelt:
            return
        decoder, taken = Decoder(self._model, spelt), set()
        for number, verdict in self.verdicts().items():
            costs = word_costs(decoder, self.takes[verdict.text][number])
            near = np.flatnonzero(costs < verdict.own + _CLEARLY_BETTER)
            taken |= {spelt[place].text for place in near} - {verdict.text}
        for word in spelt:
            if word.text not in taken:
                self.words[word.text] = either([self.words[word.text], word])

    def _agreed(self, text: str) -> dict[int, bool]:
        """Whether each take of a word sounds like another one."""
        fits = agreements(self._model, [take.clip for take in self.takes[text].values()])
        return dict(zip(self.takes[text], (fits > AGREED).tolist(), strict=True))

    def _is_outvoted(self, number: int, text: str) -> bool:
        agreed = self._agreed(text)
        return not agreed[number] and sum(agreed.values()) >= 2

    def _is_copy(self, number: int, verdicts: Mapping[int, Verdict]) -> bool:
        """Whether the take fits another word's spelling as well as that word's own takes do."""
        if not (verdict := verdicts[number]).rival_text:
            return False
        theirs = np.median([verdicts[each].own for each in self.takes[verdict.rival_text]])
        is_as_good = verdict.rival < min(
            theirs + _CLEARLY_BETTER / 3, verdict.own + _CLEARLY_BETTER
        )
        return is_as_good and verdict.rival_text not in self.learnt

    def verdicts(self) -> dict[int, Verdict]:
        """Each take's, by its number, with the words as they now stand."""
        if not self.words:
            return {}
        texts, verdicts = list(self.words), {}
        decoder = Decoder(self._model, list(self.words.values()))
        for place, text in enumerate(texts):
            for order, (number, take) in enumerate(self.takes[text].items()):
                costs = word_costs(decoder, take)
                own, costs[place] = costs[place], np.inf
                if text in self.learnt and len(self.takes[text]) > 1:
                    own = self.learnt[text].disagreement[order]  # it fits what it taught
                rival = int(costs.argmin())
                named = texts[rival] if costs[rival] < np.inf else ""
                verdicts[number] = Verdict(text, own, costs[rival], named)
        return verdicts

    def _learn_from_takes(self, text: str) -> Learnt | None:
        return learn_pronunciations(self._model, list(self.takes[text].values()))

    def _adopt(self, text: str, found: Learnt) -> None:
        self.words[text], self.learnt[text] = Word(text, found.pronunciations), found


def _most(cases: Sequence[bool] | np.ndarray) -> bool:
    return 2 * sum(cases) > len(cases)
