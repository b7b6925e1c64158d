"""The bundled background: a minute of other people's speech and of sounds, as power spectra.

Whole-word models are judged against it. Spectra serve every model, whatever its network.
`scripts/preparation/build_background.py` makes the file.
"""

from dataclasses import dataclass
from functools import cache
from weakref import WeakKeyDictionary

import numpy as np

from recognizer.data import FOLDER
from recognizer.features.front_end import FrontEnd
from recognizer.files.archive import open_archive
from recognizer.hmm.model import AcousticModel

KIND, VERSION, PATH = "background", 1, FOLDER / "background.spectra"
STEP_DB = 2.0  # the levels are stored as whole steps under each clip's peak
_STATES, _ITERATIONS, _RESIDUALS = 96, 4, 600


@dataclass(frozen=True, eq=False)
class Background:
    """As one stream hears it. Each array has a column for each value of the hidden layers."""

    talk: tuple[np.ndarray, ...]  # the power spectra (frames, bins) of its running speech
    centre: np.ndarray
    scale: np.ndarray  # the standard deviation
    states: np.ndarray  # the means of clusters of frames
    residuals: np.ndarray  # some frames, less the means of their clusters


_heard: WeakKeyDictionary[FrontEnd, dict] = WeakKeyDictionary()


def background_of(model: AcousticModel) -> Background:
    stream = model.first_stream
    known = _heard.setdefault(stream.front_end, {})
    if stream.extractor not in known:
        spectra, talk = _spectra(stream.front_end.settings.rate, stream.front_end.settings.fft_size)
        features = map(stream.front_end.features_of_power, spectra)
        frames = np.vstack([stream.hidden_layers(each)[::4] for each in features])
        centre, scale = frames.mean(axis=0), frames.std(axis=0) + 1e-3
        states, nearest = cluster((frames - centre) / scale, _STATES)
        states = centre + scale * states
        some = np.linspace(0, len(frames) - 1, _RESIDUALS).astype(int)
        residuals = frames[some] - states[nearest[some]]
        known[stream.extractor] = Background(spectra[:talk], centre, scale, states, residuals)
    return known[stream.extractor]


def cluster(frames: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Spherical k-means of frames (frames, n): the means (count, n), and each frame's cluster."""
    means = frames[np.linspace(0, len(frames) - 1, count).astype(int)]
    for _ in range(_ITERATIONS):
        nearest = (frames @ means.T / (np.linalg.norm(means, axis=1) + 1e-9)).argmax(axis=1)
        for number in np.unique(nearest):
            means[number] = frames[nearest == number].mean(axis=0)
    return means, nearest


@cache
def _spectra(rate: int, fft_size: int) -> tuple[tuple[np.ndarray, ...], int]:
    """Each clip's, and how many of the first are running speech."""
    archive = open_archive(PATH, KIND, VERSION)
    with archive.interpreting():
        steps, header = archive.arrays["steps"], archive.header
        bins = np.round(np.fft.rfftfreq(fft_size, 1 / rate) / header["bin_hz"]).astype(int)
        power = 10 ** (np.float32(-STEP_DB / 10) * steps.take(bins, axis=1, mode="clip"))
        return tuple(np.split(power, np.cumsum(header["frames"])[:-1])), header["talk"]
