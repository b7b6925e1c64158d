import numpy as np
import pytest

from recognizer.audio.clip import Audio
from recognizer.audio.resampling import resample


def tone(hertz, rate):
    return Audio(np.sin(2 * np.pi * hertz * np.arange(rate // 2) / rate, dtype=np.float32), rate)


@pytest.mark.parametrize("rate", [8000, 11025, 16001, 22050, 44100, 48000, 96000])
def test_a_tone_keeps_its_pitch_level_and_timing(rate):
    audio = resample(tone(3000, rate), 16000)
    assert audio.samples.dtype == np.float32
    assert audio.seconds == pytest.approx(0.5, abs=1e-4)
    expected = tone(3000, 16000).samples
    np.testing.assert_allclose(audio.samples[300:7700], expected[300:7700], atol=2e-3)


def test_sound_above_the_new_band_is_removed_not_folded_down():
    assert np.abs(resample(tone(8200, 48000), 16000).samples[300:-300]).max() < 1e-3


def test_a_loud_end_does_not_ring_into_a_silent_start():
    samples = tone(1000, 8000).samples * (np.arange(4000) > 2000)
    assert np.abs(resample(Audio(samples, 8000), 16000).samples[:1000]).max() < 1e-3


@pytest.mark.parametrize("length", [1, 2, 1000])
def test_an_offset_stays_flat_however_short_the_clip(length):
    samples = resample(Audio(np.full(length, 0.25, np.float32), 44100), 16000).samples
    assert len(samples) > 0
    np.testing.assert_allclose(samples, 0.25, atol=1e-6)


def test_a_clip_at_the_right_rate_is_returned_untouched():
    audio = tone(1000, 16000)
    assert resample(audio, 16000) is audio
