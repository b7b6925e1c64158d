"""Whether one stream of audio goes on where another has stopped."""

import numpy as np

_ORDER, _CONTEXT = 16, 320  # samples on each side: those that are judged, and their spectrum's


def continuity(before: np.ndarray, after: np.ndarray) -> float:
    """The log odds that two waveforms (n,) are one, cut in two. 0 if they cannot tell.

    Over a millisecond, speech is close to a Gaussian process. So the samples around the cut are
    scored once as one stretch, and once as two that have nothing to do with each other.
    """
    if min(len(before), len(after)) < _CONTEXT:
        return 0.0
    left, right = _autocorrelation(before[-_CONTEXT:]), _autocorrelation(after[:_CONTEXT])
    ends = before[-_ORDER:], after[:_ORDER]
    apart = _log_density(ends[0], left) + _log_density(ends[1], right)
    return _log_density(np.concatenate(ends), (left + right) / 2) - apart


def _autocorrelation(samples: np.ndarray) -> np.ndarray:
    window = np.hanning(len(samples)) ** 0.5
    power = np.abs(np.fft.rfft(samples * window, 2 * len(samples))) ** 2
    lags = np.fft.irfft(power)[: 2 * _ORDER] / (window @ window)
    lags[0] += 1e-4 * lags[0] + 1e-10
    return lags


def _log_density(samples: np.ndarray, lags: np.ndarray) -> float:
    places = np.arange(len(samples))
    covariance = lags[np.abs(places[:, None] - places)]
    distance = samples @ np.linalg.solve(covariance, samples)
    return -float(distance + np.linalg.slogdet(covariance)[1]) / 2
