"""Other voices, rooms, noises and microphones, drawn afresh for every example."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy import fft
from scipy.signal import lfilter

from recognizer.features.front_end import FrontEndSettings
from recognizer.features.spectrum import power_spectrum, warped_bins
from recognizer.files.settings import require
from recognizer.training.aligned import HOP, RATE
from recognizer.training.augmentation.noises import (
    Random,
    colour,
    draw_music,
    draw_noise,
    excerpt,
    hiss,
    level_of,
)

_FFT_SIZE = 512
_HERTZ = np.linspace(1, RATE / 2, _FFT_SIZE // 2 + 1)
_CODEC_BANDS = (7 * np.log1p(_HERTZ / 700)).astype(int)  # each bin's band, on the mel scale
_PACKETS = (60, 120, 160, 320)  # samples: those of Bluetooth, and of calls over the internet


@dataclass(frozen=True, eq=False)
class Conditions:
    """One voice, in one room, at one microphone. The defaults change nothing."""

    tempo: float = 1.0
    vocal_tract: float = 1.0  # the factor on all frequencies
    echo: np.ndarray | None = None  # (samples,): the room's impulse response
    # Each is (samples,), at its level relative to the speech.
    backgrounds: tuple[np.ndarray, ...] = ()
    clipping: float = 1.0  # where the waveform is cut off, as a share of its peak
    response: np.ndarray | float = 1.0  # (bins,): the microphone's gain in power
    compression: float = 0.0  # the gain control: 1 makes pauses as loud as speech, -1 gates them
    codec_db: float = 0.0  # if not 0, what lies this far under a frame's peak is dropped
    codec_error_db: float = 0.0  # the standard deviation of each band's level, frame by frame
    hiss: float = 0.0  # the line's, after the microphone, at this level relative to the speech
    lost_packets: float = 0.0  # the share of the waveform that never arrives

    def spectrum(
        self, samples: np.ndarray, level: float, settings: FrontEndSettings, random: Random
    ) -> tuple[np.ndarray, np.ndarray]:
        """The power (frames, bins) of samples whose speech has this level, as heard here.

        Also returns the frame of the original (frames,) that each frame shows.
        """
        if self.echo is not None:
            echo = self.echo[: len(samples)]
            size = fft.next_fast_len(len(samples) + len(echo), real=True)
            samples = fft.irfft(fft.rfft(samples, size) * fft.rfft(echo, size))[: len(samples)]
        for background in self.backgrounds:
            samples = samples + np.float32(level) * excerpt(background, len(samples), random)
        if self.clipping < 1:
            limit = self.clipping * np.abs(samples).max()
            samples = np.clip(samples, -limit, limit)
        if self.lost_packets:
            packet = int(random.choice(_PACKETS))
            arrives = random.random(1 + len(samples) // packet) >= self.lost_packets
            samples = samples * arrives.repeat(packet)[: len(samples)]
        # A shorter hop gives more frames, as slower speech would.
        hop = round(RATE * settings.hop_ms / 1000 * self.tempo)
        window = min(round(RATE * settings.window_ms / 1000), _FFT_SIZE)
        power = power_spectrum(samples, window, hop, _FFT_SIZE)
        if self.vocal_tract != 1:
            power = warped_bins(power, self.vocal_tract)
        power *= self.response
        if self.hiss:
            white = np.float32(self.hiss * level) * hiss(len(samples), random)
            power += power_spectrum(white, window, hop, _FFT_SIZE) * (self.response > 0)
        if self.compression:
            loudness = power.sum(axis=1)
            envelope = np.maximum(lfilter([0.15], [1, -0.85], loudness), loudness)
            envelope = envelope / (envelope.max() + 1e-30) + 1e-4
            power *= envelope[:, None] ** -self.compression
        if self.codec_db:
            power[power < power.max(axis=1, keepdims=True) * 10 ** (-self.codec_db / 10)] *= 0.01
        if self.codec_error_db:
            errors = random.normal(0, self.codec_error_db, (len(power), _CODEC_BANDS.max() + 1))
            power *= (10 ** (errors / 10)).astype(np.float32)[:, _CODEC_BANDS]
        if (settings.rate, settings.fft_size) != (RATE, _FFT_SIZE):
            bins = np.fft.rfftfreq(settings.fft_size, 1 / settings.rate)
            power = np.array([np.interp(bins, _HERTZ, row, right=0) for row in power], np.float32)
        return power, (np.arange(len(power)) * hop + HOP // 2) // HOP


@dataclass(frozen=True)
class Disturbances:
    """Pairs are ranges, drawn from evenly. Single numbers are probabilities, unless in dB."""

    above_telephone_band: ClassVar[float] = 0.0  # a telephone's gain there

    plain: float = 0.1  # that nothing at all is changed
    tempo: tuple[float, float] = (0.72, 1.18)  # single words are mostly slower than sentences
    vocal_tract: tuple[float, float] = (0.88, 1.12)
    child: float = 0.12
    child_vocal_tract: tuple[float, float] = (1.12, 1.38)
    room: float = 0.33
    room_seconds: tuple[float, float] = (0.15, 0.9)  # for the echo to fall by 60 dB
    direct_db: tuple[float, float] = (-9.0, 10.0)  # over the echo: across the room, to arm's length
    noise: float = 0.45
    noise_db: tuple[float, float] = (2.0, 26.0)  # under the speech
    faint_noise: float = 0.7  # if there is no other: few rooms are as silent as a word's padding
    music: float = 0.05  # at `noise_db` too
    talk: float = 0.14
    talk_db: tuple[float, float] = (12.0, 28.0)
    colouring_db: float = 4.0  # the standard deviation of the microphone's tilt
    gain_control: float = 0.12
    clipping: float = 0.12
    codec: float = 0.12
    lost_packets: float = 0.08
    telephone: float = 0.15
    hiss: float = 0.12

    def __post_init__(self) -> None:
        for name in ("tempo", "vocal_tract", "child_vocal_tract"):
            low, high = getattr(self, name)
            require(0.5 <= low <= high <= 2, f"{name} must be a range within 0.5 to 2")
        low, high = self.room_seconds
        require(0.05 <= low <= high <= 3, "room_seconds must be a range within 0.05 to 3")
        for name in ("direct_db", "noise_db", "talk_db"):
            low, high = getattr(self, name)
            require(-20 <= low <= high, f"{name} must be a range above -20")
        for name, value in vars(self).items():
            if name != "colouring_db" and not isinstance(value, tuple):
                require(0 <= value <= 1, f"{name} must be from 0 to 1")
        require(0 <= self.colouring_db <= 30, "colouring_db must be from 0 to 30")

    def draw(self, sounds: Sequence[np.ndarray], talk: np.ndarray, random: Random) -> Conditions:
        """`sounds` are recordings without speech, and `talk` is someone else's. Each is (n,)."""

        def happens(probability: float) -> bool:
            return random.random() < probability

        def under(samples: np.ndarray, decibels: tuple[float, float]) -> np.ndarray:
            return samples * np.float32(10 ** (-random.uniform(*decibels) / 20) / level_of(samples))

        if happens(self.plain):
            return Conditions()
        backgrounds = []
        if happens(self.noise):
            backgrounds.append(under(draw_noise(sounds, random), self.noise_db))
        elif happens(self.faint_noise):
            backgrounds.append(under(draw_noise((), random), (28, 55)))
        if happens(self.music):
            backgrounds.append(under(draw_music(random), self.noise_db))
        if happens(self.talk):
            backgrounds.append(under(talk, self.talk_db))
        tract = self.child_vocal_tract if happens(self.child) else self.vocal_tract
        is_coded = happens(self.codec)
        return Conditions(
            random.uniform(*self.tempo),
            random.uniform(*tract),
            _echo(self, random) if happens(self.room) else None,
            tuple(backgrounds),
            10 ** -random.uniform(0.1, 1.4) if happens(self.clipping) else 1.0,
            self._response(random),
            random.uniform(-0.4, 0.8) if happens(self.gain_control) else 0.0,
            random.uniform(28, 50) if is_coded else 0.0,
            random.uniform(0, 4) if is_coded else 0.0,
            10 ** -random.uniform(0.9, 2) if happens(self.hiss) else 0.0,
            random.uniform(0.02, 0.12) if happens(self.lost_packets) else 0.0,
        )

    def _response(self, random: Random) -> np.ndarray:
        response = colour(len(_HERTZ), self.colouring_db, random)
        if random.random() < self.telephone:
            low, high = random.uniform(20, 350), random.uniform(3300, 4300)
            passband = 1 / (1 + (low / _HERTZ) ** 6) / (1 + (_HERTZ / high) ** 40)
            response *= np.where(_HERTZ <= 4000, passband, self.above_telephone_band)
        elif random.random() < self.codec:
            response /= 1 + (_HERTZ / random.uniform(4500, 7800)) ** 60
        return response.astype(np.float32)


