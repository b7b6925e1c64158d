"""Cutting a word out of a clip in which somebody further away talks all the while."""

import numpy as np

from recognizer.audio.clip import Audio, Segment

# Lengths are in frames of 10 ms, and levels in decibels.
_SYLLABLE = np.hanning(15)
_EDGE_DB = 12.0
# Before and after. The wide padding holds a word's weak consonants, and the tight one less talk.
_WIDE, _TIGHT = (10, 12), (3, 5)
_LEAD_DB = 5.0  # of a word over all else; a sentence's loudest syllable seldom has as much
_TALK_DB, _TALK_SWING_DB, _LEAST_TALK = 22.0, 10.0, 35


def foreground(audio: Audio) -> list[Segment]:
    """Two cuts of the loudest stretch, if it stands out from sound that comes and goes as talk."""
    hop = audio.rate // 100
    power = audio.powers(hop)
    if len(power) <= _LEAST_TALK:
        return []
    levels = 10 * np.log10(np.convolve(power, _SYLLABLE, "same") + 1e-20)
    peak = int(levels.argmax())
    levels -= levels[peak]
    dips = np.concatenate([[-1], np.flatnonzero(levels < -_EDGE_DB), [len(levels)]])
    first, end = int(dips[dips < peak][-1]) + 1, int(dips[dips > peak][0])
    cuts = [(max(first - before, 0), end + after) for before, after in (_WIDE, _TIGHT)]
    others = np.delete(levels, slice(*cuts[0]))
    if np.count_nonzero(others > -_TALK_DB) < _LEAST_TALK or others.max() > -_LEAD_DB:
        return []
    if others.max() - np.percentile(others, 10) < _TALK_SWING_DB:  # steady noise is no rival
        return []
    return [audio.between(a * hop / audio.rate, b * hop / audio.rate) for a, b in cuts]
