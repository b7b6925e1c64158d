"""Cutting a word out of a clip in which somebody further away talks all the while."""

import numpy as np

from recognizer.audio.clip import Audio, Segment

# Lengths are in frames of 10 ms, and levels in decibels.
_SYLLABLE = np.hanning(15)
_EDGE_DB, _BEFORE, _AFTER = 12.0, 10, 12  # the padding holds a word's weak consonants
_LEAD_DB = 5.0  # of a word over all else; a sentence's loudest syllable seldom has as much
_TALK_DB, _TALK_SWING_DB, _LEAST_TALK = 22.0, 10.0, 35


def foreground(audio: Audio) -> Segment | None:
    """The loudest stretch, if it stands out from other sound that comes and goes, as talk does."""
    hop = audio.rate // 100
    power = audio.powers(hop)
    if len(power) <= _LEAST_TALK:
        return None
    levels = 10 * np.log10(np.convolve(power, _SYLLABLE, "same") + 1e-20)
    peak = int(levels.argmax())
    levels -= levels[peak]
    dips = np.concatenate([[-1], np.flatnonzero(levels < -_EDGE_DB), [len(levels)]])
    first, end = max(dips[dips < peak][-1] + 1 - _BEFORE, 0), dips[dips > peak][0] + _AFTER
    others = np.concatenate([levels[:first], levels[end:]])
    if np.count_nonzero(others > -_TALK_DB) < _LEAST_TALK or others.max() > -_LEAD_DB:
        return None
    if others.max() - np.percentile(others, 10) < _TALK_SWING_DB:  # steady noise is no rival
        return None
    start = int(first) * hop
    return Segment(start / audio.rate, Audio(audio.samples[start : end * hop], audio.rate))