@dataclass(frozen=True)
class MildDisturbances(Disturbances):
    """The defaults for Gaussians on cepstra, which harsher ones would blur."""

    above_telephone_band = 1.0  # narrowband audio is scored without the upper band, so that stays

    plain: float = 0.0
    tempo: tuple[float, float] = (0.72, 1.15)  # slower still helps digits, and ruins rhymes
    vocal_tract: tuple[float, float] = (0.9, 1.1)
    child: float = 0.0
    room: float = 0.3
    room_seconds: tuple[float, float] = (0.15, 0.7)
    direct_db: tuple[float, float] = (2.0, 18.0)
    noise: float = 0.5
    noise_db: tuple[float, float] = (15.0, 45.0)  # under the loudest frame
    faint_noise: float = 0.0
    music: float = 0.0
    talk: float = 0.0
    gain_control: float = 0.0
    clipping: float = 0.0
    codec: float = 0.0
    lost_packets: float = 0.0
    hiss: float = 0.0


def _echo(room: Disturbances, random: Random) -> np.ndarray:
    """The direct sound, a few early reflections, and noise that decays, its treble the fastest.

    Its energy is 1, so speech keeps its level.
    """
    seconds = random.uniform(*room.room_seconds)
    times = np.arange(round(0.8 * seconds * RATE), dtype=np.float32) / RATE
    white = random.standard_normal(len(times), np.float32)
    bass = lfilter([0.35], [1, -0.65], white).astype(np.float32)
    decay = np.exp(np.float32(-np.log(1000) / seconds) * times)
    echo = decay * (bass + (white - bass) * decay ** np.float32(random.uniform(0, 0.8)))
    echo[: random.integers(20, 160)] = 0
    echo[random.integers(20, 600, 6)] += random.normal(0, 6, 6)
    echo *= 10 ** (-random.uniform(*room.direct_db) / 20) / np.linalg.norm(echo)
    echo[0] = 1
    return echo / np.linalg.norm(echo)
