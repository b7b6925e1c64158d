"""The manual's recipe presses real keys, on an X server of the test's own."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from recordings import raw

from recognizer import enroll

PAGE = Path(__file__).parents[2] / "docs" / "carer.md"
# The demo voice never says the manual's words, so it teaches them its own way.
SAID = {"wake up": "hello", "next page": "victor", "click": "seven", "again": "tomorrow"}


@pytest.fixture
def events(needs, monkeypatch):
    """The lines of `xev`, for a window that fills the screen."""
    needs(all(map(shutil.which, ("Xvfb", "xdotool", "xev"))), "Xvfb, xdotool and xev", "DISPLAY")
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "200x200x24", "-nolisten", "tcp"]
    piped = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL, "text": True}
    with subprocess.Popen(command, **piped) as server:
        try:
            monkeypatch.setitem(os.environ, "DISPLAY", f":{server.stdout.readline().strip()}")
            with subprocess.Popen(["xev", "-geometry", "200x200+0+0"], **piped) as window:
                try:
                    assert any(line.startswith("Expose") for line in window.stdout)
                    yield window.stdout
                finally:
                    window.kill()
        finally:
            server.terminate()


def test_the_recipe_presses_a_key_and_clicks_but_not_while_asleep(
    events, isoword, pipe_in, demo, tmp_path
):
    words, actions = re.findall(
        r"^```(?:text|yaml)\n(.*?)^```", PAGE.read_text("utf-8"), re.M | re.S
    )
    (tmp_path / "words.txt").write_text(words)
    (tmp_path / "actions.yaml").write_text(actions)
    takes = [(next(demo.glob(f"*/{said}.flac")), word) for word, said in SAID.items()]
    enroll(takes, learn_all=True).save(tmp_path / "me.speaker")
    pipe_in(
        iter([raw(*map(SAID.get, ["click", "wake up", "next page", "again", "click"]), pause=1)])
    )
    files = {"words": "words.txt", "actions": "actions.yaml", "speaker": "me.speaker"}
    ran = isoword("listen", "-", *(f"--{key}={tmp_path / name}" for key, name in files.items()))
    assert (ran.code, ran.messages) == (0, ["isoword: mode: awake"])
    subprocess.run(["xdotool", "key", "F9"], check=True)  # marks the end
    text = "".join(iter(lambda: "" if "F9" in (line := events.readline()) else line, ""))
    pressed = re.findall(r"^(?:Key|Button)Press.*\n.*\n.*?(Next|button \d)", text, re.M)
    assert sorted(pressed) == ["Next", "Next", "button 1"]
