"""Deciding which enrollment recordings to trust, and how their words are pronounced."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from recognizer.adaptation.enrollment import SpokenWord
from recognizer.adaptation.learning import learn_pronunciations
from recognizer.adaptation.speaker import Take
from recognizer.decoding.confidence import Fit
from recognizer.decoding.decoder import Decoder
from recognizer.errors import WordError
from recognizer.hmm.model import AcousticModel
from recognizer.lexicon.phones import Pronunciation
from recognizer.lexicon.spelling import fold
from recognizer.lexicon.word import Word

# In nats for each frame of the word. An accent looks a little like a wrong label, and is the very
# thing to learn, so these leave out only what is far off.
_LEAST_OVER_SILENCE = 1.0
_MOST_SHORTFALL = 8.0  # under the phone loop
_MOST_BEHIND = 3.0  # under another of the enrolled words


@dataclass(frozen=True)
class Screened:
    kept: tuple[Take, ...]
    clips: tuple[SpokenWord, ...]  # one for each that is kept
    learnt: Mapping[str, tuple[Pronunciation, ...]]
    left_out: tuple[str, ...]  # messages


@dataclass(frozen=True)
class _Fault:
    message: str
    unfamiliar: bool = False  # speech that is like none of the words: perhaps the user's own


def screen(model: AcousticModel, takes: Sequence[Take], trusted: int = 0) -> Screened:
    """Leave out the silent and the mislabelled takes, other than the first `trusted`.

    A word is learnt from its takes if the user asks, if it cannot be pronounced, if two or more
    takes can replace a guess, or if it has two or more and none sounds as it is spelt.
    """
    analysed = [model.front_end.analyse(take.audio) for take in takes]
    numbers = defaultdict(list)
    for number, take in enumerate(takes):
        numbers[fold(take.text)].append(number)
    lexicon = model.lexicon.with_entries({take.text: take.typed for take in takes if take.typed})

    words, learnt = {}, {}

    def learn(text: str) -> None:
        if pronunciations := learn_pronunciations(model, [analysed[n] for n in numbers[text]]):
            words[text], learnt[text] = Word(text, pronunciations), pronunciations

    for text, own in numbers.items():
        try:
            words[text] = lexicon.pronounce(text)
        except WordError:
            learn(text)
            continue
        if any(takes[n].learn for n in own) or (words[text].guessed and len(own) > 1):
            learn(text)

    faults = _faults(model, words, takes, analysed)
    unfamiliar = [
        text
        for text, own in numbers.items()
        if text not in learnt
        and len(own) > 1
        and all(n in faults and faults[n].unfamiliar for n in own)
    ]
    for text in unfamiliar:
        learn(text)
    if unfamiliar:
        faults = _faults(model, words, takes, analysed)

    faults = {n: fault for n, fault in faults.items() if n >= trusted}
    kept = [n for n, take in enumerate(takes) if n not in faults and fold(take.text) in words]
    spoken = {fold(takes[n].text) for n in kept}
    return Screened(
        tuple(replace(takes[n], learn=fold(takes[n].text) in learnt) for n in kept),
        tuple(SpokenWord(words[fold(takes[n].text)], *analysed[n], takes[n].name) for n in kept),
        {text: pronunciations for text, pronunciations in learnt.items() if text in spoken},
        tuple(f"{takes[n].name}: {fault.message}" for n, fault in faults.items()),
    )


def _faults(
    model: AcousticModel,
    words: Mapping[str, Word],
    takes: Sequence[Take],
    analysed: Sequence[tuple[np.ndarray, bool]],
) -> dict[int, _Fault]:
    no_speech = _Fault("it is silent, or holds no speech")
    if not words:
        return dict.fromkeys(range(len(takes)), no_speech)
    texts, decoder = list(words), Decoder(model, list(words.values()))
    faults = {}
    for number, take in enumerate(takes):
        if fold(take.text) not in words or not np.ptp(take.audio.samples):
            faults[number] = no_speech
            continue
        own = texts.index(fold(take.text))
        search = decoder.search(*analysed[number])
        if search.scores[own] == -np.inf:
            faults[number] = _Fault(f"it is too short to be {take.text!r}")
            continue
        fit = Fit.of(decoder.loop, search.observations, decoder.path(search, own))
        behind = (search.scores.max() - search.scores[own]) / fit.frames
        if fit.over_silence + fit.shortfall < _LEAST_OVER_SILENCE:
            faults[number] = no_speech
        elif behind > _MOST_BEHIND and fit.shortfall - behind < _MOST_SHORTFALL / 2:
            other = texts[search.scores.argmax()]
            faults[number] = _Fault(f"it sounds like {other!r}, not {take.text!r}")
        elif fit.shortfall > _MOST_SHORTFALL:
            faults[number] = _Fault(f"it does not sound like {take.text!r}", unfamiliar=True)
    return faults
