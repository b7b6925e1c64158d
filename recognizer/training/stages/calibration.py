"""Fitting the confidence on speakers that the model has not trained on."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

import numpy as np

from recognizer.decoding.decoder import Decoder
from recognizer.decoding.path_fit import PathFit
from recognizer.errors import AudioError
from recognizer.files.settings import require
from recognizer.hmm.calibration import Calibration
from recognizer.hmm.contexts import MARK, PHONE, PLACE, SILENCE, WORD_END
from recognizer.hmm.model import AcousticModel
from recognizer.hmm.observed_clip import ObservedClip
from recognizer.lexicon.word import Word
from recognizer.training.aligned import align_recording
from recognizer.training.augmentation.disturbances import Disturbances
from recognizer.training.augmentation.noises import Random, load_sounds
from recognizer.training.augmentation.scenes import Scene, Scenes
from recognizer.training.corpus import TrainingUtterance, by_speaker
from recognizer.training.stage import Checkpoint, Stage, Workshop

_LIST_SIZES = (3, 10, 30, 100, 300)
_VOCABULARY = 1500  # the words that the lists are drawn from
_LEAST_FRAMES = 30  # a word that is shorter was not said clearly enough to stand alone
_LEAST_TRIALS = 100  # of each kind
_RECORDINGS_OF_A_SPEAKER, _SCENES_OF_A_SPEAKER = 200, 400  # at most
_NON_SPEECH, _TALK = 0.15, 0.07  # shares of the scenes


@dataclass(frozen=True, eq=False)
class Trial:
    """One clip, recognised with one word list."""

    scores: np.ndarray  # (words,)
    fit: PathFit
    said: int | None  # its place in the list, if it is there


@dataclass(frozen=True)
class Calibrate(Stage):
    """Plays held-out speakers' words to lists that do and do not hold them, in noise and in rooms.

    Their running talk, everyday sounds, coughs and breath are played too, and are never a word.
    """

    outside: float = 0.2  # the share of clips that are expected to be none of the words
    decision: float = 2.0  # the log odds of "one of the words" at which an answer is given
    faint: float = 0.03  # the share of right answers that stand too little over silence to be given
    disturbances: Disturbances = field(default_factory=lambda: Disturbances(plain=0.4))

    def __post_init__(self) -> None:
        require(0 < self.outside < 1, "outside must be between 0 and 1")
        require(0 <= self.faint <= 0.5, "faint must be from 0 to 0.5")

    def step(self, number: int, before: Checkpoint, workshop: Workshop) -> Checkpoint:
        model = before.model
        words = {word.text: word for each in workshop.utterances for word in each.words}
        # Short words, as commands are; they are also the easiest to confuse.
        words = {text: word for text, word in words.items() if len(word.pronunciations[0]) <= 5}
        chosen = np.random.default_rng(0).permutation(sorted(words))[:_VOCABULARY]
        player = partial(self._play, model, [words[text] for text in chosen], workshop.sounds)
        speakers = list(by_speaker(workshop.held_out).values()) if len(chosen) > 1 else []
        trials = [trial for played in workshop.map(player, speakers) for trial in played]
        right = [trial for trial in trials if trial.said == trial.scores.argmax()]
        outside = [trial for trial in trials if trial.said is None]
        if min(len(right), len(outside)) < _LEAST_TRIALS:
            return replace(before, summary="too few held-out words; the defaults stay")
        over_silence = [trial.fit.frames * trial.fit.over_silence for trial in right]
        knows_sounds = model.first_stream.knows_noises
        calibration = {
            "sharpness": [_fit_sharpness([trial for trial in trials if trial.said is not None])],
            "listed": self._tell_apart(right, outside),
            "decision": [self.decision],
            "least_over_silence": [knows_sounds * float(np.quantile(over_silence, self.faint))],
        }
        model = replace(model, calibration=calibration)
        return before.with_model(model, f"fitted on {len(trials)} trials")

    def _play(
        self,
        model: AcousticModel,
        vocabulary: list[Word],
        sounds: tuple[Path, ...],
        utterances: Sequence[TrainingUtterance],
    ) -> list[Trial]:
        """One speaker's trials."""
        random, recordings = np.random.default_rng(utterances[0].seed), []
        for number in random.permutation(len(utterances))[:_RECORDINGS_OF_A_SPEAKER]:
            with suppress(AudioError):
                recordings.append(align_recording(model, utterances[number]))
        if not recordings:
            return []
        scenes, clips = Scenes(recordings, load_sounds(sounds), model.tree), []
        for _ in range(min(3 * sum(len(each.words) for each in utterances), _SCENES_OF_A_SPEAKER)):
            if drawn := _draw(scenes, model, random):
                conditions = scenes.conditions(self.disturbances, random)
                power, _ = drawn[0].heard(conditions, model.front_end.settings, random)
                analysed = model.front_end.features_of_power(power), not power[:, -1].any()
                clips.append((ObservedClip(None, {None: analysed}), drawn[1]))
        said = list(dict.fromkeys(word for _, word in clips if word))
        decoder = Decoder(model, [*vocabulary, *said], exhaustive=True)
        trials: list[Trial] = []
        for clip, word in clips:
            own = [len(vocabulary) + said.index(word)] if word else []
            trials += _with_lists(decoder, clip, own, len(vocabulary), random)
        return trials

    def _tell_apart(self, right: Sequence[Trial], outside: Sequence[Trial]) -> list[float]:
        """Logistic regression by Newton's method: the right answers, against what is no answer."""
        inputs = np.array([trial.fit.evidence(trial.scores) for trial in [*right, *outside]])
        listed = np.arange(len(inputs)) < len(right)
        shares = np.where(listed, (1 - self.outside) / len(right), self.outside / len(outside))
        weights, ridge = np.zeros(inputs.shape[1]), 1e-4 * np.eye(inputs.shape[1])
        for _ in range(30):
            predicted = (1 + np.tanh(inputs @ weights / 2)) / 2
            curvature = (inputs.T * shares * predicted * (1 - predicted)) @ inputs + ridge
            slope = inputs.T @ (shares * (listed - predicted)) - ridge @ weights
            weights += np.linalg.solve(curvature, slope)
        return weights.tolist()


