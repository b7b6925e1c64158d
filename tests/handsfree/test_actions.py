import io
import json
import os
import sys
from types import SimpleNamespace

import pytest
from recordings import reading_of

from recognizer import Result
from recognizer.handsfree.actions_file import Action, ActionsFile
from recognizer.handsfree.dispatcher import Dispatcher
from recognizer.handsfree.programs import Program, ProgramRunner

NOTE = "import json, sys; print(json.dumps(sys.argv[2:]), file=open(sys.argv[1], 'a'))"


@pytest.fixture
def note(tmp_path):
    """A command that writes its arguments down."""
    return [sys.executable, "-c", NOTE, str(tmp_path / "noted")]


@pytest.fixture
def listen(isoword, demo, tmp_path, monkeypatch):
    def run(said, commands, listed=("--words", demo / "words.txt"), pause=0.8):
        (tmp_path / "actions.yaml").write_text(json.dumps(commands))
        samples = (reading_of(said, pause)[0] * 32767).astype("<i2")
        monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(samples.tobytes())))
        return isoword("listen", "-", *listed, "--actions", tmp_path / "actions.yaml")

    return run


def noted(folder):
    return [json.loads(line) for line in (folder / "noted").read_text().splitlines()]


def test_a_failing_or_missing_command_does_not_stop_the_listening(listen, note, tmp_path):
    commands = {
        "seven": [sys.executable, "-c", "raise SystemExit(3)"],
        "hello": [str(tmp_path / "no such program")],
        "Tomorrow": [*note, "{word}"],
    }
    ran = listen(["seven", "hello", "goodbye", "tomorrow"], commands)
    assert (ran.code, len(ran.out.splitlines()), noted(tmp_path)) == (0, 4, [["tomorrow"]])
    assert "failed with status 3" in ran.err and "no such program: cannot be run" in ran.err


def test_a_slow_command_does_not_hold_up_the_next(listen, note, tmp_path):
    waits = "import os, sys, time\nwhile not os.path.exists(sys.argv[1]): time.sleep(0.01)"
    commands = {"seven": [sys.executable, "-c", waits, note[-1]], "hello": [*note, "next"]}
    assert listen(["seven", "hello"], commands).code == 0
    assert noted(tmp_path) == [["next"]]


def test_an_intents_command_gets_its_slots(listen, note, demo, tmp_path):
    commands = {"Calculate": [*note, "{operation}", "{first}-{second}", "{{first}}"]}
    listen(["seven", "minus", "two"], commands, ("--sentences", demo / "sentences.yaml"), 0.3)
    assert noted(tmp_path) == [["subtract", "7-2", "{first}"]]


def test_a_slots_text_stays_one_argument_of_text(note, tmp_path):
    text = "a b; echo $(whoami) `x` {word} *"
    running = ProgramRunner()
    running.start(
        Program((*note, "{text}")), Result("say it", 1, 0, 1, (), (), "Say", {"text": text})
    )
    running.close()
    assert noted(tmp_path) == [[text]]


def test_words_that_are_named_like_settings_still_have_their_programs(listen, note, tmp_path):
    (words := tmp_path / "words.txt").write_text("timeout\tS EH1 V AH0 N\nmodes\tHH AH0 L OW1")
    listen(["seven", "hello"], {"timeout": [*note, "a"], "modes": [*note, "b"]}, ("--words", words))
    assert sorted(noted(tmp_path)) == [["a"], ["b"]]


def test_a_refusal_any_other_word_and_again_have_actions(listen, note, tmp_path):
    (words := tmp_path / "words.txt").write_text("seven\nhello\ntomorrow")
    commands = {
        "<none>": [*note, "beep{word}"],
        "<any>": [*note, "{word}"],
        "hello": [*note, "own"],
        "tomorrow": {"again": True},
    }
    ran = listen(["tomorrow", "hello", "seven", "minus", "tomorrow"], commands, ("--words", words))
    assert sorted(noted(tmp_path)) == [["beep"], ["own"], ["seven"], ["seven"]]
    assert ran.messages == []


def test_a_beep_that_is_heard_and_refused_does_not_go_on_for_ever():
    started, beep = [], Action("<none>", Program(("beep",)))
    runner = SimpleNamespace(start=lambda _, result: started.append(result.start))
    dispatcher = Dispatcher(ActionsFile("", {"<none>": beep}), runner)
    for start in [*range(10), 20]:
        dispatcher.obey(Result(None, 0, start, start + 0.3, (), ()))
    assert started == [0, 1, 2, 20]


@pytest.mark.skipif(os.name != "posix", reason="needs process groups")
def test_a_program_is_stopped_at_its_timeout_with_all_that_it_started(listen, tmp_path):
    os.mkfifo(pipe := tmp_path / "held")
    held = os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)
    hangs = ["sh", "-c", f"trap '' TERM; exec 3>'{pipe}'; echo on >&3; sleep 600 & sleep 600"]
    ran = listen(["seven"], {"timeout": 1, "seven": hangs})
    assert ran.messages == ["isoword: sh: stopped after its timeout of 1 s"]
    os.set_blocking(held, True)
    with os.fdopen(held) as file:
        assert file.read() == "on\n"  # it ends only when no writer is left


def test_an_action_that_hangs_disables_no_other(note, tmp_path, caplog, monkeypatch):
    monkeypatch.setattr("recognizer.handsfree.programs._MOST_RUNNING", 2)
    waits = "import os, sys, time\nwhile not os.path.exists(sys.argv[1]): time.sleep(0.01)"
    running, result = ProgramRunner(), Result("go", 1, 0, 1, (), ())
    for program in [Program((sys.executable, "-c", waits, note[-1]))] * 3 + [Program((*note, "x"))]:
        running.start(program, result)
    running.close()
    assert noted(tmp_path) == [["x"]] and caplog.text.count("not run") == 1


@pytest.mark.parametrize(
    ("commands", "cause"),
    [
        ({}, "has no actions"),
        ({"seven": "echo seven"}, "expected a list of arguments"),
        ({"seven": []}, "expected a list of arguments"),
        ({"seven": ["{word}"]}, "may not choose the program"),
        ({"seven": ["a"], "Seven": ["b"]}, "given twice"),
        ({"seven": {"run": ["a"], "timeout": "soon"}}, "timeout must be a number"),
        ({"seven": {"rnu": ["a"]}}, "unknown setting 'rnu'"),
        ({"seven": {"mode": "asleep"}}, "unknown mode 'asleep'; there are no modes"),
        ({"seven": {"again": True, "run": ["a"]}}, "no program of its own"),
        ({"modes": {"awake": {"timeout": 5}}}, "which mode follows its timeout"),
        ({"modes": {"awake": {"words": {"a": "b"}}}}, "words must be"),
        ({"modes": {"awake": ["a"]}}, "expected lines of the form"),
    ],
)
def test_a_faulty_file_gets_one_line_before_any_listening(listen, commands, cause):
    ran = listen(["seven"], commands)
    (message,) = ran.messages
    assert (ran.code, ran.out) == (1, "") and "actions.yaml" in message and cause in message
