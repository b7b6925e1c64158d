"""Keeping other web sites away from a server that has no password."""

from ipaddress import ip_address
from urllib.parse import urlsplit

from flask import Flask, Response, abort, request

from recognizer.limits import MEGABYTE

MAX_REQUEST_BYTES = 50 * MEGABYTE
MAX_RECORDINGS = 200  # in one enrollment

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; media-src blob:; base-uri 'none'; form-action 'none'; "
        "frame-ancestors 'none'"
    ),
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


def guard(app: Flask, host: str) -> None:
    """Limit and check every request to an app that listens on `host`."""
    app.config.update(
        MAX_CONTENT_LENGTH=MAX_REQUEST_BYTES,
        MAX_FORM_MEMORY_SIZE=MAX_REQUEST_BYTES,
        MAX_FORM_PARTS=10 * MAX_RECORDINGS,
    )

    @app.before_request
    def refuse_strangers() -> None:
        asked_for = request.headers.get("Host", "")
        # A site can point its own name at this machine (DNS rebinding), but the name gives it away.
        if not _names_this_server(asked_for, host):
            abort(403, "the Host header does not name this server; use the address it printed")
        # Browsers name the site behind every POST. Programs such as curl name none.
        own_origin = f"http://{asked_for}"
        if request.headers.get("Origin", own_origin) != own_origin:
            abort(403, "requests from other web sites are refused")

    @app.after_request
    def confine_the_page(response: Response) -> Response:
        response.headers.update(_HEADERS)
        return response


def _names_this_server(asked_for: str, host: str) -> bool:
    """Any port will do, since a tunnel or a container may change it."""
    try:
        name = urlsplit(f"//{asked_for}").hostname or ""
        if name in ("localhost", host.lower()):
            return True
        return ip_address(name).is_loopback or ip_address(host).is_unspecified
    except ValueError:
        return False
