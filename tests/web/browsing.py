"""A real server, and a real Chromium whose microphone is a WAV file of demo recordings."""

import contextlib
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import soundfile

DEMO_CLIPS = Path(__file__).parents[2] / "data" / "demo" / "test"
RATE = 16000
PAUSE_SECONDS = 0.8
OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
]


@contextlib.contextmanager
def running_server():
    """The address of `isoword serve`, once it is ready."""
    command = [sys.executable, "-m", "recognizer", "serve", "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            address = server.stdout.readline().strip()
            assert address, "the server did not start"
            yield address
        finally:
            server.terminate()


def find_chromium():
    names = ("chromium", "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None)


def launch_chromium(playwright, microphone):
    """Chromium reads `microphone` from its start each time that a page opens the microphone."""
    fake = ["--use-fake-device-for-media-stream"]
    fake += [f"--use-file-for-fake-audio-capture={microphone}%noloop"]
    # Playwright leaves the sandbox off, so this runs as root too.
    return playwright.chromium.launch(executable_path=find_chromium(), args=OFFLINE + fake)


def write_reading(path, words):
    """Someone reading the words in a quiet room, with a pause before and after each."""
    quiet = np.zeros(round(PAUSE_SECONDS * RATE))
    parts = [quiet]
    for word in words:
        parts += [soundfile.read(DEMO_CLIPS / f"{word}.flac")[0], quiet]
    samples = np.concatenate(parts)
    room = np.random.default_rng(0).normal(0, 0.0005, len(samples))
    soundfile.write(path, 0.7 * samples + room, RATE, subtype="PCM_16")
