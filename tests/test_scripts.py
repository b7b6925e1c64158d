"""The set-up scripts, with the commands that they would run noted and not run."""

import importlib
import re
import runpy
import sys
from pathlib import Path

import pytest

SCRIPTS = Path(__file__).parents[1] / "scripts"


@pytest.fixture
def commands(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(SCRIPTS)
    environment, noted = importlib.import_module("environment"), []
    program = environment.program

    def run(*command):
        noted.append([str(each) for each in command])
        if "venv" in command:
            program("python", tmp_path).parent.mkdir()
            program("python", tmp_path).touch()

    monkeypatch.setattr(environment, "FOLDER", tmp_path)
    monkeypatch.setattr(environment, "program", lambda name: program(name, tmp_path))
    monkeypatch.setattr(environment, "run", run)
    return noted


def test_the_environment_is_made_once_and_arguments_reach_pytest(commands, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["test", "-k", "flac"])
    for _ in range(2):
        runpy.run_path(str(SCRIPTS / "test"))
    assert [command[2] for command in commands] == ["venv", "pip", "pytest", "pytest"]
    assert commands[1][-1] == ".[test]" and commands[-1][-2:] == ["-k", "flac"]


def test_the_demo_evaluates_with_the_speaker_that_it_enrolled(commands):
    runpy.run_path(str(SCRIPTS / "demo"))
    assert [each[1] for each in commands[2:]] == ["recognize", "evaluate", "enroll", "evaluate"]
    assert commands[-1][-1] == commands[-2][-1]


def test_a_failed_command_ends_the_script_with_its_code(monkeypatch):
    monkeypatch.syspath_prepend(SCRIPTS)
    with pytest.raises(SystemExit, match="3"):
        importlib.import_module("environment").run(sys.executable, "-c", "raise SystemExit(3)")


def test_a_benchmark_is_run_again_only_if_it_failed(script, tmp_path):
    measure, works = script("run_all").measure, ["-c", "print(6 * 7)"]
    assert not measure("a", [works, ["-c", "raise SystemExit(1)"]], tmp_path)
    assert measure("a", [works], tmp_path) and measure("a", [["-c", "print(0)"]], tmp_path)
    assert [path.read_text().split()[-1] for path in tmp_path.iterdir()] == ["42"]


def test_one_command_runs_every_benchmark_that_the_manual_names(script):
    run_all, manual = script("run_all"), (SCRIPTS.parent / "docs/benchmarks.md").read_text("utf-8")
    groups = run_all.accuracies(Path(), Path()) | run_all.timings(Path())
    run = {command[0] for commands in groups.values() for command in commands} - {"-P"}
    assert all(path.exists() for path in run)
    assert set(re.findall(r"(\w+\.py)\b", manual)) == {"run_all.py", *(path.name for path in run)}
