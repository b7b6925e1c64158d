"""`listen` on pipes, and on a real PulseAudio server whose microphone is virtual."""

import contextlib
import io
import json
import os
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pytest
import soundfile
from recordings import RATE, raw, reading_of
from scipy.signal import resample_poly

from recognizer.audio.live import open_microphone
from recognizer.errors import AudioError


@pytest.fixture
def words(tmp_path):
    (tmp_path / "words.txt").write_text("six\nseven\nhello\n")
    return tmp_path / "words.txt"


def test_an_edited_word_list_is_taken_up_and_a_faulty_one_is_not(isoword, words, pipe_in):
    def chunks():
        yield raw("six", "tomorrow")
        words.write_text("tomorrow\ntoday\n")
        yield raw("six", "tomorrow")
        words.write_text("six\tS QQ\n")
        yield raw("today")
        yield raw("tomorrow")

    pipe_in(chunks())
    ran = isoword("listen", "-", "--words", words, "--json")
    accepted = [line["word"] for line in ran.json if line["word"]]
    assert (ran.code, accepted) == (0, ["six", "tomorrow", "today", "tomorrow"])
    assert len(ran.messages) == 2 and "still listening for the earlier words" in ran.messages[1]


def test_a_microphone_that_clips_is_reported_once(isoword, words, pipe_in):
    clipped = (reading_of(["seven"])[0] * 30 * 32767).clip(-32768, 32767).astype("<i2").tobytes()
    pipe_in(iter([raw("six"), clipped, raw("six"), clipped]))
    ran = isoword("listen", "-", "--words", words, "--json")
    assert (ran.code, len(ran.json), len(ran.messages)) == (0, 4, 1)
    assert "clipped; lower the microphone's gain" in ran.messages[0]


def test_an_audio_file_is_not_mistaken_for_raw_samples(isoword, words, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"fLaC" + bytes(100))))
    ran = isoword("listen", "--words", words)
    assert ran.code == 1 and "expected raw 16-bit samples" in ran.err


def test_with_standard_input_closed_it_needs_a_microphone(isoword, words, monkeypatch):
    monkeypatch.setattr(sys, "stdin", None)
    monkeypatch.setitem(sys.modules, "sounddevice", None)
    assert "isoword[microphone]" in isoword("listen", "--words", words).err
    assert "standard input: is closed" in isoword("listen", "-", "--words", words).err


@pytest.mark.parametrize("channels", [1, 2, 18])
def test_a_device_that_takes_only_its_own_format_is_opened_in_that(monkeypatch, channels):
    own = {"default_samplerate": 48000.0, "max_input_channels": channels}

    def check(device, **settings):
        if settings != {"channels": channels, "samplerate": 48000}:
            raise OSError("Invalid sample rate")

    device = SimpleNamespace(
        query_devices=lambda *_: own, check_input_settings=check, PortAudioError=OSError
    )
    monkeypatch.setitem(sys.modules, "sounddevice", device)
    sound = open_microphone()
    assert (sound.rate, sound.channels) == (48000, channels)
    with pytest.raises(AudioError, match="no usable input device .Invalid sample rate"):
        open_microphone(rate=16000)


def test_lost_sound_is_reported_but_not_for_every_block(monkeypatch, caplog):
    def stream(callback, **_):
        for is_lost in (False, True, True):
            callback(np.zeros((320, 1)), 320, None, SimpleNamespace(input_overflow=is_lost))
        return contextlib.nullcontext()

    device = SimpleNamespace(
        query_devices=lambda *_: {"default_samplerate": RATE, "max_input_channels": 1},
        check_input_settings=lambda **_: None,
        InputStream=stream,
        PortAudioError=OSError,
    )
    monkeypatch.setitem(sys.modules, "sounddevice", device)
    with contextlib.closing(open_microphone().chunks) as chunks:
        counts = [len(caplog.messages) for _ in zip(range(3), chunks, strict=False)]
    assert counts == [0, 1, 1] and "some sound was lost" in caplog.text


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_a_terminal_shows_the_level_and_the_mode_and_is_left_clean(words, tmp_path):
    (actions := tmp_path / "actions.yaml").write_text("modes: {awake: {}}")
    screen, terminal = os.openpty()
    command = [sys.executable, "-m", "recognizer", "listen", "-", "--words", words]
    streams = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": terminal}
    with subprocess.Popen([*command, "--actions", actions], **streams) as listener:
        os.close(terminal)
        tone = (3277 * np.sin(np.arange(RATE))).astype("<i2").tobytes()
        out, shown = listener.communicate(tone + raw("six"))[0], b""
    with contextlib.suppress(OSError), os.fdopen(screen, "rb", 0) as file:
        while more := file.read(9999):
            shown += more
    assert b"\r[##############      ]  -20 dB  awake" in shown and shown.endswith(b"  \r")
    assert b"\tsix\t" in out and b"dB" not in out


HUNG_DRIVER = """
import atexit, threading

PortAudioError = RuntimeError
query_devices = lambda *_: {"default_samplerate": 16000, "max_input_channels": 1}
check_input_settings = lambda **_: None
_exit_handler = atexit.register(threading.Event().wait)


class InputStream:
    def __init__(self, **_): ...
    def __enter__(self): ...
    def __exit__(self, *_): threading.Event().wait()
"""


def test_listen_exits_though_the_driver_hangs_in_stopping_a_lost_microphone(words, tmp_path):
    (tmp_path / "sounddevice.py").write_text(HUNG_DRIVER)
    command = [sys.executable, "-m", "recognizer", "listen", "--words", words, "--device", "0"]
    ran = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120)
    assert ran.returncode == 1 and ran.stderr.endswith("is it unplugged?\n")


@contextlib.contextmanager
def service(sound_server, words, redirection):
    command = [sys.executable, "-m", "recognizer", "listen", "--words", words, "--json"]
    with subprocess.Popen(
        ["sh", "-c", f'exec "$@" {redirection}', "sh", *command],
        env=sound_server.environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    ) as listener:
        try:
            assert any("listening at" in line for line in iter(listener.stderr.readline, ""))
            yield listener
        finally:
            listener.kill()


@pytest.mark.parametrize(("redirection", "loss"), [("</dev/null", "device"), ("<&-", "server")])
def test_a_service_hears_the_microphone_and_says_when_it_is_gone(
    sound_server, words, tmp_path, redirection, loss
):
    samples = resample_poly(reading_of(["seven", "hello"], pause=1.0)[0], 44100, RATE)
    soundfile.write(tmp_path / "said.wav", np.column_stack([0 * samples, samples]), 44100)
    with service(sound_server, words, redirection) as listener:
        subprocess.run(["paplay", tmp_path / "said.wav"], env=sound_server.environment, check=True)
        if loss == "device":
            unplug = ["pactl", "unload-module", "module-null-sink"]
            subprocess.run(unplug, env=sound_server.environment, check=True)
        else:
            sound_server.process.kill()
        out, err = listener.communicate(timeout=60)
    lines = [json.loads(line) for line in out.splitlines()]
    assert [line["word"] for line in lines if line["word"]] == ["seven", "hello"]
    assert listener.returncode == 1
    assert err.splitlines() == [
        "isoword: microphone: it has stopped sending sound; is it unplugged?"
    ]
