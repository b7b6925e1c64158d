"""The forms in which a written word is looked up."""

import unicodedata

# Typographic apostrophes and hyphens become plain. Invisible characters go.
_PLAIN = {
    **dict.fromkeys(map(ord, "\u2018\u2019\u02bc"), "'"),
    **dict.fromkeys(map(ord, "\u2010\u2011\u2012\u2013\u2014\u2212"), "-"),
    **dict.fromkeys(map(ord, "\u00ad\u200b\u200e\u200f\u2060\ufeff"), ""),
}
_LATIN = str.maketrans(
    {"æ": "ae", "œ": "oe", "ø": "o", "ł": "l", "đ": "d", "ð": "th", "þ": "th", "ı": "i", "ħ": "h"}
)


def fold(text: str) -> str:
    """One form for all spellings that differ only in case, Unicode form or spacing."""
    if not text.isascii():
        folded = unicodedata.normalize("NFKC", text).casefold()
        text = unicodedata.normalize("NFKC", folded.translate(_PLAIN))
    return " ".join(text.lower().split())


def without_accents(folded: str) -> str:
    """The word in plain Latin letters and digits, as far as it has them: café becomes cafe."""
    if folded.isascii():
        return folded
    letters = unicodedata.normalize("NFD", folded).translate(_LATIN)
    plain = (letter for letter in letters if not unicodedata.combining(letter))
    return "".join(str(unicodedata.decimal(letter, letter)) for letter in plain)


def is_letter(character: str) -> bool:
    """Letters and digits, and the marks that many scripts write their vowels with."""
    return unicodedata.category(character)[0] in "LMN"


def without_outer_punctuation(word: str) -> str:
    """The word from its first letter to its last."""
    letters = [index for index, character in enumerate(word) if is_letter(character)]
    return word[letters[0] : letters[-1] + 1] if letters else ""
