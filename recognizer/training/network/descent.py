"""Fine-tuning: AdamW on fresh scenes, in rounds that can each be resumed."""

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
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
from recognizer.training.pytorch import has_fast_bfloat16, load_progress, save_progress

BATCH_FRAMES = 1800
_BATCHES_AT_ONCE = 25  # their scenes are sorted by length, so that little is padding
_MOST_FRAMES = 240  # a misaligned word can seem to last for many seconds
_WARM_UP = 0.02  # of all the training
_PULL = 0.96  # the weight of a feature's mean squared distance from its state's centre
_SPEECH_KEPT, _SILENCE_KEPT = 0.6, 0.3  # neighbouring frames teach much the same
_UNLABELLED = -1

Batch = tuple[np.ndarray, np.ndarray]  # log-mel (scenes, frames, filters), states (scenes, frames)


class EncoderTrainer:
    """The encoder, the centres that it is trained against, and the optimiser's memory."""

    def __init__(self, encoder: Encoder, tree: TyingTree, output_factor: float = 1.0) -> None:
        """The new output layers learn `output_factor` times as fast as the pretrained ones."""
        self._output_factor = output_factor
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

    def learn(
        self, batches: Sequence[Batch], threads: Executor, peak_rate: float, progress: float
    ) -> float:
        """One update, `progress` of the way through the training. Returns the loss."""
        rate = peak_rate * min(1.0, (1 - progress) / 0.75)  # level, and then down to nothing
        old, new = self._optimiser.param_groups
        # The new layers' first gradients are noise, and would wreck what is pretrained.
        old["lr"] = rate * min(1.0, progress / _WARM_UP) ** 2
        new["lr"] = rate * self._output_factor
        for _, states in batches:
            self.centres.count(torch.from_numpy(states[states != _UNLABELLED]))
        losses, gradients = zip(*threads.map(self.gradients, batches), strict=True)
        for weights, *own in zip(self._both.parameters(), *gradients, strict=True):
            weights.grad = sum(own[1:], own[0]).div_(len(own))
        torch.nn.utils.clip_grad_norm_(self._both.parameters(), 5.0, foreach=True)
        self._optimiser.step()
        return float(np.mean(losses))

    def gradients(self, batch: Batch) -> tuple[float, tuple[torch.Tensor, ...]]:
        """The loss, and its gradient for each parameter. Several threads may ask at once."""
        log_mel, states = map(torch.from_numpy, batch)
        labelled = states != _UNLABELLED
        with torch.autocast("cpu", torch.bfloat16, enabled=has_fast_bfloat16()):
            features = self.encoder(log_mel)[labelled]
        loss = self.centres(features.float(), states[labelled], _PULL / self.encoder.outputs)
        return loss.item(), torch.autograd.grad(loss, list(self._both.parameters()))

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
