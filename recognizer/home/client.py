"""Home Assistant's WebSocket API."""

import json
import logging
import os
import re
from functools import partial
from itertools import count
from typing import Any
from urllib.parse import urlsplit

from recognizer.errors import ConfigError, IsowordError
from recognizer.files.disk import explain
from recognizer.files.text import read_text
from recognizer.home.house import House
from recognizer.home.registries import house_of
from recognizer.limits import MAX_HOME_BYTES, MAX_YAML_BYTES

_TOKEN, _TOKEN_FILE = "HASS_TOKEN", "HASS_TOKEN_FILE"
_CONNECTING, _ANSWERING = 3.0, 20.0  # seconds
_SCHEMES = {"http": "ws", "https": "wss", "ws": "ws", "wss": "wss"}
_PATH = "/api/websocket"

# At its debugging level, the library would print the token.
_SILENT = logging.Logger("websockets")
_SILENT.disabled = True


class HomeAway(IsowordError):
    """Home Assistant cannot be asked now, but may be later."""


def checked_url(url: str) -> str:
    """Without the API's path. One that is refused is not repeated, as it may hold a secret."""
    try:
        parts = urlsplit(url)
        is_plain = parts.scheme in _SCHEMES and parts.hostname and parts.port != 0
    except ValueError:
        is_plain = False
    if not is_plain or re.search(r"[@?#\s]", url):
        raise ConfigError(
            "the home's address must be like http://homeassistant.local:8123; "
            f"the token goes in {_TOKEN}"
        )
    return parts.geturl().rstrip("/").removesuffix(_PATH)


def read_token() -> str:
    if path := os.environ.get(_TOKEN_FILE):
        token, where = read_text(path, limit=MAX_YAML_BYTES, error=ConfigError), path
    elif not (token := os.environ.get(where := _TOKEN, "")):
        raise ConfigError(
            f"Home Assistant needs a long-lived access token: set {_TOKEN}, or {_TOKEN_FILE}"
        )
    if len(token.split()) != 1:
        raise ConfigError(f"{where}: expected the token, and nothing else")
    return token.strip()


def fetch_house(url: str) -> House:
    from websockets.exceptions import WebSocketException
    from websockets.sync.client import connect

    token, (scheme, _, rest) = read_token(), url.partition(":")
    try:
        with connect(
            f"{_SCHEMES[scheme]}:{rest}{_PATH}",
            proxy=None,
            logger=_SILENT,
            open_timeout=_CONNECTING,
            close_timeout=_CONNECTING,
            max_size=MAX_HOME_BYTES,
        ) as socket:
            _log_in(socket, url, token)
            ask = partial(_ask, socket, url, count(1))
            if ask("get_config")["state"] != "RUNNING":  # entities would be missing
                raise HomeAway(f"{url}: Home Assistant is starting or stopping")
            return house_of(ask)
    except OSError as problem:
        raise HomeAway(f"{url}: cannot be reached: {explain(problem)}") from None
    except (WebSocketException, AttributeError, KeyError, RecursionError, TypeError, ValueError):
        raise HomeAway(f"{url}: does not answer as Home Assistant does") from None


def _log_in(socket: Any, url: str, token: str) -> None:
    if _receive(socket)["type"] != "auth_required":
        raise ValueError
    socket.send(json.dumps({"type": "auth", "access_token": token}))
    if _receive(socket)["type"] != "auth_ok":
        raise ConfigError(
            f"{url}: refuses the token; make a long-lived one under Security in your profile"
        )


def _ask(socket: Any, url: str, numbers: count, command: str, **fields: Any) -> Any:
    socket.send(json.dumps({"id": next(numbers), "type": command, **fields}))
    if (answer := _receive(socket))["success"]:
        return answer["result"]
    if answer["error"]["code"] == "unauthorized":
        raise ConfigError(f"{url}: the token must be an administrator's, to see what is exposed")
    raise HomeAway(f"{url}: cannot do {command}; it may be starting, or be too old")


def _receive(socket: Any) -> dict[str, Any]:
    return json.loads(socket.recv(_ANSWERING))
