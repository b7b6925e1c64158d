"""Whether two takes say the same, whatever that is. No phones are asked."""

from collections.abc import Sequence

import numpy as np

from recognizer.adaptation.background import background_of
from recognizer.adaptation.flat_start import flat_start
from recognizer.decoding.word_matching import WordMatches
from recognizer.hmm.model import AcousticModel
from recognizer.hmm.observed_clip import ObservedClip
from recognizer.hmm.word_chains import WordChains

AGREED = 0.3  # takes of one word mostly fit over 0.6, and those of two under 0.25
_MOST_COMPARED = 8  # the latest takes


def agreements(model: AcousticModel, clips: Sequence[ObservedClip]) -> np.ndarray:
    """How well each clip (clips,) fits a whole-word model of the other that it is most like."""
    if len(clips) < 2:
        return np.zeros(len(clips))
    background, stream = background_of(model), model.first_stream
    layers, chains = [clip.hidden_layers(stream) for clip in clips], []
    compared = range(len(clips))[-_MOST_COMPARED:]
    for n in compared:
        assert (audio := clips[n].audio) is not None
        length, (path,) = flat_start([stream.front_end.power_spectrum(audio)])
        chains.append(np.array([layers[n][path == state].mean(axis=0) for state in range(length)]))
    outside = layers[-1][path < 0] if (path < 0).any() else background.states

    def scaled(rows: np.ndarray) -> np.ndarray:
        return (rows - background.centre) / background.scale

    models = WordChains(
        words=tuple(map(str, compared)),
        lengths=np.array([len(chain) for chain in chains]),
        states=scaled(np.vstack(chains)),
        room=scaled(outside.mean(axis=0, keepdims=True)),
        background=scaled(background.states),
        centre=background.centre,
        scale=background.scale,
        nuisance=background.states[:0],
        usual_fits=np.ones(len(chains)),
        weights=np.ones(len(chains)),
    )
    fits = np.zeros(len(clips))
    for n, hidden in enumerate(layers):
        matches = WordMatches(model.topology, models, hidden)
        others = (matches.of_word(place) for place, other in enumerate(compared) if other != n)
        fits[n] = max((match.fit for match in others if match), default=0)
    return fits
