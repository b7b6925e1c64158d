"""The mel-cepstral front end.

Cepstra are taken in two bands: the telephone band, and what lies above it. A feature vector is

    [lower statics, deltas, accelerations | upper statics, deltas, accelerations]

Nothing in the first part depends on the upper band, so narrowband audio is scored exactly by
leaving the second part out. Any `detail` cepstra follow; only a learnt correction reads those.
"""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from recognizer.audio.clip import Audio
from recognizer.audio.resampling import resample
from recognizer.features.cepstra import dct_matrix, deltas
from recognizer.features.normalisation import normalised_log_mel
from recognizer.features.silence import trim_silence
from recognizer.features.spectrum import power_spectrum, warped_bins
from recognizer.files.settings import require

# Below this share of the power just under the band edge, the upper band is taken to be empty.
_EMPTY_UPPER_BAND = 1e-3
_PADDING = 6  # frames of silence that are kept at each end of a clip


@dataclass(frozen=True)
class FrontEndSettings:
    rate: int = 16000
    window_ms: float = 20.0
    hop_ms: float = 10.0
    preemphasis: float = 0.97
    band_hz: tuple[float, float] = (60.0, 3900.0)
    filters: int = 22
    cepstra: int = 12
    detail: int = 0  # further statics of the lower band, which show the pitch
    energy: bool = True  # false starts the cepstra at c1
    upper_band_hz: tuple[float, float] = (3600.0, 7200.0)
    upper_filters: int = 6
    upper_cepstra: int = 3  # 0 gives an ordinary one-band front end
    floor_db: float = 58.0  # how far under the loudest frame the spectrum is floored
    # How much of the clip's mean spectrum is removed. One word's is partly the microphone, and
    # partly the word itself.
    mean_share: float = 0.35

    def __post_init__(self) -> None:
        require(4000 <= self.rate <= 96000, "rate must be from 4000 to 96000")
        require(1 <= self.hop_ms <= self.window_ms <= 100, "need 1 <= hop_ms <= window_ms <= 100")
        require(0 <= self.preemphasis <= 1, "preemphasis must be from 0 to 1")
        require(
            1 <= self.cepstra <= self.filters - (not self.energy) and self.filters <= 128,
            "cepstra must be from 1 to the number of filters, which is at most 128",
        )
        require(
            0 <= self.upper_cepstra <= self.upper_filters <= 128,
            "upper_cepstra must be from 0 to upper_filters, which is at most 128",
        )
        for (low, high), _ in self.bands:
            require(0 <= low < high <= self.rate / 2, "a band must lie under half the rate")
        spare = self.filters - self.cepstra - (not self.energy)
        require(0 <= self.detail <= spare, f"detail must be from 0 to {spare}")
        require(0 < self.floor_db <= 150, "floor_db must be above 0 and at most 150")
        require(0 <= self.mean_share <= 1, "mean_share must be from 0 to 1")

    @property
    def bands(self) -> list[tuple[tuple[float, float], int]]:
        """The edges and the filter count of each band in use."""
        lower, upper = (self.band_hz, self.filters), (self.upper_band_hz, self.upper_filters)
        return [lower, upper] if self.upper_cepstra else [lower]

    @property
    def window(self) -> int:
        return round(self.rate * self.window_ms / 1000)

    @property
    def hop(self) -> int:
        return round(self.rate * self.hop_ms / 1000)

    @property
    def fft_size(self) -> int:
        return 1 << (self.window - 1).bit_length()


def design_mel_bank(settings: FrontEndSettings) -> np.ndarray:
    """Mel filters (filters, bins), with the pre-emphasis filter's power response folded in."""
    import librosa  # slow to import, so the model stores the result

    rate, size = settings.rate, settings.fft_size
    mel = partial(librosa.filters.mel, sr=rate, n_fft=size, htk=True, norm=None)
    bank = np.vstack([mel(n_mels=n, fmin=low, fmax=high) for (low, high), n in settings.bands])
    angles = np.linspace(0, np.pi, bank.shape[1])
    emphasis = np.abs(1 - settings.preemphasis * np.exp(-1j * angles)) ** 2
    return (bank * emphasis).astype(np.float32)


