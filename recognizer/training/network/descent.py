"""Fine-tuning: AdamW on fresh scenes, in rounds that can each be resumed."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import torch

from recognizer.features.network import FRAMES_IN_A_STEP, NetworkFrontEnd
from recognizer.hmm.contexts import SILENCE, STATES_PER_PHONE
from recognizer.hmm.tree import TyingTree
from recognizer.training.augmentation.disturbances import Disturbances
from recognizer.training.augmentation.noises import Random
from recognizer.training.augmentation.scenes import Scenes
from recognizer.training.network.encoder import Encoder, StateCentres
from recognizer.training.pytorch import load_progress, save_progress

BATCH_FRAMES = 1800
_BATCHES_AT_ONCE = 25  # their scenes are sorted by length, so that little is padding
_MOST_FRAMES = 240  # a misaligned word can seem to last for many seconds
_WARM_UP = 0.02  # of all the training
_NEW_LAYERS_RATE = 8  # times that of the pretrained ones
_PULL = 0.02  # the weight of a feature's squared distance from its state's centre
_SPEECH_KEPT, _SILENCE_KEPT = 0.6, 0.3  # neighbouring frames teach much the same
_UNLABELLED = -1

Batch = tuple[np.ndarray, np.ndarray]  # log-mel (scenes, frames, filters), states (scenes, frames)


class EncoderTrainer:
    """The encoder, the centres that it is trained against, and the optimiser's memory."""

    def __init__(self, encoder: Encoder, tree: TyingTree) -> None:
        phones, positions = tree.origins.T
        families = torch.from_numpy(STATES_PER_PHONE * phones + positions)
        self.encoder, self.centres = encoder, StateCentres(families, encoder.outputs)
        self._both = torch.nn.ModuleList([encoder, self.centres])
        old = [values for name, values in encoder.named_parameters() if "output" not in name]
        new = [values for name, values in encoder.named_parameters() if "output" in name]
        groups: list[dict[str, Any]] = [
            {"params": old},
            {"params": [*new, *self.centres.parameters()], "weight_decay": 0},
        ]
        self._optimiser = torch.optim.AdamW(
            groups, betas=(0.9, 0.98), weight_decay=0.02, fused=True
        )

    def learn(self, batch: Batch, peak_rate: float, progress: float) -> float:
        """One update, `progress` of the way through the training. Returns the loss."""
        rate = peak_rate * min(1.0, (1 - progress) / 0.75)  # level, and then down to nothing
        old, new = self._optimiser.param_groups
        # The new layers' first gradients are noise, and would wreck what is pretrained.
        old["lr"] = rate * min(1.0, progress / _WARM_UP) ** 2
        new["lr"] = rate * _NEW_LAYERS_RATE
        log_mel, states = map(torch.from_numpy, batch)
        labelled = states != _UNLABELLED
        loss = self.centres(self.encoder(log_mel)[labelled], states[labelled], _PULL)
        self._optimiser.zero_grad()
        loss.backward()
        torch.nn.utils.clip_grad_norm_(self._both.parameters(), 5.0, foreach=True)
        self._optimiser.step()
        return loss.item()

    def save(self, path: Path) -> None:
        save_progress(path, self._both, self._optimiser)

    def load(self, path: Path) -> None:
        load_progress(path, self._both, self._optimiser)


def batches(
    scenes: Scenes, disturbances: Disturbances, front_end: NetworkFrontEnd, random: Random
) -> Iterator[Batch]:
    """Without end, and never the same twice."""
    while True:
        examples, frames = [], 0
        while frames < _BATCHES_AT_ONCE * BATCH_FRAMES:
            conditions = scenes.conditions(disturbances, random)
            power, states = scenes.draw(random).heard(conditions, front_end.settings, random)
            examples.append((_masked(front_end.network_input(power), random), states))
            frames += len(states)
        examples.sort(key=lambda example: len(example[1]))
        places = (
            np.cumsum([len(states) for _, states in examples]) * _BATCHES_AT_ONCE // (frames + 1)
        )
        for place in random.permutation(_BATCHES_AT_ONCE):
            yield _stacked([examples[n] for n in np.flatnonzero(places == place)], random)


def _masked(log_mel: np.ndarray, random: Random) -> np.ndarray:
    """Park et al. (2019), "SpecAugment": at times a band is hidden, so that none is relied on."""
    if random.random() < 0.3:
        low = random.integers(log_mel.shape[1])
        log_mel[:, low : low + random.integers(1, 12)] = log_mel.mean()
    return log_mel


def _stacked(examples: list[tuple[np.ndarray, np.ndarray]], random: Random) -> Batch:
    """All as long as most of them are: the few longer are cut, and the shorter padded."""
    usual = min(len(examples[len(examples) * 3 // 4][1]), _MOST_FRAMES)
    rows = np.arange(-(-usual // FRAMES_IN_A_STEP) * FRAMES_IN_A_STEP)
    log_mel = np.array([features.take(rows, axis=0, mode="clip") for features, _ in examples])
    states = np.array([np.append(own, _UNLABELLED).take(rows, mode="clip") for _, own in examples])
    kept = random.random(states.shape) < np.where(states == SILENCE, _SILENCE_KEPT, _SPEECH_KEPT)
    return log_mel, np.where(kept, states, _UNLABELLED)
