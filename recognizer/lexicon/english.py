"""How written English is said: dictionary words, notation, initials, and guesses for the rest."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

from recognizer.errors import WordError
from recognizer.lexicon import cmudict, notation
from recognizer.lexicon.phones import Pronunciation
from recognizer.lexicon.spelling import fold, is_letter, is_symbol, label, without_accents
from recognizer.lexicon.word import MAX_VARIANTS, Word, either, phrase

# The most letters that people are likely to say one by one.
_LONGEST_KNOWN_INITIALS = 3  # in capitals, and also a word: LED
_LONGEST_UNKNOWN_INITIALS = 4  # in any case: hdmi
_LONGEST_CAPITAL_INITIALS = 7  # NVMEOF
# In capitals, these are only shouted.
_EVERYDAY = re.compile(
    "yes|no|on|off|up|go|in|out|to|of|the|and|for|my|me|you|one|two|six|ten|red|new|old|end|add|"
    "run|set|get|put|cut|low|top|big|all|hot|not|now|try|use|say|bed|cat|dog|wow|fan|hi|hey|bye"
)
_UNLISTED = {  # words of the notation that the dictionary lacks
    "amps": "AE1 M P S",
    "caret": "K EH1 R AH0 T",
    "centiliter": "S EH1 N T AH0 L IY2 T ER0",
    "centiliters": "S EH1 N T AH0 L IY2 T ER0 Z",
    "gigahertz": "G IH1 G AH0 HH ER2 T S",
    "kilohertz": "K IH1 L AH0 HH ER2 T S",
    "microgram": "M AY1 K R OW0 G R AE2 M",
}
_WORD_IN_CAMEL_CASE = re.compile(r"[A-Z]{2,}s?(?![a-z])|[A-Z]?[a-z']+|[A-Z]")
_TAG = re.compile(r"<(/?[A-Za-z][^<>]*)>")  # here the signs are brackets, and silent
_VOICELESS_LETTERS, _HISSING_LETTERS = "f", "hsx"  # by the sound that their names end in


@dataclass(frozen=True)
class EnglishReader:
    """Pronounces text. The user's `entries` come before the dictionary at every step."""

    entries: Mapping[str, tuple[Pronunciation, ...]]
    guess: bool

    def read(self, token: str) -> Word:
        """One of `notation.tokens`, such as "café", "CO2" or "20 mg". Punctuation is silence."""
        plain = without_accents(token)
        for form in (fold(token), label(token), label(plain)):
            if form in self.entries:
                return Word(form, self.entries[form])
        if re.search(r"[-.'/&]", plain):  # the dictionary has "x-ray", "a.m." and "'em"
            bare = label(plain)
            for form in (fold(plain), bare, f"{bare}." if "." in bare else bare):
                if not form.isalpha() and (known := self._look_up(form)):
                    return known
        return phrase(
            [self._read_piece(each) for each in notation.pieces(_TAG.sub(r"(\1)", plain))]
        )

    def _read_piece(self, piece: notation.TokenPart) -> Word:
        if (key := fold(piece.text)) in self.entries:
            return Word(key, self.entries[key])
        readings = [phrase([self._read_word(word) for word in way.split()]) for way in piece.ways]
        if piece.letters and not readings:
            return self._read_letters(piece.letters)
        if piece.letters:
            readings += filter(None, [self._look_up(key), _spelled_out(piece.letters.lower())])
        if readings:
            word = either(readings)
            return Word(piece.text, word.pronunciations[:MAX_VARIANTS], word.guessed)
        if piece.text and is_letter(piece.text):
            raise WordError(f"{piece.text!r} is not an English letter")
        return Word("", ((),), dropped="".join(filter(is_symbol, piece.text)))

    def _read_letters(self, letters: str) -> Word:
        """As a word, letter by letter, or both. Capitals are the sign of initials."""
        word = letters.lower()
        known = self._look_up(word)
        if initials := re.fullmatch("([A-Z]{2,})('?s)?", letters):
            longest = _LONGEST_KNOWN_INITIALS if known else _LONGEST_CAPITAL_INITIALS
            if len(initials[1]) <= longest and not _EVERYDAY.fullmatch(word):
                spelled = _spelled_out(initials[1].lower(), plural=bool(initials[2]))
                return either([spelled, self._read_word(word)])
        elif not known and len(parts := _WORD_IN_CAMEL_CASE.findall(letters)) > 1:
            return phrase([self._read_letters(part) for part in parts])
        return self._read_word(word)

    def _read_word(self, word: str) -> Word:
        if known := self._look_up(word):
            return known
        if not self.guess:
            raise WordError(f"{word!r} is not in the dictionary")
        from recognizer.lexicon.letter_to_sound import bundled_model

        guess = bundled_model().pronounce(word) if re.search("[aeiouy]", word) else ()
        readings = [Word(word, (guess,))] if guess else []
        if len(word) <= _LONGEST_UNKNOWN_INITIALS or not guess:
            readings.append(_spelled_out(word))
        return replace(either(readings), guessed=True)

    def _look_up(self, word: str) -> Word | None:
        pronunciations = self.entries.get(word) or cmudict.look_up(word)
        if not pronunciations and word in _UNLISTED:
            pronunciations = (tuple(_UNLISTED[word].split()),)
        return Word(word, pronunciations) if pronunciations else None


def _spelled_out(letters: str, *, plural: bool = False) -> Word:
    # The dictionary lists a letter's name under "a.", apart from the word "a".
    names = [
        cmudict.look_up(f"{letter}.")[0] for letter in letters if letter.isascii() and letter != "'"
    ]
    if plural and letters[-1] in _HISSING_LETTERS:
        names.append(("IH0", "Z"))
    elif plural:
        names.append(("S",) if letters[-1] in _VOICELESS_LETTERS else ("Z",))
    return Word(letters, (tuple(phone for name in names for phone in name),))