@dataclass(frozen=True, eq=False)
class FrontEnd:
    settings: FrontEndSettings
    mel_bank: np.ndarray  # (filters, bins)
    vocal_tract: float = 1.0  # the factor on all frequencies

    @classmethod
    def design(cls, settings: FrontEndSettings) -> "FrontEnd":
        return cls(settings, design_mel_bank(settings))

    def warped(self, factor: float) -> "FrontEnd":
        """A front end to which everything sounds `factor` times as high."""
        return replace(self, vocal_tract=self.vocal_tract * factor)

    @property
    def narrow_dimensions(self) -> int:
        return 3 * self.settings.cepstra

    @property
    def dimensions(self) -> int:
        return 3 * (self.settings.cepstra + self.settings.upper_cepstra)

    @property
    def frame_seconds(self) -> float:
        return self.settings.hop / self.settings.rate

    @cached_property
    def dct(self) -> np.ndarray:
        """From log-mel to statics (cepstra, filters). The rows are orthonormal."""
        s = self.settings
        dct = np.zeros((s.cepstra + s.upper_cepstra, len(self.mel_bank)), np.float32)
        dct[: s.cepstra, : s.filters] = dct_matrix(s.filters)[int(not s.energy) :][: s.cepstra]
        if s.upper_cepstra:
            dct[s.cepstra :, s.filters :] = dct_matrix(s.upper_filters)[: s.upper_cepstra]
        return dct

    @cached_property
    def _detail_dct(self) -> np.ndarray:
        s = self.settings
        return dct_matrix(s.filters)[s.cepstra + (not s.energy) :][: s.detail].astype(np.float32)

    @property
    def upper_band(self) -> slice:
        """Where the upper band stands in a feature vector."""
        return slice(self.narrow_dimensions, self.dimensions)

    @cached_property
    def streams(self) -> np.ndarray:
        """Where the statics, deltas and accelerations stand in a feature vector (3, cepstra)."""
        positions = np.arange(self.dimensions)
        lower, upper = np.split(positions, [self.narrow_dimensions])
        return np.hstack([lower.reshape(3, -1), upper.reshape(3, -1)])

    def power_spectrum(self, audio: Audio) -> np.ndarray:
        """(frames, bins), at the front end's own rate."""
        s, audio = self.settings, Audio(audio.declipped, audio.rate)
        if 2 * audio.rate != s.rate or s.window % 2 or s.hop % 2:
            return power_spectrum(resample(audio, s.rate).samples, s.window, s.hop, s.fft_size)
        # At half the rate, half the transform gives the very same bins, and the rest are empty.
        lower = power_spectrum(audio.samples, s.window // 2, s.hop // 2, s.fft_size // 2)
        power = np.zeros((len(lower), s.fft_size // 2 + 1), np.float32)
        power[:, : lower.shape[1]] = lower
        return power

    def _features(self, power: np.ndarray, mel_power: np.ndarray) -> np.ndarray:
        """Feature vectors (frames, dimensions + detail) from mel power (frames, filters)."""
        s = self.settings
        log_mel = normalised_log_mel(mel_power, s.filters, s.floor_db, s.mean_share)
        statics = log_mel @ self.dct.T
        velocity = deltas(statics)
        features = np.empty((len(statics), self.dimensions + s.detail), np.float32)
        features[:, self.streams.ravel()] = np.concatenate(
            [statics, velocity, deltas(velocity)], axis=1
        )
        features[:, self.dimensions :] = log_mel[:, : s.filters] @ self._detail_dct.T
        return features

    def features_of_power(self, power: np.ndarray) -> np.ndarray:
        """Feature vectors (frames, features) from the power spectrum (frames, bins)."""
        if self.vocal_tract != 1:
            power = warped_bins(power, self.vocal_tract)
        return self._features(power, power @ self.mel_bank.T)

    def features(self, audio: Audio) -> np.ndarray:
        """Feature vectors (frames, features), whatever the audio's bandwidth."""
        return self.features_of_power(self.power_spectrum(audio))

    def analyse(self, audio: Audio) -> tuple[np.ndarray, bool]:
        """The feature vectors, and whether only their narrowband part can be trusted."""
        power = self.power_spectrum(audio)
        mel_power = power @ self.mel_bank.T
        narrowband = self._is_narrowband(mel_power, audio.rate)
        if self.vocal_tract != 1:
            return self.features_of_power(power), narrowband
        return self._features(power, mel_power), narrowband

    def trim_silence(self, features: np.ndarray) -> slice:
        """The frames that are worth searching."""
        if not self.settings.energy:  # the level is not known
            return slice(0, len(features))
        return trim_silence(self.decibels(features), _PADDING)

    def decibels(self, features: np.ndarray) -> np.ndarray:
        """The log-mel spectrum (frames, filters), as far as the features keep it."""
        return features.take(self.streams[0], axis=1) @ (self.dct * np.float32(10 / np.log(10)))

    def _is_narrowband(self, mel_power: np.ndarray, rate: int) -> bool:
        s = self.settings
        if not s.upper_cepstra:
            return False
        if rate < 2 * s.upper_band_hz[1]:
            return True
        # Upsampled telephone speech: the header says wideband, but the top filters hold nothing.
        peaks = mel_power.max(axis=0)
        top = peaks[s.filters + s.upper_filters // 2 :]
        return bool(top.max() < _EMPTY_UPPER_BAND * peaks[s.filters * 3 // 4 : s.filters].max())
