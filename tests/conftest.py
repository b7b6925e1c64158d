import importlib
import json
import os
from dataclasses import dataclass
from pathlib import Path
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


@pytest.fixture(autouse=True)
def own_cache(tmp_path_factory, monkeypatch):
    """No test reads what another has cached, or writes to the user's cache."""
    folder = tmp_path_factory.getbasetemp() / f"cache-{uuid4().hex}"
    monkeypatch.setenv("ISOWORD_CACHE", str(folder))
    return folder


@pytest.fixture
def script(monkeypatch):
    """Imports one of the scripts by its name."""
    monkeypatch.syspath_prepend(ROOT / "scripts")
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
