import contextlib
import io
import os
import sys
from types import SimpleNamespace

import numpy as np
import pytest

from recognizer.audio.live import microphone_blocks, raw_blocks
from recognizer.errors import AudioError


def test_raw_samples_are_given_as_they_arrive_even_when_one_is_split():
    data = np.array([16384, -32768, 8192], "<i2").tobytes()
    reading, writing = os.pipe()
    with os.fdopen(reading, "rb") as stream:
        blocks = raw_blocks(stream)
        os.write(writing, data[:3])
        assert next(blocks).tolist() == [0.5]
        os.write(writing, data[3:])
        os.close(writing)
        assert [block.tolist() for block in blocks] == [[-1, 0.25]]


def test_raw_channels_are_mixed():
    stereo = np.array([[16384, 0], [-8192, 0]], "<i2").tobytes()
    assert next(raw_blocks(io.BytesIO(stereo), channels=2)).tolist() == [0.5, -0.25]


def test_an_audio_file_is_not_mistaken_for_raw_samples():
    with pytest.raises(AudioError, match="expected raw 16-bit samples"):
        next(raw_blocks(io.BytesIO(b"fLaC" + bytes(100))))


def test_without_the_extra_the_microphone_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "sounddevice", None)
    with pytest.raises(AudioError, match=r"isoword\[microphone\]"):
        microphone_blocks()


def test_a_missing_device_gets_a_clear_message(monkeypatch):
    def check(**settings):
        raise OSError("Error querying device -1")

    device = SimpleNamespace(check_input_settings=check, PortAudioError=OSError)
    monkeypatch.setitem(sys.modules, "sounddevice", device)
    with pytest.raises(AudioError, match="no usable input device"):
        microphone_blocks()


def test_the_microphones_blocks_arrive_in_order_and_closing_releases_it(monkeypatch):
    released = []

    @contextlib.contextmanager
    def input_stream(callback, **settings):
        buffer = np.zeros((2, 1), np.float32)  # PortAudio reuses its buffer
        for level in (0.25, 0.5):
            buffer[:] = level
            callback(buffer, 2, None, None)
        try:
            yield
        finally:
            released.append(True)

    device = SimpleNamespace(
        check_input_settings=dict, InputStream=input_stream, PortAudioError=OSError
    )
    monkeypatch.setitem(sys.modules, "sounddevice", device)
    with contextlib.closing(microphone_blocks()) as blocks:
        assert [next(blocks).tolist(), next(blocks).tolist()] == [[0.25, 0.25], [0.5, 0.5]]
    assert released
