"""Inner loops over the components of Gaussian mixtures."""

import numpy as np

from recognizer.runtime.kernels import kernel, light_kernel

_NEGLIGIBLE = 1e-5


@light_kernel(lambda _, states: 10 * len(states))
def members_of(bounds: np.ndarray, states: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """See `Gaussians.members`."""
    ends = np.zeros(len(states) + 1, np.int64)
    for n, state in enumerate(states):
        ends[n + 1] = ends[n] + bounds[state + 1] - bounds[state]
    members = np.empty(ends[-1], np.int64)
    for n, state in enumerate(states):
        for place in range(ends[n], ends[n + 1]):
            members[place] = bounds[state] + place - ends[n]
    return members, ends


def _sum_components_in_numpy(
    scores: np.ndarray, bounds: np.ndarray, peaks: np.ndarray, sums: np.ndarray
) -> None:
    highest = peaks[: len(bounds) - 1] = np.maximum.reduceat(scores, bounds[:-1])
    shares = np.exp(scores - highest.repeat(np.diff(bounds), axis=0))
    sums[: len(bounds) - 1] = np.add.reduceat(shares, bounds[:-1])


@light_kernel(lambda scores, *_: scores.size // 50, twin=_sum_components_in_numpy)
def sum_components(
    scores: np.ndarray, bounds: np.ndarray, peaks: np.ndarray, sums: np.ndarray
) -> None:
    """Log-sum-exp over each state's rows of scores (gaussians, frames), left as peak + log(sum).

    Fills peaks and sums (states, frames). State s owns rows bounds[s] to bounds[s + 1].
    """
    frames = scores.shape[1]
    one, half, sixth = np.float32(1), np.float32(1 / 2), np.float32(1 / 6)
    for state in range(len(bounds) - 1):
        peak, total = peaks[state], sums[state]
        for t in range(frames):
            peak[t] = -np.inf
            total[t] = 0
        for gaussian in range(bounds[state], bounds[state + 1]):
            row = scores[gaussian]
            for t in range(frames):
                peak[t] = row[t] if row[t] > peak[t] else peak[t]
        for gaussian in range(bounds[state], bounds[state + 1]):
            row = scores[gaussian]
            for t in range(frames):
                # exp(x) as a cubic for exp(x / 32), squared five times: within 1e-5, and
                # unlike a call to exp it runs on all vector lanes at once.
                x = (row[t] - peak[t]) * np.float32(1 / 32)
                x = x if x > -half else -half
                x = one + x * (one + x * (half + x * sixth))
                x *= x
                x *= x
                x *= x
                x *= x
                total[t] += x * x


@kernel
def share_among_components(
    table: np.ndarray,
    bounds: np.ndarray,
    moments: np.ndarray,
    frames: np.ndarray,
    states: np.ndarray,
    weights: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Turn (frame, state, weight) posteriors into (frame, gaussian, weight) posteriors.

    A Gaussian's log score is its row of table (gaussians, n) times a row of moments (frames, n).
    """
    sizes = bounds[1:] - bounds[:-1]
    capacity = sizes[states].sum()
    out_frames = np.empty(capacity, np.int64)
    out_gaussians = np.empty(capacity, np.int64)
    out_weights = np.empty(capacity, np.float64)
    shares = np.empty(sizes.max(), np.float32)
    count = 0
    for entry in range(len(frames)):
        moment, first, size = moments[frames[entry]], bounds[states[entry]], sizes[states[entry]]
        peak = np.float32(-np.inf)
        for component in range(size):
            row, score = table[first + component], np.float32(0)
            for i in range(len(moment)):
                score += row[i] * moment[i]
            shares[component] = score
            peak = max(peak, score)
        total = 0.0
        for component in range(size):
            gap = shares[component] - peak
            shares[component] = np.exp(gap) if gap > -12 else 0.0
            total += shares[component]
        for component in range(size):
            weight = weights[entry] * shares[component] / total
            if weight > _NEGLIGIBLE:
                out_frames[count], out_gaussians[count] = frames[entry], first + component
                out_weights[count] = weight
                count += 1
    return out_frames[:count], out_gaussians[:count], out_weights[:count]


@kernel
def add_moments(
    sums: np.ndarray,
    moments: np.ndarray,
    frames: np.ndarray,
    gaussians: np.ndarray,
    weights: np.ndarray,
) -> None:
    """Add each weighted row of moments (frames, n) to its Gaussian's row of sums (gaussians, n)."""
    for entry in range(len(frames)):
        row, moment, weight = sums[gaussians[entry]], moments[frames[entry]], weights[entry]
        for i in range(len(moment)):
            row[i] += weight * moment[i]
