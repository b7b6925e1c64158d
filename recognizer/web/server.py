"""Listening on a port, and serving the app from it."""

import errno
import logging
import socket
from ipaddress import ip_address

from flask import Flask
from waitress.server import create_server

from recognizer.errors import ConfigError
from recognizer.web.guards import MAX_REQUEST_BYTES

logger = logging.getLogger(__name__)

# A client that is cut off while it sends never sees the reason. So a request up to this size is
# read to its end, and then refused in words.
_CUT_OFF_BYTES = 4 * MAX_REQUEST_BYTES


def open_socket(host: str, port: int) -> socket.socket:
    """A listening socket. Port 0 picks a free one."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family)
    except (OSError, TypeError) as problem:  # TypeError is for a name that cannot be encoded
        if getattr(problem, "errno", None) == errno.EADDRINUSE:
            raise ConfigError(
                f"port {port} is in use; choose another with --port N, or any with --port 0"
            ) from None
        cause = str(getattr(problem, "strerror", problem)).partition(" (while")[0]
        raise ConfigError(f"cannot listen on {host}, port {port}: {cause}") from None
    if not ip_address(listener.getsockname()[0]).is_loopback:
        logger.warning("anyone who can reach this machine can use the page; it has no password")
    return listener


def address_of(listener: socket.socket) -> str:
    """The address to open in a browser."""
    host, port = listener.getsockname()[:2]
    if ip_address(host).is_unspecified:
        host = "localhost"
    return f"http://[{host}]:{port}/" if ":" in host else f"http://{host}:{port}/"


def serve(app: Flask, listener: socket.socket) -> None:
    """Answer requests until Ctrl-C."""
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # waiting in line is no fault
    server = create_server(
        app, sockets=[listener], max_request_body_size=_CUT_OFF_BYTES, ident="isoword"
    )
    server.run()