def _fit_sharpness(trials: Sequence[Trial]) -> float:
    from scipy.optimize import minimize_scalar

    def surprise(sharpness: float) -> float:
        calibration = Calibration(sharpness)
        truths = [calibration.posteriors(t.scores, t.fit.frames)[t.said] for t in trials]
        return -np.log(np.array(truths) + 1e-3).sum()  # the floor forgives a badly cut word

    return float(minimize_scalar(surprise, bounds=(0.01, 5)).x)


def _draw(scenes: Scenes, model: AcousticModel, random: Random) -> tuple[Scene, Word | None] | None:
    """A scene, with its word if it is one. None if it is neither clearly a word nor clearly not."""
    kind = random.random()
    if kind < _NON_SPEECH:
        return scenes.non_speech(random), None
    is_talk = kind < _NON_SPEECH + _TALK
    scene = scenes.window(random) if is_talk else scenes.phrase(random, more=0)
    words = np.count_nonzero(scene.contexts[:, PLACE] & WORD_END)
    if is_talk:
        return (scene, None) if words > 2 else None
    if words > 1 or np.count_nonzero(scene.states != SILENCE) < _LEAST_FRAMES:
        return None
    phones = tuple(f"{model.phones[row[PHONE]]}{row[MARK]}" for row in scene.contexts[1:-1])
    return scene, Word(" ".join(phones), (phones,))


def _with_lists(
    decoder: Decoder, clip: ObservedClip, own: list[int], words: int, random: Random
) -> Iterator[Trial]:
    """One clip, with lists of each size from the decoder's first `words`, and its `own` or not."""
    search, stream = decoder.decode(clip), decoder.model.first_stream
    heard = decoder.model.topology, stream, search.scorer.observations
    # Homophones of the word are neither right nor wrong, and have its very score.
    others = np.flatnonzero(~np.isin(search.scores[:words], search.scores[own]))
    fits: dict[int, PathFit] = {}
    for size in _LIST_SIZES:
        for included in [own, []] if own else [[]]:
            listed = np.append(included, random.permutation(others)[:size]).astype(int)
            scores = search.scores[listed]
            if scores.max(initial=-np.inf) == -np.inf:
                continue
            if (best := listed[scores.argmax()]) not in fits:
                fits[best] = PathFit.of(*heard, search.path_of(best), search.scorer.rough)
            yield Trial(scores, fits[best], 0 if included else None)
