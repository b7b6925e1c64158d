"""A real server, and real browsers whose microphone plays the demo recordings."""

import contextlib
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import soundfile

DEMO = Path(__file__).parents[2] / "data" / "demo"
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
def running_server(*options, port=0):
    """The address of `isoword serve`, once it is ready."""
    command = [sys.executable, "-m", "recognizer", "serve", "--port", str(port), *options]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            address = server.stdout.readline().strip()
            assert address, "the server did not start"
            yield address
        finally:
            server.terminate()


def find_program(*names):
    return next(filter(None, map(shutil.which, names)), None)


def find_chromium():
    return find_program("chromium", "chromium-browser", "google-chrome")


def launch_chromium(playwright, microphone):
    """Chromium reads `microphone` from its start each time that a page opens the microphone."""
    fake = ["--use-fake-device-for-media-stream"]
    fake += [f"--use-file-for-fake-audio-capture={microphone}%noloop"]
    # Playwright leaves the sandbox off, so this runs as root too.
    return playwright.chromium.launch(executable_path=find_chromium(), args=OFFLINE + fake)


def write_reading(path, words, last_pause=PAUSE_SECONDS, seed=0):
    """Someone reading the words in a quiet room, with a pause before and after each."""
    parts = []
    for word in words:
        said = soundfile.read(next(DEMO.glob(f"*/{word}.flac")))[0]
        parts += [np.zeros(round(PAUSE_SECONDS * RATE)), said]
    samples = np.concatenate([*parts, np.zeros(round(last_pause * RATE))])
    room = np.random.default_rng(seed).normal(0, 0.0005, len(samples))
    soundfile.write(path, 0.7 * samples + room, RATE, subtype="PCM_16")


def expect(locator):
    from playwright.sync_api import expect  # the other tests run without it

    return expect(locator)
