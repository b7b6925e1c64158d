"""Speaker verification: how much likelier a speaker's model makes a clip than the unadapted does.

Only the last stream's cepstra count, since a network's outputs ignore who speaks. The
variances are the unadapted ones, since a speaker's own suit only the words that they enrolled.
"""

import numpy as np

from recognizer.adaptation.adaptations import FeatureTransform
from recognizer.decoding.hypothesis import Hypothesis
from recognizer.decoding.own_states import taught_words
from recognizer.decoding.word_matching import WordMatches
from recognizer.hmm.contexts import SILENCE
from recognizer.hmm.gaussians import Gaussians
from recognizer.hmm.model import AcousticModel
from recognizer.hmm.observed_clip import ObservedClip
from recognizer.hmm.streams import FeatureMap, FeatureStream
from recognizer.lexicon.spelling import label

# A taught word's own sounds gain in any voice, so it needs more; and its chain is evidence too.
_LEAST_TAUGHT_SCORE, _NATS_A_FIT, _NATS_A_LIKENESS = 8.2, 6.0, 14.0


def voice_score(
    adapted: AcousticModel, unadapted: AcousticModel, clip: ObservedClip, heard: Hypothesis
) -> float:
    """Above 0 if the clip is in the speaker's voice. Of a sound, only the fit is known."""
    path, text, match = heard.clip_path, label(heard.word.text), None
    for chains, word, _ in taught_words(adapted):
        if chains.numbers.get(text) == word:
            match = WordMatches.on(adapted, chains, clip).of_word(word)
            break
    if not path.any():
        return match.odds if match else -np.inf
    gain = voice_gain(adapted, unadapted, heard.scorer.clip, path)
    if match is None:
        return gain
    likeness = chains.voice_likeness(clip.hidden_layers(adapted.first_stream)[match.frames])
    return gain + _NATS_A_FIT * match.fit + _NATS_A_LIKENESS * likeness - _LEAST_TAUGHT_SCORE


def voice_gain(
    adapted: AcousticModel, unadapted: AcousticModel, clip: ObservedClip, path: np.ndarray
) -> float:
    """In nats a frame of speech, given the tied state of each of the clip's frames (frames,)."""
    own, plain, speech = adapted.feature_streams[-1], unadapted.feature_streams[-1], path != SILENCE
    size = min(clip.observations(own).shape[1], plain.cepstral_positions.size)
    states, rows = np.unique(path[speech], return_inverse=True)

    def log_likelihood(stream: FeatureStream) -> float:
        members, bounds = stream.gaussians.members(states)
        weights, means = stream.gaussians.weights[members], stream.gaussians.means[members, :size]
        visited = Gaussians(bounds, weights, means, plain.gaussians.variances[members, :size])
        observations = clip.observations(stream)[speech, :size]
        scores = visited.scorer(np.arange(len(states)), size)(observations)
        stretch = sum(_log_determinant(each, size) for each in stream.feature_maps)
        return float(scores[rows, np.arange(len(rows))].mean()) + stretch

    return log_likelihood(own) - log_likelihood(plain)


def _log_determinant(feature_map: FeatureMap, size: int) -> float:
    """In the first dimensions, where that is known."""
    if isinstance(feature_map, FeatureTransform):
        return float(np.linalg.slogdet(feature_map.matrix[:size, :size])[1])
    return getattr(feature_map, "log_determinant", 0.0)
