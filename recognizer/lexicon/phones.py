"""Phones, their marks, and pronunciations as users type them."""

import unicodedata
from collections.abc import Set

from recognizer.errors import WordError

Pronunciation = tuple[str, ...]

WORD_BREAK = "|"  # stands between the words of a phrase

ENGLISH_VOWELS = frozenset(
    {"AA", "AE", "AH", "AO", "AW", "AY", "EH", "ER", "EY", "IH", "IY", "OW", "OY", "UH", "UW"}
)
ENGLISH_PHONES = ENGLISH_VOWELS.union(
    "BDFGKLMNPRSTVWYZ", ["CH", "DH", "HH", "JH", "NG", "SH", "TH", "ZH"]
)


def split_mark(phone: str) -> tuple[str, int]:
    """A phone's name and its mark of stress or tone: "AH0" is ("AH", 0), and "K" is ("K", 1)."""
    if len(phone) > 1 and phone[-1] in "0123456789":
        return phone[:-1], int(phone[-1])
    return phone, 1


def unmarked(pronunciation: Pronunciation) -> Pronunciation:
    """The phones' names alone, without marks or breaks between words."""
    return tuple(split_mark(phone)[0] for phone in pronunciation if phone != WORD_BREAK)


def parse_pronunciation(text: str, known: Set[str] | None) -> Pronunciation:
    """Phones typed with spaces between them. Raises WordError at one that is not `known`."""
    words = (part.split() for part in unicodedata.normalize("NFC", text).split(WORD_BREAK))
    phones: list[str] = []
    for word in filter(None, words):
        phones += [WORD_BREAK, *(_known_form(phone, known) for phone in word)]
    if not phones:
        raise WordError("the pronunciation has no phones")
    return tuple(phones[1:])


def _known_form(phone: str, known: Set[str] | None) -> str:
    if known is None or split_mark(phone)[0] in known:
        return phone
    # Case tells phones apart in some alphabets, so it is forgiven only where nothing matched.
    for form in (phone.upper(), phone.lower()):
        name, mark = split_mark(form)
        if name in known and (name not in ENGLISH_VOWELS or mark <= 2):
            return form
    raise WordError(f"unknown phone {phone[:40]!r}; the phones are {' '.join(sorted(known))}")
