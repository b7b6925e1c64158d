"""What a sweep's clips may be heard as: the words of a list, or the sentences of templates."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from recognizer.decoding.confidence import confidences
from recognizer.decoding.hypothesis import Hypothesis
from recognizer.decoding.vocabulary import Vocabulary, WordList
from recognizer.errors import EnrollmentError
from recognizer.evaluation.error_rates import edit_distance
from recognizer.files.identity import file_identity
from recognizer.hmm.model import AcousticModel
from recognizer.hmm.observed_clip import ObservedClip
from recognizer.lexicon.lexicon import Lexicon
from recognizer.lexicon.spelling import label
from recognizer.lexicon.word import Word
from recognizer.recognition.recognizer import read_grammar
from recognizer.sentences.sources import Sources, house_in, template_files

if TYPE_CHECKING:
    from recognizer.sentences.grammar import Grammar

NO_WORD = -1  # in place of an answer's number: not in the list, or rejected


@dataclass(frozen=True)
class WordChoices:
    words: tuple[Word, ...]

    def numbers(self, texts: Iterable[str]) -> list[int]:
        known = {label(word.text): number for number, word in enumerate(self.words)}
        return [known.get(label(text), NO_WORD) for text in texts]

    def text(self, number: int) -> str:
        return self.words[number].text

    def vocabulary(self, model: AcousticModel) -> Vocabulary:
        return WordList(model, self.words)

    def number_of(self, hypothesis: Hypothesis) -> int:
        return hypothesis.best

    def word_errors(self, said: str, heard: str) -> tuple[int, int]:
        """How many, and of how many words. They are counted for sentences only."""
        return 0, 0


@dataclass(frozen=True)
class SentenceChoices:
    """The answers are the test's own sentences, and then any other. Their meanings are compared."""

    words: tuple[Word, ...]
    files: tuple[Any, ...]  # each one's path and version, and any house as it is now
    said: tuple[str, ...]

    @classmethod
    def of(cls, sources: Sources, lexicon: Lexicon, texts: Iterable[str]) -> "SentenceChoices":
        files = tuple(map(file_identity, template_files(sources)))
        files += ((house,),) if (house := house_in(sources)) else ()
        return cls(tuple(_grammar_in(files).words(lexicon)), files, tuple(dict.fromkeys(texts)))

    def numbers(self, texts: Iterable[str]) -> list[int]:
        meanings = _meanings(self.files, self.said)
        found = map(_grammar_in(self.files).intent_and_slots, texts)
        return [NO_WORD if each is None else [*meanings, each].index(each) for each in found]

    def text(self, number: int) -> str:
        return (*self.said, "another sentence")[number]

    def vocabulary(self, model: AcousticModel) -> Vocabulary:
        from recognizer.sentences.sentence_set import SentenceSet

        return SentenceSet(model, _grammar_in(self.files), self.words)

    def number_of(self, hypothesis: Hypothesis) -> int:
        return self.numbers([hypothesis.word.text])[0]

    def word_errors(self, said: str, heard: str) -> tuple[int, int]:
        words = _grammar_in(self.files).spoken_words
        return edit_distance(words(said), words(heard)), len(words(said))


Choices = WordChoices | SentenceChoices


class Answer(NamedTuple):
    number: int
    text: str
    confidence: float


def best_answer(choices: Choices, vocabulary: Vocabulary, clip: ObservedClip) -> Answer:
    if (found := vocabulary.decode(clip)) is None:
        return Answer(NO_WORD, "", 0.0)
    if not np.isfinite(found.scores.max()):
        raise EnrollmentError("the adapted model gives scores that are not finite")
    confidence = float(confidences(found, vocabulary.operating_point).max())
    meanings = getattr(found, "meanings", ())
    text = meanings[0].text if meanings else found.word.text
    return Answer(choices.number_of(found), text, confidence)


@cache
def _grammar_in(files: tuple[Any, ...]) -> "Grammar":
    return read_grammar([source for source, *_ in files])


@cache
def _meanings(files: tuple[Any, ...], texts: tuple[str, ...]) -> list[object]:
    return list(map(_grammar_in(files).intent_and_slots, texts))
