import numpy as np
import pytest

from recognizer.audio.clip import audio_from_array
from recognizer.errors import AudioError

TONE = 0.5 * np.sin(np.arange(800) / 5)


@pytest.mark.parametrize(
    "array",
    [
        TONE,
        TONE.tolist(),
        (TONE * 2**15).astype(np.int16),
        (TONE * 2**15).astype(int).tolist(),
        (TONE * 2**31).astype(np.int32),
        (TONE * 128 + 128).astype(np.uint8),
        TONE[:, None],
        np.stack([TONE, TONE]),
        np.stack([TONE, TONE], axis=1),
        np.stack([TONE, -TONE]),
        np.stack([0 * TONE, TONE]),
        np.stack([0 * TONE + 0.9, TONE, 0 * TONE, -TONE]),
    ],
)
def test_every_type_and_channel_layout_gives_the_same_samples(array):
    audio = audio_from_array(array, 8000.0)
    assert (audio.samples.dtype, audio.rate, audio.seconds) == (np.float32, 8000, 0.1)
    np.testing.assert_allclose(audio.samples, TONE, atol=0.01)


def test_silent_channels_give_silence():
    assert not audio_from_array(np.zeros((100, 2)), 8000).samples.any()


@pytest.mark.parametrize(
    ("array", "rate", "message"),
    [
        ([], 8000, "no samples"),
        ([0.0, np.nan], 8000, "NaN"),
        ([1e300], 8000, "out of range"),
        ([[1, 2], [3]], 8000, "array of numbers"),
        (["yes"], 8000, "real numbers"),
        (np.zeros((2, 2, 2)), 8000, "samples by channels"),
        (np.zeros((100, 100)), 8000, "100 channels"),
        (np.zeros(601 * 4000, np.int8), 4000, "limit of 10 minutes"),
        (TONE, 16, "sample rate"),
        (TONE, None, "sample rate"),
        (TONE, np.nan, "sample rate"),
    ],
)
def test_what_is_not_audio_is_refused_by_name(array, rate, message):
    with pytest.raises(AudioError, match=f"^take 2: .*{message}"):
        audio_from_array(array, rate, name="take 2")
