"""Which of a house's names cannot be said, or will be taken for each other."""

from collections import Counter
from contextlib import suppress
from dataclasses import replace
from typing import Any

from recognizer.decoding.confusable import confusable_pairs
from recognizer.errors import WordError
from recognizer.hmm.model import AcousticModel
from recognizer.home.house import House, Named
from recognizer.lexicon.lexicon import Lexicon
from recognizer.lexicon.spelling import label
from recognizer.lexicon.word import Word, either
from recognizer.lexicon.wordlist import homophones, notes_on
from recognizer.sentences.grammar import Grammar
from recognizer.sentences.house_intents import phrases_of


def check_names(
    house: House, grammar: Grammar, model: AcousticModel, lexicon: Lexicon
) -> dict[str, Any]:
    """Entities are compared with each other, and areas with areas and floors."""
    report: dict[str, Any] = {"words": {}, "notes": [], "confusable": [], "unsayable": []}
    for named in house.entities, house.areas + house.floors:
        owners: dict[str, set[Named]] = {}
        for each in named:
            for name in each.names:
                owners.setdefault(name, set()).add(each)
        spoken = {name: _pronounced(name, lexicon) for name in owners}
        words = [word for word in spoken.values() if word]
        report["unsayable"] += [name for name, word in spoken.items() if not word]
        report["words"] |= {w.text: list(map(" ".join, w.pronunciations)) for w in words}
        # A thing's own names may sound as alike as they like.
        alike = [x for x in homophones(words) if len({y for name in x for y in owners[name]}) > 1]
        report["notes"] += _notes_on_each(words)
        report["notes"] += [f"{' and '.join(map(repr, x))} sound alike (homophones)" for x in alike]
        pairs = confusable_pairs(model, words, len(words)) if len(words) > 1 else []
        report["confusable"] += [(a, b) for a, b in pairs if owners[a] != owners[b]]
    names = {phrase for name in report["words"] for phrase in phrases_of(name)}
    others = [word for word in grammar.users_own(grammar.words(lexicon)) if word.text not in names]
    report["notes"] += _notes_on_each(others)
    twins = Counter((label(name), x.area) for x in house.entities for name in x.names)
    report["notes"] += [
        f"{count} entities{area and f' in {area}'} are called {name!r}"
        for (name, area), count in twins.items()
        if count > 1
    ]
    return report


def _notes_on_each(words: list[Word]) -> list[str]:
    return [note for word in words for notes in notes_on([word]).values() for note in notes]


def _pronounced(name: str, lexicon: Lexicon) -> Word | None:
    ways = []
    for phrase in phrases_of(name):
        with suppress(WordError):
            ways.append(lexicon.pronounce(phrase))
    return replace(either(ways), text=name) if ways else None
