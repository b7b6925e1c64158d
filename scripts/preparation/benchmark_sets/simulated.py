"""A set heard again in noise, or across a room. Each speaker keeps one noise, or one room."""

import zlib
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
from scipy.signal import fftconvolve

from benchmark_sets.writing import SetWriter, WordSet
from recognizer.audio.clip import Audio
from recognizer.audio.reading import read_audio
from recognizer.audio.resampling import resample
from recognizer.files.recording import Recording

NOISE_UNDER_WORD_DB = 10
RINGING_SECONDS = (0.4, 0.7)  # to fall by 60 dB
DISTANCE_METRES = (2.0, 3.0)
ROOM_CUBIC_METRES = 60


def noisy(clean: WordSet, noises: list[Path], writer: SetWriter) -> None:
    @cache
    def noise_of(speaker: str, rate: int) -> np.ndarray:
        return resample(read_audio(noises[_random(speaker).integers(len(noises))]), rate).samples

    def in_noise(clip: Recording, audio: Audio) -> np.ndarray:
        noise = noise_of(clip.speaker, audio.rate)
        start = _random(f"{clip.text}/{clip.path.name}").integers(len(noise))
        excerpt = noise.take(start + np.arange(len(audio.samples)), mode="wrap")
        power = _word_power(audio) * 10 ** (-NOISE_UNDER_WORD_DB / 10)
        return audio.samples + excerpt * np.sqrt(power / np.mean(noise**2))

    _derive("noisy", clean, in_noise, writer)


def distant(clean: WordSet, writer: SetWriter) -> None:
    def in_room(clip: Recording, audio: Audio) -> np.ndarray:
        heard = fftconvolve(audio.samples, _room_response(clip.speaker, audio.rate))
        return heard[: len(audio.samples) + audio.rate // 4]

    _derive("distant", clean, in_room, writer)


def _room_response(speaker: str, rate: int) -> np.ndarray:
    """The direct sound, then decaying noise. They are equally strong at the critical distance."""
    random = _random(speaker)
    ringing, distance = random.uniform(*RINGING_SECONDS), random.uniform(*DISTANCE_METRES)
    critical_distance = 0.057 * np.sqrt(ROOM_CUBIC_METRES / ringing)  # from Sabine's formula
    times = np.arange(round(ringing * rate)) / rate
    response = random.standard_normal(len(times)) * 10 ** (-3 * times / ringing) * (times > 0.003)
    response *= distance / critical_distance / np.linalg.norm(response)
    response[0] = 1
    return response / np.linalg.norm(response)


def _word_power(audio: Audio) -> float:
    """Over the 10 ms frames within 20 dB of the loudest."""
    width = audio.rate // 100
    power = np.mean(audio.samples[: len(audio.samples) // width * width].reshape(-1, width) ** 2, 1)
    return float(power[power >= power.max() / 100].mean())


def _derive(
    name: str, clean: WordSet, change: Callable[[Recording, Audio], np.ndarray], writer: SetWriter
) -> None:
    def changed(clip: Recording) -> Recording:
        audio = read_audio(clip.path)
        file = f"{name}/{clip.text}/{clip.path.stem}"
        return replace(clip, path=writer.audio(file, Audio(change(clip, audio), audio.rate)))

    enroll, test = (list(map(changed, part)) for part in (clean.enroll, clean.test))
    writer.write(name, WordSet(enroll, test, clean.words))


def _random(name: str) -> np.random.Generator:
    return np.random.default_rng(zlib.crc32(name.encode()))
