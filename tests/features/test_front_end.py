import librosa
import numpy as np
import pytest
from scipy.signal import freqz, resample_poly

from recognizer.audio.clip import Audio
from recognizer.audio.reading import read_audio
from recognizer.audio.resampling import resample
from recognizer.features.front_end import FrontEnd, FrontEndSettings


@pytest.fixture(scope="module")
def front_end():
    return FrontEnd.design(FrontEndSettings())


@pytest.fixture(scope="module")
def clip(demo):
    return read_audio(demo / "test" / "six.flac")


def test_the_features_match_librosas(clip):
    settings = FrontEndSettings(
        window_ms=25,
        band_hz=(60, 7600),
        filters=26,
        cepstra=13,
        upper_cepstra=0,
        floor_db=150,
        mean_share=0,
    )
    spectrum = librosa.stft(
        clip.samples - clip.samples.mean(),
        n_fft=512,
        hop_length=160,
        win_length=400,
        pad_mode="reflect",
    )
    emphasis = np.abs(freqz([1, -0.97], worN=257, include_nyquist=True)[1])
    power = np.abs(spectrum * emphasis[:, None]) ** 2
    mel = librosa.feature.melspectrogram(
        S=power, sr=16000, n_mels=26, fmin=60, fmax=7600, htk=True, norm=None
    )
    statics = librosa.feature.mfcc(S=np.log(mel / mel.mean(axis=0).max()), n_mfcc=13)
    velocity = librosa.feature.delta(statics, width=5, mode="nearest")
    expected = np.vstack(
        [statics, velocity, librosa.feature.delta(velocity, width=5, mode="nearest")]
    )
    np.testing.assert_allclose(FrontEnd.design(settings).features(clip), expected.T, atol=2e-3)


def test_gain_and_a_dc_offset_change_nothing(front_end, clip):
    changed = Audio(0.01 * clip.samples + np.float32(0.003), clip.rate)
    np.testing.assert_allclose(front_end.features(changed), front_end.features(clip), atol=0.01)


def test_the_narrowband_part_does_not_depend_on_the_upper_band(front_end, clip):
    spectrum = np.fft.rfft(clip.samples)
    spectrum[np.fft.rfftfreq(len(clip.samples), 1 / clip.rate) > 4200] = 0
    cut = Audio(np.fft.irfft(spectrum, len(clip.samples)).astype(np.float32), clip.rate)
    difference = np.abs(front_end.features(cut) - front_end.features(clip))
    assert difference[:, : front_end.narrow_dimensions].mean() < 0.01
    assert difference[:, front_end.narrow_dimensions :].max() > 3


@pytest.mark.parametrize("rate", [8000, 16000, 48000])
def test_telephone_bandwidth_is_found_from_the_signal_whatever_the_rate(front_end, clip, rate):
    telephone = resample_poly(resample_poly(clip.samples, 1, 2), rate // 8000, 1)
    assert front_end.analyse(Audio(telephone.astype(np.float32), rate))[1]
    assert not front_end.analyse(clip)[1]


@pytest.mark.parametrize("samples", [np.zeros(8000), np.ones(1), np.ones(3), np.full(900, 4e9)])
def test_silence_and_tiny_clips_give_finite_features(front_end, samples):
    features = front_end.features(Audio(samples.astype(np.float32), 16000))
    assert len(features) and np.isfinite(features).all()


def test_audio_at_half_the_rate_gives_the_features_of_its_upsampled_copy(front_end, clip):
    telephone = Audio(resample_poly(clip.samples, 1, 2), 8000)
    direct, upsampled = (
        front_end.features(each) for each in (telephone, resample(telephone, 16000))
    )
    assert np.abs(direct - upsampled)[:, : front_end.narrow_dimensions].mean() < 0.02
