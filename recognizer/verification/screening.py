"""Deciding which enrollment recordings to trust, and how their words are pronounced."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from recognizer.adaptation.enrollment import Enrollment, SpokenWord
from recognizer.errors import WordError
from recognizer.hmm.model import AcousticModel
from recognizer.hmm.observed_clip import ObservedClip
from recognizer.lexicon.phones import Pronunciation
from recognizer.lexicon.spelling import label
from recognizer.lexicon.word import Word
from recognizer.lexicon.wordlist import warn_of_dropped_symbols
from recognizer.speakers.take import Take
from recognizer.verification.agreement import AGREED, agreements
from recognizer.verification.labels import LabelVerifier
from recognizer.verification.pronunciation_learning import has_phones
from recognizer.verification.sounds import holds_a_sound, holds_speech
from recognizer.verification.word_cost import ScoredTake, score_takes

_NO_SPEECH = "it is silent, or holds no speech"
_LEAST_MISMATCHES, _SHARE_OF_MISMATCHES = 3, 0.5


@dataclass(frozen=True)
class Screened:
    kept: tuple[Take, ...]
    enrollment: Enrollment  # a clip or a sound for each that is kept
    learnt: Mapping[str, tuple[Pronunciation, ...]]  # a sound has none
    left_out: tuple[str, ...]  # messages
    mismatches: tuple[str, ...]  # words whose only take is unlike their spelling, if there are many


def screen(
    model: AcousticModel, takes: Sequence[Take], trusted: int = 0, *, sounds: bool = False
) -> Screened:
    """Leave out the silent and the mislabelled takes, other than the first `trusted`.

    A word is learnt from its takes if the user asks, if it cannot be pronounced, if two or more
    takes can replace a guess, or if two or more are more like each other than like its spelling.
    With `sounds`, a take need not be speech.
    """
    observed = [ObservedClip(take.audio) for take in takes]
    for clip in observed if sounds else ():
        clip.hidden_layers(model.first_stream)  # first, so that the network runs only once
    scored = score_takes(model, observed)
    speech = {
        n
        for n, take in enumerate(takes)
        if (
            not take.is_sound
            if n < trusted
            else holds_speech(model.front_end, take.audio, scored[n])
        )
    }
    other = {n for n in range(trusted) if takes[n].is_sound}
    other |= _sounds_among(model, takes, scored, speech, other) if sounds else set()
    verifier, spoken = LabelVerifier(model), defaultdict(list)
    for number in sorted(speech - other):
        verifier.takes[label(takes[number].text)][number] = scored[number]
        spoken[label(takes[number].text)].append(takes[number])
    _pronounce(verifier, model, spoken)
    verifier.learn_unlike_spellings()

    verdicts = verifier.verdicts()
    mismatches, lone = verifier.lone_mismatches(verdicts)
    are_many = len(mismatches) >= max(_LEAST_MISMATCHES, _SHARE_OF_MISMATCHES * lone)
    faults = {n: fault for n, fault in verifier.faults(verdicts).items() if n >= trusted}
    verifier.forget(faults)
    verifier.keep_spellings()
    learnt = {text: verifier.words[text].pronunciations for text in verifier.learnt}
    kept, clips, left_out = [], [], []
    for number, take in enumerate(takes):
        text, is_speech = label(take.text), number not in other
        if is_speech and not (text in verifier.words and number in verifier.takes[text]):
            left_out.append(f"{take.name}: {faults.get(number, _NO_SPEECH)}")
            continue
        if sounds and text not in verifier.words:
            learnt[text] = ()
        word = verifier.words.get(text) or Word(text, model.topology.stand_in)
        marks = {"is_learnt": text in learnt, "is_speech": is_speech}
        kept.append(replace(take, is_sound=not is_speech))
        clips.append(SpokenWord.of_clip(model, observed[number], word, take.name, **marks))
    enrollment = Enrollment(
        tuple(clip for clip in clips if clip.is_speech),
        sounds=tuple(clip for clip in clips if not clip.is_speech),
    )
    return Screened(tuple(kept), enrollment, learnt, tuple(left_out), tuple(mismatches) * are_many)


def _pronounce(
    verifier: LabelVerifier, model: AcousticModel, spoken: Mapping[str, list[Take]]
) -> None:
    typed = {text: take.typed for text, own in spoken.items() for take in own if take.typed}
    lexicon = model.lexicon.with_entries(typed)
    for text, own in spoken.items():
        try:
            word = verifier.words[text] = replace(lexicon.pronounce(own[0].text), text=text)
        except WordError:
            verifier.learn(text)
            continue
        if any(take.learn for take in own) or (word.guessed and len(own) > 1):
            verifier.learn(text)
    warn_of_dropped_symbols(verifier.words.values())


def _sounds_among(
    model: AcousticModel,
    takes: Sequence[Take],
    scored: Sequence[ScoredTake],
    speech: set[int],
    known: set[int],
) -> set[int]:
    """The takes that are no speech, but sound like another take of their word or were asked for.

    If most of a word's takes are such, all that agree are: a hiss may pass for speech at times.
    """
    by_word, found = defaultdict(list), set()
    for number, take in enumerate(takes):
        if number in speech or number in known or holds_a_sound(model.front_end, take.audio):
            by_word[label(take.text)].append(number)
    for numbers in by_word.values():
        spoken = speech.intersection(numbers)
        if not any(has_phones(model, scored[n]) for n in sorted(spoken)):
            spoken = set()
        if len(spoken) == len(numbers):
            continue
        agreed = agreements(model, [scored[n].clip for n in numbers]) > AGREED
        is_asked = not agreed.any() and any(takes[n].learn for n in numbers)
        usable = {n for n, agrees in zip(numbers, agreed, strict=True) if agrees or is_asked}
        found |= usable if 2 * len(usable - spoken) > len(usable) else usable - spoken
    return found
