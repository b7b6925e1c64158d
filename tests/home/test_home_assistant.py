"""A real Home Assistant, driven through its own APIs as its pages and satellites drive it."""

import json
import os
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from urllib.request import ProxyHandler, Request, build_opener

import numpy as np
import pytest
import soundfile
from hassil import Intents
from hassil.sample import sample_intents
from websockets.sync.client import connect

from recognizer.home.home import home_at
from recognizer.home.house import House, Named
from recognizer.sentences.more_wordings import english_intents, more_blocks

pytestmark = pytest.mark.home_assistant

URL, WAKE, HELPER = "http://127.0.0.1:8123", "hey computer", "input_boolean.guest_mode"
RATE = 16000


class HomeAssistant:
    def __init__(self, token, socket):
        self.token, self.socket, self.numbers = token, socket, count(1)
        socket.recv()
        socket.send(json.dumps({"type": "auth", "access_token": token}))
        assert self.receive()["type"] == "auth_ok"

    def receive(self, timeout=60):
        return json.loads(self.socket.recv(timeout))

    def ask(self, command, **fields):
        self.socket.send(
            json.dumps({"id": (number := next(self.numbers)), "type": command, **fields})
        )
        while (answer := self.receive())["id"] != number:
            pass
        assert answer["success"], answer
        return answer["result"]

    def post(self, path, **fields):
        headers = {"Authorization": f"Bearer {self.token}"}
        request = Request(f"{URL}/api/{path}", json.dumps(fields).encode(), headers)
        return json.load(build_opener(ProxyHandler({})).open(request))

    def expose(self, entity):
        fields = {"assistants": ["conversation"], "should_expose": True}
        self.ask("homeassistant/expose_entity", entity_ids=[entity], **fields)

    def state(self, entity):
        return next(each["state"] for each in self.ask("get_states") if each["entity_id"] == entity)

    def discovered(self):
        flows = self.ask("config_entries/flow/progress")
        return [each["flow_id"] for each in flows if each["handler"] == "wyoming"]

    def assistant(self, wake_word):
        engines = {"stt_engine": "stt.isoword", "wake_word_entity": "wake_word.isoword"}
        engines |= {"conversation_engine": "conversation.home_assistant"}
        engines |= dict.fromkeys(("language", "stt_language", "conversation_language"), "en")
        engines |= dict.fromkeys(("tts_engine", "tts_language", "tts_voice"))
        made = self.ask(
            "assist_pipeline/pipeline/create", name="A", wake_word_id=wake_word, **engines
        )
        return made["id"]

    def hear(self, assistant, sound):
        """Streams in real time, as a satellite does. Gives the data of each kind of event."""
        stages = {"start_stage": "wake_word", "end_stage": "intent"}
        self.ask("assist_pipeline/run", pipeline=assistant, input={"sample_rate": RATE}, **stages)
        handler = bytes([self.receive()["event"]["data"]["runner_data"]["stt_binary_handler_id"]])
        for start in range(0, len(sound) + 1024, 1024):  # the last is empty, and ends the stream
            self.socket.send(handler + sound[start : start + 1024])
            time.sleep(512 / RATE)
        events = {}
        while "run-end" not in events:
            event = self.receive()["event"]
            events[event["type"]] = event["data"]
        return events


@pytest.fixture
def home(tmp_path, needs):
    python = os.environ.get("ISOWORD_HOME_ASSISTANT")
    is_alone = [name for _, name in socket.if_nameindex()] == ["lo"]
    needs(python and is_alone, "scripts/checks/test_home_assistant", "HOME_ASSISTANT")
    command = [python, Path(__file__).with_name("start_home_assistant.py"), tmp_path]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert (token := process.stdout.readline().strip()), "Home Assistant did not start"
            with connect(f"ws{URL[4:]}/api/websocket", proxy=None, max_size=None) as own:
                yield HomeAssistant(token, own)
        finally:
            process.kill()


@contextmanager
def serving(home, folder, *options):
    """Gives the port, and a function for what it has logged."""
    (folder / "wake.txt").write_text(WAKE)
    command = [sys.executable, "-m", "recognizer", "wyoming", "--uri", "tcp://127.0.0.1:0"]
    command += ["--home", URL, "--wake", folder / "wake.txt", *options]
    environment = os.environ | {"HASS_TOKEN": home.token}
    with (
        (log := folder / "log").open("w") as errors,
        subprocess.Popen(command, env=environment, stdout=-1, stderr=errors, text=True) as server,
    ):
        try:
            assert (address := server.stdout.readline()), log.read_text()
            yield int(address.rpartition(":")[2]), log.read_text
        finally:
            server.terminate()
    assert home.token not in log.read_text() and "Traceback" not in log.read_text()


