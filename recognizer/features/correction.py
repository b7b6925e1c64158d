"""A learnt correction to each feature vector, from the frames around it.

Corrected features are still cepstra, in the same units and order, so Gaussians model them and
adapters transform them as before. The `feature-correction` stage learns it. It is
computed for every frame, since words that are one sound apart suffer if any are skipped.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from recognizer.runtime.kernels import light_kernel

NEIGHBOURS = np.array([-9, -6, -3, 0, 3, 6, 9])  # in frames
_CACHE_LINE = 64  # bytes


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
        for weights, biases in self._later_layers:
            sums = _sparse_layer(sums.astype(np.float32, copy=False), weights, biases)
        return sums

    @cached_property
    def _later_layers(self) -> list[tuple[np.ndarray, np.ndarray]]:
        return list(zip(map(_aligned, self.weights[1:]), self.biases[1:], strict=True))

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


def _aligned(weights: np.ndarray) -> np.ndarray:
    """A copy that begins on a cache line, so that no vector load straddles two."""
    spare = np.empty(weights.size + _CACHE_LINE // 4, np.float32)
    copy = spare[-spare.ctypes.data % _CACHE_LINE // 4 :][: weights.size].reshape(weights.shape)
    copy[:] = weights
    return copy


def _dense_layer(units: np.ndarray, weights: np.ndarray, biases: np.ndarray) -> np.ndarray:
    return np.maximum(units, 0) @ weights + biases


@light_kernel(lambda units, _, biases: len(units) * len(biases) // 25, twin=_dense_layer)
def _sparse_layer(units: np.ndarray, weights: np.ndarray, biases: np.ndarray) -> np.ndarray:
    """The same, but passing over the units that are off, which most are."""
    sums = np.empty((len(units), len(biases)), np.float32)
    active = np.empty(len(weights) + 8, np.uint32)
    levels = np.empty(len(weights) + 8, np.float32)
    for t in range(len(units)):
        count = np.uint32(0)
        for unit in range(len(weights)):
            active[count], levels[count] = unit, units[t, unit]
            count += np.uint32(not units[t, unit] <= 0)  # no branch, and NaN is passed on
        for spare in range(count, count + 8):
            active[spare], levels[spare] = 0, 0
        for out in range(len(biases)):
            sums[t, out] = biases[out]
        # Eight at a time, since storing a sum costs more than adding to it. A loop over the eight
        # would not run on all vector lanes at once.
        for n in range(0, count, 8):
            i, j, k, m, p, q, r, s = active[n : n + 8]
            a, b, c, d, e, f, g, h = levels[n : n + 8]
            for out in range(len(biases)):
                total = a * weights[i, out] + b * weights[j, out] + c * weights[k, out]
                total += d * weights[m, out] + e * weights[p, out] + f * weights[q, out]
                sums[t, out] += total + g * weights[r, out] + h * weights[s, out]
    return sums
