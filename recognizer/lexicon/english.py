"""How written English is said: dictionary words, numbers, symbols, and guesses for the rest."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from recognizer.errors import WordError
from recognizer.lexicon import cmudict, numbers
from recognizer.lexicon.phones import Pronunciation
from recognizer.lexicon.spelling import is_letter, without_accents, without_outer_punctuation
from recognizer.lexicon.word import MAX_VARIANTS, Word, either, phrase

_SYMBOLS = {"&": "and", "+": "plus", "%": "percent", "@": "at", "=": "equals", "°": "degrees"}
_PIECE = re.compile(
    rf"{numbers.NUMBER.pattern}|(?P<letters>[a-z]+(?:'[a-z]+)*)|(?P<minus>^-(?=[0-9]))|."
)
_LONGEST_INITIALISM = 3  # an unknown word this short may well be said letter by letter


@dataclass(frozen=True)
class EnglishReader:
    """Pronounces folded words. The user's `entries` come before the dictionary at every step."""

    entries: Mapping[str, tuple[Pronunciation, ...]]
    guess: bool

    def read(self, token: str) -> Word | None:
        """Text without spaces, such as "café", "x-ray" or "mp3". None if it is only punctuation."""
        if known := self._look_up(token):
            return known
        plain = without_accents(token)
        pieces = list(_PIECE.finditer(plain))
        # Punctuation is dropped from the ends only if it is silent: "c++" is not "c".
        if not any(piece["minus"] or piece[0] in _SYMBOLS for piece in pieces):
            for form in (token, plain):
                if known := self._look_up(form) or self._look_up(without_outer_punctuation(form)):
                    return known
        words = [word for piece in pieces if (word := self._read_piece(piece))]
        return phrase(words) if words else None

    def _read_piece(self, piece: re.Match[str]) -> Word | None:
        if piece["letters"]:
            return self._read_letters(piece[0])
        if piece["whole"]:
            return self._look_up(piece[0]) or self._read_number(piece)
        if piece["minus"]:
            return self._read_letters("minus")
        if piece[0] in _SYMBOLS:
            return self._read_letters(_SYMBOLS[piece[0]])
        if is_letter(piece[0]):
            raise WordError(f"{piece[0]!r} is not an English letter")
        return None

    def _read_number(self, number: re.Match[str]) -> Word:
        ways = [[self._read_letters(word) for word in way] for way in numbers.readings(number)]
        word = either([phrase(way) for way in ways])
        return Word(number[0], word.pronunciations[:MAX_VARIANTS], word.guessed)

    def _read_letters(self, letters: str) -> Word:
        if known := self._look_up(letters):
            return known
        if not self.guess:
            raise WordError(f"{letters!r} is not in the dictionary")
        from recognizer.lexicon.letter_to_sound import bundled_model

        has_vowel = any(letter in "aeiouy" for letter in letters)
        guesses = [bundled_model().pronounce(letters)] if has_vowel else []
        if len(letters) <= _LONGEST_INITIALISM or not any(guesses):
            guesses.append(_spelled_out(letters))
        return Word(letters, tuple(dict.fromkeys(filter(None, guesses))), guessed=True)

    def _look_up(self, word: str) -> Word | None:
        pronunciations = self.entries.get(word) or cmudict.look_up(word)
        return Word(word, pronunciations) if pronunciations else None


def _spelled_out(letters: str) -> Pronunciation:
    # The dictionary lists a letter's name under "a.", apart from the word "a".
    names = (cmudict.look_up(f"{letter}.")[0] for letter in letters if letter != "'")
    return tuple(phone for name in names for phone in name)
