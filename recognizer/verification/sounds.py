"""Telling speech, other sounds and mere noise apart, in enrollment recordings."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from recognizer.audio.clip import Audio
from recognizer.features.front_end import FrontEnd
from recognizer.features.sounding import band_levels
from recognizer.verification.word_cost import ScoredTake

_LEAST_FRAMES = 8
_LEAST_SWING_DB = 9.0  # steady noise swings by about 7 dB, and a word in loud noise by 11
_LEAST_RISE_DB = 12.0


def holds_speech(front_end: FrontEnd, audio: Audio, scored: ScoredTake) -> bool:
    """A model that has heard little noise takes a hum for a vowel, so the spectrum must move."""
    if scored.speech_frames < _LEAST_FRAMES:
        return False
    power = front_end.power_spectrum(audio) @ front_end.mel_bank.T
    smooth = sliding_window_view(power, min(5, len(power)), axis=0).mean(axis=2) + 1e-30
    # Speech in noise moves only a few bands.
    return float(np.percentile(10 * np.ptp(np.log10(smooth), axis=0), 60)) > _LEAST_SWING_DB


def holds_a_sound(front_end: FrontEnd, audio: Audio) -> bool:
    """Whether anything rises out of the recording's own noise, however briefly."""
    levels = band_levels(front_end.power_spectrum(audio))
    return bool((levels.max(axis=0) - np.percentile(levels, 5, axis=0)).max() > _LEAST_RISE_DB)
