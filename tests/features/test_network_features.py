import numpy as np
import pytest
from recordings import RATE, reading_of, samples_of

from recognizer import Recognizer, load_model
from recognizer.audio.clip import Audio
from recognizer.features.network import Network
from recognizer.features.spectrum import power_spectrum


@pytest.mark.parametrize("frames", [1, 200, 201, 224, 225, 1000])
def test_long_input_is_heard_in_windows_that_give_each_frame_its_context(frames, monkeypatch):
    def places(self, log_mel, layers):
        """Each frame's own number, and those of its window's ends."""
        return np.column_stack(np.broadcast_arrays(log_mel[:, 0], log_mel[0, 0], log_mel[-1, 0]))

    monkeypatch.setattr(Network, "_run", places)
    own, first, last = Network(np.zeros(0))._in_windows(np.arange(frames)[:, None], False).T
    assert np.array_equal(own, np.arange(frames)) and (last - first).max() < 200
    assert (first <= np.maximum(own - 24, 0)).all()
    assert (last >= np.minimum(own + 24, frames - 1)).all()


def test_the_network_is_spared_the_silence_around_a_word_and_keeps_its_weak_start(monkeypatch):
    samples, model = reading_of(["seven"], pause=0.5)[0], load_model()
    said = Recognizer(["seven"]).recognize(samples[8000:-8000], rate=RATE)
    log_mel = model.front_end.features(Audio(samples, RATE))[:, -80:]
    monkeypatch.setattr(Network, "_run", lambda self, heard, layers: heard)
    heard = np.flatnonzero((Network(np.zeros(0)).outputs(log_mel) == log_mel).all(axis=1))
    assert 30 < heard[0] < 50 + 100 * said.start - 5
    assert 50 + 100 * said.end + 5 < heard[-1] < len(log_mel) - 30


def test_the_networks_input_is_whispers_log_mel_up_to_the_level():
    import librosa

    samples, front_end = samples_of("seven"), load_model().front_end
    mel = librosa.feature.melspectrogram(
        y=samples, sr=RATE, n_fft=512, win_length=400, hop_length=160, n_mels=80, pad_mode="reflect"
    ).T
    found = front_end.features(Audio(0.01 * samples, RATE))[:, -80:]
    loud = mel > 1e-4 * mel.max()
    assert np.std((found - np.log10(mel + 1e-20) / 4)[loud]) < 0.02


@pytest.mark.parametrize(
    ("low", "high", "is_given"), [(300, 3400, True), (0, 3400, False), (300, 8000, False)]
)
def test_only_a_telephone_that_has_lost_its_bass_is_given_some(low, high, is_given):
    samples, hertz = samples_of("seven"), np.fft.rfftfreq(len(samples_of("seven")), 1 / RATE)
    passed = np.fft.irfft(np.fft.rfft(samples) * (hertz > low) * (hertz < high)).astype(np.float32)
    plain = power_spectrum(passed, 400, 160, 512)
    added = load_model().front_end.power_spectrum(Audio(passed, RATE)) - plain
    assert not added[:, 10:].any() and added.any() == is_given  # the bins are 31 Hz apart
    assert not is_given or np.allclose(added[:, 6], plain[:, 10:16].mean(axis=1), rtol=1e-3)
