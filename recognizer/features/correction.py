"""A learnt correction to each feature vector, from the frames around it.

Corrected features are still cepstra, in the same units and order, so Gaussians model them and
adapters transform them as before. The `feature-correction` stage learns it.
"""

from dataclasses import dataclass

import numpy as np

from recognizer.runtime.kernels import light_kernel

NEIGHBOURS = np.array([-9, -6, -3, 0, 3, 6, 9])  # in frames


def neighbour_frames(centres: np.ndarray, frames: int) -> np.ndarray:
    """Which of a clip's frames each centre sees (centres, neighbours). Its ends are repeated."""
    return np.minimum(np.maximum(centres[:, None] + NEIGHBOURS, 0), frames - 1)


@dataclass(frozen=True, eq=False)
class Correction:
    """A small network of rectified linear layers, whose output is added to its middle frame."""

    centre: np.ndarray  # (features,): the network works on standardised features
    scale: np.ndarray  # (features,)
    weights: tuple[np.ndarray, ...]  # (inputs, outputs) for each layer
    biases: tuple[np.ndarray, ...]  # (outputs,)

    def offsets(self, inputs: np.ndarray) -> np.ndarray:
        """(n, dimensions) from standardised inputs (n, neighbours * features)."""
        sums = inputs @ self.weights[0] + self.biases[0]
        for weights, biases in zip(self.weights[1:], self.biases[1:], strict=True):
            below, sums = sums.astype(np.float32, copy=False), biases[None].repeat(len(sums), 0)
            _add_active_units(sums, below, weights)
        return sums

    def __call__(self, features: np.ndarray, unheard: slice, frames: slice) -> np.ndarray:
        """These frames corrected (frames, dimensions), from all but the `unheard` features."""
        standard = (features - self.centre) / self.scale
        standard[:, unheard] = 0
        # Offsets change slowly: finding every other one loses nothing, and halves the time.
        first, count = frames.indices(len(features))[0], len(features[frames])
        centres = np.arange(first - first % 2, first + count + 1, 2)
        windows = standard.take(neighbour_frames(centres, len(features)), axis=0)
        offsets = self.offsets(windows.reshape(len(windows), -1)).repeat(2, axis=0)[first % 2 :]
        offsets = (offsets[:count] + offsets[1 : count + 1]) / 2
        size = offsets.shape[1]
        return self.centre[:size] + self.scale[:size] * (standard[frames, :size] + offsets)


def _add_all_units(sums: np.ndarray, units: np.ndarray, weights: np.ndarray) -> None:
    sums += np.maximum(units, 0) @ weights


@light_kernel(lambda sums, *_: sums.size // 25, twin=_add_all_units)
def _add_active_units(sums: np.ndarray, units: np.ndarray, weights: np.ndarray) -> None:
    """The same, but passing over the units that are off, which four in five are."""
    active = np.empty(len(weights) + 4, np.int64)
    levels = np.empty(len(weights) + 4, np.float32)
    for t in range(len(units)):
        count = 0
        for unit in range(len(weights)):
            active[count], levels[count] = unit, units[t, unit]
            count += not units[t, unit] <= 0  # no branch, and NaN is passed on
        for spare in range(count, count + 4):
            active[spare], levels[spare] = 0, 0
        # Four at a time, since storing a sum costs more than adding to it.
        for n in range(0, count, 4):
            i, j, k, m = active[n], active[n + 1], active[n + 2], active[n + 3]
            a, b, c, d = levels[n], levels[n + 1], levels[n + 2], levels[n + 3]
            for out in range(sums.shape[1]):
                half = a * weights[i, out] + b * weights[j, out]
                sums[t, out] += half + c * weights[k, out] + d * weights[m, out]
