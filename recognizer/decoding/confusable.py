"""Which words of a list are easily taken for each other, judged by the model alone."""

from collections.abc import Sequence

import numpy as np

from recognizer.decoding.decoder import Decoder
from recognizer.hmm.contexts import SILENCE
from recognizer.hmm.model import AcousticModel
from recognizer.lexicon.phones import unmarked
from recognizer.lexicon.word import Word

MOST_WORDS = 300  # each is searched against all, so only so many of a list are looked at
_CLOSE = 9.0  # log odds; "off" leads "up" and "on" by about 8.5, and real voices confuse those
_PAUSE = 5  # frames


def confusable_pairs(
    model: AcousticModel, words: Sequence[Word], most: int = MOST_WORDS
) -> list[tuple[str, str]]:
    """The closest pairs first. Words that sound the very same are left to `homophones`."""
    words = words[:most]
    leads = lead_of_each_over_each(model, words)
    leads = np.minimum(leads, leads.T)
    sounds = [set(map(unmarked, word.pronunciations)) for word in words]
    pairs = sorted(np.argwhere(np.triu(leads < _CLOSE, 1)).tolist(), key=lambda at: leads[*at])
    return [(words[a].text, words[b].text) for a, b in pairs if not sounds[a] & sounds[b]]


def lead_of_each_over_each(model: AcousticModel, words: Sequence[Word]) -> np.ndarray:
    """The log odds (said, rival) by which a word wins when the first stream itself says it.

    It says a word as the mean of each state, for as long as that state usually lasts.
    """
    decoder, stream = Decoder(model, words), model.first_stream
    score = stream.densities.scorer(decoder.tree.states, stream.dimensions)
    means, leads = model.gaussians.collapsed().means, []
    for number in range(len(words)):
        states = np.array(decoder.states_of(number))
        spoken = states.repeat(np.round(1 / (1 - model.self_loops[states])).astype(int))
        said = means[np.pad(spoken, _PAUSE, constant_values=SILENCE)].astype(np.float32)
        scores = decoder.word_scores(score(said))
        odds = stream.calibrated.log_odds(scores, len(spoken))
        leads.append(odds[number] - odds)
    return np.array(leads)