def spoken(text, folder):
    subprocess.run(["flite", "-voice", "rms", "-t", text, "-o", folder / "said.wav"], check=True)
    samples = np.pad(soundfile.read(folder / "said.wav", dtype="int16")[0], RATE) * 0.7
    return (samples + np.random.default_rng(0).normal(0, 15, len(samples))).astype("<i2").tobytes()


def soon(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (value := condition()) and time.monotonic() < deadline:
        time.sleep(0.5)
    return value


def test_a_helper_is_switched_by_voice_and_again_after_it_is_renamed(home, tmp_path):
    def say(text):
        events = home.hear(assistant, spoken(f"{WAKE} {text}", tmp_path))
        return events.get("stt-end", {}).get("stt_output", {}).get("text")

    home.expose(HELPER)
    with serving(home, tmp_path) as (port, log):
        flow = home.post("config/config_entries/flow", handler="wyoming")["flow_id"]
        assert not soon(home.discovered, 5)
        home.post(f"config/config_entries/flow/{flow}", host="127.0.0.1", port=port)
        assistant = home.assistant(WAKE)
        assert say("turn on guest mode") == "turn on Guest Mode"
        assert home.state(HELPER) == "on"
        assert say("let the games begin") and home.state("input_boolean.party_mode") == "on"

        home.ask("config/entity_registry/update", entity_id=HELPER, name="Visitor (upstairs)")
        assert soon(lambda: "has changed" in log())
        assert say("turn off visitor upstairs") == "turn off Visitor (upstairs)"
        assert home.state(HELPER) == "off"

        home.hear(home.assistant("ok nabu"), spoken(WAKE, tmp_path))
        assert "'ok nabu', which is not in the list" in log() and f"choose '{WAKE}'" in log()


def test_it_reads_what_is_exposed_with_aliases_areas_and_floors(home, monkeypatch, isoword):
    floor = home.ask("config/floor_registry/create", name="Attic", aliases=["top floor"])
    area = home.ask("config/area_registry/create", name="Den", floor_id=floor["floor_id"])
    changes = {"aliases": [None, "visitors"], "area_id": area["area_id"]}
    home.ask("config/entity_registry/update", entity_id=HELPER, **changes)
    home.expose(HELPER)
    monkeypatch.setenv("HASS_TOKEN", home.token)
    assert home_at(URL).house() == House(
        (Named("Attic", ("top floor",)),),
        (Named("Den", floor="Attic"),),
        (Named("Guest Mode", ("visitors",), area="Den", domain="input_boolean"),),
        ("let the (fun|games) begin",),
    )
    monkeypatch.setenv("HASS_TOKEN", "not-the-token")
    ran = isoword("check", "--home", URL)
    assert ran.code == 1 and len(ran.messages) == 1 and "refuses the token" in ran.err


def test_home_assistant_understands_the_wordings_that_we_add(home):
    floor = home.ask("config/floor_registry/create", name="Upstairs")["floor_id"]
    home.ask("config/area_registry/create", name="Kitchen", floor_id=floor)
    home.post("states/media_player.tv", state="on", attributes={"friendly_name": "TV"})
    values = {
        "area": "Kitchen",
        "floor": "Upstairs",
        "name": "TV",
        "color": "red",
        "brightness": "5",
    }
    ours = english_intents() | {
        "intents": {name: {"data": [block]} for name, block in more_blocks()},
        "lists": {name: {"values": [value]} for name, value in values.items()},
    }
    texts = sorted({text for _, text in sample_intents(Intents.from_dict(ours))})
    # Those without a place need a satellite in some area.
    texts = [text for text in texts if "Kitchen" in text or "Upstairs" in text][::7]

    def is_understood(text):
        answer = home.ask("conversation/process", text=text)["response"]
        return answer["data"].get("code") != "no_intent_match"

    assert len(texts) > 100 and not is_understood("set the sail")
    assert not [x for x in (*texts, "what day is it", "next song on TV") if not is_understood(x)]


def test_home_assistant_discovers_the_server_if_it_is_announced(home, tmp_path):
    with serving(home, tmp_path, "--zeroconf"):
        [flow] = soon(home.discovered)
        assert home.post(f"config/config_entries/flow/{flow}")["type"] == "create_entry"
        assert home.state("stt.isoword") == "unknown"
