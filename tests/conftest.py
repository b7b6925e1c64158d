import importlib
import json
import os
import shutil
import subprocess
import time
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from types import SimpleNamespace
from uuid import uuid4

import pytest

from recognizer import Recognizer, enroll
from recognizer.cli.main import main

ROOT = Path(__file__).parents[1]
SPEECH = ROOT.parent / "shared" / "speech"


def pytest_runtest_setup(item):
    if item.get_closest_marker("corpus") and not SPEECH.is_dir():
        end = pytest.fail if os.environ.get("ISOWORD_REQUIRE_SPEECH") else pytest.skip
        end("needs the corpora in ../shared/speech")


@pytest.fixture
def links(tmp_path_factory):
    """Windows lets only some users make a symbolic link."""
    try:
        (tmp_path_factory.mktemp("links") / "link").symlink_to(ROOT)
    except OSError:
        pytest.skip("needs symbolic links")


@pytest.fixture(autouse=True, scope="session")
def shared_cache(tmp_path_factory):
    """For fixtures that outlive a test."""
    os.environ["ISOWORD_CACHE"] = str(folder := tmp_path_factory.mktemp("cache"))
    return folder


@pytest.fixture(autouse=True)
def own_cache(tmp_path_factory, monkeypatch):
    """No test reads what another has cached, or writes to the user's cache."""
    folder = tmp_path_factory.getbasetemp() / f"cache-{uuid4().hex}"
    monkeypatch.setenv("ISOWORD_CACHE", str(folder))
    return folder


@pytest.fixture
def script(monkeypatch):
    """Imports one of the scripts by its name."""
    for folder in "benchmarks", "preparation":
        monkeypatch.syspath_prepend(ROOT / "scripts" / folder)
    return importlib.import_module


@pytest.fixture(scope="session")
def speech():
    return SPEECH


@pytest.fixture(scope="session")
def demo():
    return ROOT / "data" / "demo"


@pytest.fixture(scope="session")
def digits():
    words = ["zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine"]
    return Recognizer(words)


@pytest.fixture(scope="session")
def demo_speaker(demo):
    return enroll(demo / "enroll")


@pytest.fixture(scope="session")
def needs():
    """Skips a test for what is missing, or fails it if ISOWORD_REQUIRE_<KIND> is 1, as in CI."""

    def check(is_there, what, kind):
        if not is_there:
            is_required = os.environ.get(f"ISOWORD_REQUIRE_{kind}") == "1"
            (pytest.fail if is_required else pytest.skip)(f"needs {what}")

    return check


@pytest.fixture
def sound_server(tmp_path, needs):
    """A server of the test's own. What is played into its `room` comes out of its microphone."""
    has_all = shutil.which("pulseaudio") and shutil.which("paplay") and find_spec("sounddevice")
    needs(has_all, "sounddevice, PortAudio, PulseAudio and its ALSA plugin", "SOUND")
    socket = tmp_path / "pulse"
    (tmp_path / ".asoundrc").write_text("pcm.!default { type pulse }\n")
    folders = dict.fromkeys(("HOME", "XDG_RUNTIME_DIR", "XDG_CONFIG_HOME"), str(tmp_path))
    environment = os.environ | folders | {"PULSE_SERVER": f"unix:{socket}.socket"}
    modules = [
        f"module-native-protocol-unix socket={socket}.socket auth-anonymous=1",
        "module-null-sink sink_name=room rate=44100 channels=2 norewinds=1",
    ]
    command = ["pulseaudio", "-n", "--exit-idle-time=-1", *(f"--load={each}" for each in modules)]
    with subprocess.Popen(command, env=environment, stderr=subprocess.DEVNULL) as server:
        try:
            while subprocess.run(
                ["pactl", "info"], env=environment, capture_output=True
            ).returncode:
                assert server.poll() is None, "PulseAudio did not start"
                time.sleep(0.1)
            yield SimpleNamespace(process=server, environment=environment)
        finally:
            server.kill()


@pytest.fixture
def pipe_in(monkeypatch):
    """Makes an iterator of bytes the standard input."""

    def use(chunks):
        reader = SimpleNamespace(read=lambda _: next(chunks, b""))
        monkeypatch.setattr("sys.stdin", SimpleNamespace(buffer=reader))

    return use


@dataclass
class Ran:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return [json.loads(line) for line in self.out.splitlines()]

    @property
    def messages(self):
        return [line for line in self.err.splitlines() if "compiling" not in line]


@pytest.fixture
def isoword(capsys):
    """Runs the command line in this process."""

    def run(*arguments):
        try:
            code = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            code = stop.code
        return Ran(code, *capsys.readouterr())

    return run
