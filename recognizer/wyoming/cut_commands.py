"""A command whose beginning is lost may say the opposite: "(turn off) the lamp", "(un)lock"."""

import numpy as np

from recognizer.audio.clip import Audio
from recognizer.decoding.results import Result
from recognizer.decoding.vocabulary import Vocabulary
from recognizer.lexicon.spelling import label

# Decibels. A word's own onset rises from far lower, and a weak consonant lies between the two.
_VOWEL, _CONSONANT = 15.0, 35.0  # under the peak
_OVER_ROOM = 8.0
_AT_ONCE = 0.2  # seconds; before a later command, the sound may have been a chime


def levels_of(audio: Audio) -> np.ndarray:
    """Decibels (frames,), every 10 ms."""
    return 10 * np.log10(audio.powers(audio.rate // 100) + 1e-12)


def begins_in_mid_word(audio: Audio, result: Result, vocabulary: Vocabulary) -> bool:
    """A lone word of a list is exempt, since recordings of those are often trimmed to the bone."""
    levels, text = levels_of(audio), result.word or ""
    if len(levels) < 2 or not (vocabulary.intents or " " in text):
        return False
    first = levels[:2].min()
    if first < max(np.percentile(levels, 10) + _OVER_ROOM, levels.max() - _CONSONANT):
        return False
    if first > levels.max() - _VOWEL and result.start < _AT_ONCE:
        return True
    own = label(text).partition(" ")[0]
    earlier = [word for word, seconds in vocabulary.openings.items() if own in seconds]
    return _differ(text, earlier, text, vocabulary) or prefix_doubts(text, vocabulary)[0]


def prefix_doubts(text: str, vocabulary: Vocabulary) -> tuple[bool, bool]:
    """Whether its first word may have lost a prefix, as "lock" may, and whether gained one."""
    own, _, rest = label(text).partition(" ")
    longer = [word for word in vocabulary.openings if word.endswith(own)]
    shorter = [word for word in vocabulary.openings if own.endswith(word)]
    has_lost, has_gained = (_differ(text, words, rest, vocabulary) for words in (longer, shorter))
    return has_lost, has_gained


def _differ(text: str, firsts: list[str], rest: str, vocabulary: Vocabulary) -> bool:
    """Whether any of these words and then the rest is a command that means something else."""
    own = vocabulary.meaning(text)
    others = (vocabulary.meaning(f"{word} {rest}") for word in firsts)
    return any(each is not None and each != own for each in others)
