"""Deciding which enrollment recordings to trust, and how their words are pronounced."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from recognizer.adaptation.enrollment import SpokenWord
from recognizer.audio.clip import Audio
from recognizer.errors import WordError
from recognizer.features.front_end import FrontEnd
from recognizer.hmm.model import AcousticModel
from recognizer.hmm.observed_clip import ObservedClip
from recognizer.lexicon.phones import Pronunciation
from recognizer.lexicon.spelling import label
from recognizer.lexicon.wordlist import warn_of_dropped_symbols
from recognizer.speakers.speaker import Take
from recognizer.verification.labels import LabelVerifier
from recognizer.verification.word_cost import ScoredTake, score_takes

_LEAST_FRAMES = 8
_LEAST_SWING_DB = 9.0  # steady noise swings by about 7 dB, and a word in loud noise by 11

_NO_SPEECH = "it is silent, or holds no speech"


@dataclass(frozen=True)
class Screened:
    kept: tuple[Take, ...]
    clips: tuple[SpokenWord, ...]  # one for each that is kept
    learnt: Mapping[str, tuple[Pronunciation, ...]]
    left_out: tuple[str, ...]  # messages


def screen(model: AcousticModel, takes: Sequence[Take], trusted: int = 0) -> Screened:
    """Leave out the silent and the mislabelled takes, other than the first `trusted`.

    A word is learnt from its takes if the user asks, if it cannot be pronounced, if two or more
    takes can replace a guess, or if two or more are more like each other than like its spelling.
    """
    verifier, observed = LabelVerifier(model), [ObservedClip(take.audio) for take in takes]
    spoken: dict[str, list[Take]] = defaultdict(list)
    for number, (take, scored) in enumerate(zip(takes, score_takes(model, observed), strict=True)):
        if number < trusted or _holds_speech(model.front_end, take.audio, scored):
            verifier.takes[label(take.text)][number] = scored
            spoken[label(take.text)].append(take)
    typed = {label(take.text): take.typed for take in takes if take.typed}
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
    verifier.learn_unlike_spellings()

    faults = {number: fault for number, fault in verifier.faults().items() if number >= trusted}
    verifier.forget(faults)
    verifier.keep_spellings()
    kept, clips, left_out = [], [], []
    for number, take in enumerate(takes):
        text = label(take.text)
        if text in verifier.words and number in verifier.takes[text]:
            kept.append(take)
            clips.append(
                SpokenWord.of_clip(model, observed[number], verifier.words[text], take.name)
            )
        else:
            left_out.append(f"{take.name}: {faults.get(number, _NO_SPEECH)}")
    learnt = {text: verifier.words[text].pronunciations for text in verifier.learnt}
    return Screened(tuple(kept), tuple(clips), learnt, tuple(left_out))


def _holds_speech(front_end: FrontEnd, audio: Audio, scored: ScoredTake) -> bool:
    """A model that has heard little noise takes a hum for a vowel, so the spectrum must move."""
    return scored.speech_frames >= _LEAST_FRAMES and _swing_db(front_end, audio) > _LEAST_SWING_DB


def _swing_db(front_end: FrontEnd, audio: Audio) -> float:
    """How far the mel bands rise and fall in the course of a clip. Speech in noise moves a few."""
    power = front_end.power_spectrum(audio) @ front_end.mel_bank.T
    smooth = sliding_window_view(power, min(5, len(power)), axis=0).mean(axis=2) + 1e-30
    return float(np.percentile(10 * np.ptp(np.log10(smooth), axis=0), 60))
