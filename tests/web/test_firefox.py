"""The main flow in the system's Firefox, whose microphone is that of a real sound server.

Playwright drives only its own build, so this speaks Firefox's Marionette protocol.
"""

import contextlib
import json
import socket
import subprocess
import time
from urllib.parse import urlsplit

import pytest
from web.browsing import find_program, running_server, write_reading
from web.conftest import PATIENCE_MS

from recognizer import load_speaker

pytestmark = pytest.mark.browser


def eventually(look, what):
    deadline = time.monotonic() + PATIENCE_MS / 1000
    while not (found := look()):
        assert time.monotonic() < deadline, f"never saw {what}"
        time.sleep(0.05)
    return found


class Firefox:
    def __init__(self, connection):
        self._file = connection.makefile("rwb")
        self._read()
        self.send("NewSession")

    def _read(self):
        length = b"".join(iter(lambda: self._file.read(1) or b":", b":"))
        return json.loads(self._file.read(int(length)))

    def send(self, command, **arguments):
        message = json.dumps([0, 1, f"WebDriver:{command}", arguments]).encode()
        self._file.write(b"%d:%s" % (len(message), message))
        self._file.flush()
        *_, error, answer = self._read()
        assert not error, error["message"]
        return answer and answer.get("value")

    def on(self, selector, command, **arguments):
        (element,) = self.send("FindElement", using="css selector", value=selector).values()
        self.send(f"Element{command}", id=element, **arguments)

    def expect(self, selector, text):
        script = "return document.querySelector(arguments[0]).textContent"
        eventually(lambda: text in self.send("ExecuteScript", script=script, args=[selector]), text)


@contextlib.contextmanager
def running_firefox(program, profile, address, environment):
    preferences = {"marionette.port": 0, "media.navigator.permission.disabled": True}
    # Whatever it would fetch for itself goes to the test's own server, which refuses it.
    preferences |= {"network.proxy.type": 1, "network.proxy.failover_direct": False}
    preferences |= {"network.proxy.allow_bypass": False, "network.dns.disabled": True}
    for kind in ("http", "ssl"):
        preferences[f"network.proxy.{kind}"] = "127.0.0.1"
        preferences[f"network.proxy.{kind}_port"] = urlsplit(address).port
    profile.mkdir()
    lines = (f"user_pref({json.dumps(key)}, {json.dumps(v)});" for key, v in preferences.items())
    (profile / "user.js").write_text("\n".join(lines))
    command = [program, "--headless", "--marionette", "--no-remote", "--profile", profile]
    with subprocess.Popen(command, env=environment) as process:
        try:
            file = profile / "MarionetteActivePort"
            port = eventually(lambda: file.exists() and file.read_text(), "Firefox's port")
            with socket.create_connection(("127.0.0.1", int(port)), PATIENCE_MS / 1000) as own:
                yield Firefox(own)
        finally:
            process.kill()


def test_a_name_is_taught_recognised_and_saved(needs, sound_server, tmp_path):
    needs(program := find_program("firefox-esr", "firefox"), "Firefox", "BROWSER")
    environment, said = sound_server.environment, tmp_path / "said.wav"
    source = ["module-remap-source", "master=room.monitor", "source_name=microphone"]
    subprocess.run(["pactl", "load-module", *source], env=environment, check=True)
    subprocess.run(["pactl", "set-default-source", "microphone"], env=environment, check=True)

    def say(word, seed):
        write_reading(said, [word], seed=seed)
        subprocess.run(["paplay", said], env=environment, check=True)

    with (
        running_server("--speaker", tmp_path / "me.speaker") as address,
        running_firefox(program, tmp_path / "profile", address, environment) as page,
    ):
        page.send("Navigate", url=address)
        page.expect("#progress", "0 of 20")
        page.on("#words", "SendKeys", text="\nИван")
        page.expect("#rows", "Иван")
        for number in (1, 2):
            page.on("[aria-label='Record Иван']", "Click")
            page.expect("#rows", "Say it now")
            say("victor", number)
            page.expect("#notice", f"Enrolled from {number} take")
        page.expect("#rows", "Known well")
        page.send("Refresh")
        page.expect("#rows", "Known well")
        page.on("#speak", "Click")
        page.expect("#try-cue", "Listening")
        say("victor", 3)
        page.expect("#heard", "Иван")
        page.on("#save", "Click")
        page.expect("#notice", "Saved me.speaker, with 2 takes.")
    assert load_speaker(tmp_path / "me.speaker").words == ("Иван", "Иван")
