"""The WebSocket client, against a stand-in of the test's own on the loopback."""

import json
import logging
import threading
import time
from types import SimpleNamespace

import pytest
from websockets.sync.server import serve

from recognizer import IsowordError
from recognizer.home.home import home_at
from recognizer.home.house import Named
from recognizer.home.registries import house_of

TOKEN = "very-secret"


def answers(name="Lamp", entry=None, devices=()):
    exposed = {"light.a": {"conversation": True}, "light.b": {"cloud.alexa": True}}
    return {
        "get_config": {"state": "RUNNING"},
        "conversation/prepare": None,
        "homeassistant/expose_entity/list": {"exposed_entities": exposed},
        "get_states": [{"entity_id": x, "attributes": {"friendly_name": name}} for x in exposed],
        "config/entity_registry/get_entries": {"light.a": entry},
        "config/device_registry/list": list(devices),
        "config/area_registry/list": [
            {"area_id": "d", "name": "Den", "aliases": [], "floor_id": None}
        ],
        "config/floor_registry/list": [],
        "conversation/sentences/list": {"trigger_sentences": []},
    }


@pytest.fixture
def server(monkeypatch):
    state = SimpleNamespace(answers=answers(), is_away=False, logins=0)

    def converse(socket):
        if state.is_away:
            return
        socket.send(json.dumps({"type": "auth_required"}))
        is_right, state.logins = (
            json.loads(socket.recv())["access_token"] == TOKEN,
            state.logins + 1,
        )
        socket.send(json.dumps({"type": "auth_ok" if is_right else "auth_invalid"}))
        for message in map(json.loads, socket):
            socket.send(json.dumps({"success": True, "result": state.answers[message["type"]]}))

    def nap(seconds):
        """Short, but for a refusal's. The follower stays in it once the test is over."""
        time.sleep(seconds / 500)
        if state.is_over or seconds > 60:
            threading.Event().wait()

    state.is_over = False
    monkeypatch.setenv("HASS_TOKEN", TOKEN)
    monkeypatch.delenv("HASS_TOKEN_FILE", raising=False)
    monkeypatch.setattr("recognizer.home.home.time", SimpleNamespace(sleep=nap))
    with serve(converse, "127.0.0.1", 0, logger=logging.Logger("", logging.CRITICAL)) as listening:
        threading.Thread(target=listening.serve_forever, daemon=True).start()
        state.url = f"http://127.0.0.1:{listening.socket.getsockname()[1]}"
        yield state
        state.is_over = True
        time.sleep(0.2)


def until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def names(home):
    return [each.name for each in home.house().entities]


def test_the_last_house_outlasts_an_absence_and_a_restart(server, caplog):
    caplog.set_level(logging.DEBUG)
    first = (home := home_at(server.url)).version()
    server.is_away = True
    until(lambda: "going on with its last known names" in caplog.text)
    assert home.version() == first and names(home_at(f"{server.url}/")) == ["Lamp"]
    server.answers, server.is_away = answers("Torch"), False
    until(lambda: home.version() != first)
    assert names(home) == ["Torch"] and "answers again" in caplog.text
    assert TOKEN not in caplog.text


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"get_config": {"state": "STARTING"}}, "is starting"),
        ({"get_states": 3}, "does not answer"),
    ],
)
def test_half_a_house_is_never_taken(server, changes, cause):
    server.answers |= changes
    with pytest.raises(IsowordError, match=cause):
        home_at(server.url).house()


def test_a_wrong_token_gets_one_line_even_with_a_kept_house(server, isoword, monkeypatch, tmp_path):
    home_at(server.url).house()
    monkeypatch.setenv("HASS_TOKEN", "not-so-secret")
    ran = isoword("check", "--home", server.url)
    assert ran.code == 1 and len(ran.messages) == 1 and "refuses the token" in ran.err
    assert "secret" not in ran.err
    (tmp_path / "token").write_text(f"{TOKEN}\n")
    monkeypatch.setenv("HASS_TOKEN_FILE", str(tmp_path / "token"))
    assert names(home_at(server.url)) == ["Lamp"]


def test_a_revoked_token_is_not_tried_again_and_again(server, monkeypatch, caplog):
    (home := home_at(server.url)).version()
    monkeypatch.setenv("HASS_TOKEN", "revoked")
    until(lambda: "refuses the token" in caplog.text)
    logins = server.logins
    time.sleep(0.2)
    assert server.logins == logins and names(home) == ["Lamp"]


@pytest.mark.parametrize("url", ["http://me:secret@127.0.0.1", "http://127.0.0.1/?token=secret"])
def test_an_address_with_a_secret_is_refused_and_not_repeated(isoword, url):
    ran = isoword("check", "--home", url)
    assert ran.code == 1 and "HASS_TOKEN" in ran.err and "secret" not in ran.err


DEVICE = {
    "id": "x",
    "name": "Hub",
    "name_by_user": "Desk",
    "area_id": "d",
    "next_name_part": "area",
}
OWN = {"name": None, "original_name": "Light", "device_id": "x", "area_id": None}


@pytest.mark.parametrize(
    ("entry", "expected"),
    [
        (OWN | {"aliases": ["torch"]}, ("Lamp", "torch")),  # an older version
        (OWN | {"aliases": ["torch", None], "next_name_part": "device"}, ("torch", "Desk Light")),
        (OWN | {"aliases": [None], "next_name_part": "area", "name": "Glow"}, ("Glow",)),
    ],
)
def test_an_entity_has_the_names_that_assist_knows_and_its_devices_area(entry, expected):
    house = house_of(lambda command, **_: answers(entry=entry, devices=[DEVICE])[command])
    assert house.entities == (Named(expected[0], expected[1:], area="Den", domain="light"),)
