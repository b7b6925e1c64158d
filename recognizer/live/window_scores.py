"""The scores of a stream's newest frames. Only the model's first stream listens all the time."""

import numpy as np

from recognizer.audio.clip import Audio
from recognizer.decoding.own_states import taught_words, with_own_states
from recognizer.hmm.contexts import SILENCE
from recognizer.hmm.model import AcousticModel
from recognizer.hmm.observed_clip import ObservedClip
from recognizer.hmm.scores import Scores
from recognizer.live.settings import LiveSettings


def window_scores(
    model: AcousticModel, window: Audio, frames: slice, quiet: np.ndarray, settings: LiveSettings
) -> Scores:
    """Of some of a window's frames. Those marked `quiet` may well be silence."""
    clip, nat = ObservedClip(window), model.first_stream.calibrated.nat

    def scores_by(model: AcousticModel) -> Scores:
        observations = clip.observations(model.first_stream, frames)
        return model.first_stream.score(observations).under_best()

    scores = scores_by(model)
    silence = scores.values[SILENCE]
    silence[quiet] = np.maximum(silence[quiet], -settings.quiet_cost * nat)
    if model.unadapted and settings.unadapted_silence:
        np.maximum(silence, scores_by(model.unadapted).values[SILENCE], out=silence)
    scores = scores.with_phone_states(model.topology, -np.inf, settings.talk_cost * nat)
    scores = scores.with_aside(model.topology, settings.aside_cost * nat)
    return with_own_states(scores, model, clip, frames, live=True)


def silence_scores(model: AcousticModel, frames: int, settings: LiveSettings) -> Scores:
    """Of what follows the end of a recording."""
    own = sum(len(states) for _, _, states in taught_words(model, live=True))
    states = np.arange(model.topology.first_own_state + own)
    cost = settings.sentence_cost * model.first_stream.calibrated.nat
    values = np.full((len(states), frames), -cost, np.float32)
    values[SILENCE] = 0
    return Scores(states, values)
