"""Announcing the server by zeroconf, so that Home Assistant offers to add it."""

import ipaddress
import socket
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

import ifaddr
from zeroconf import Error, ServiceInfo
from zeroconf.asyncio import AsyncZeroconf

from recognizer.errors import ConfigError

_KIND = "_wyoming._tcp.local."


@asynccontextmanager
async def announced(host: str, port: int) -> AsyncIterator[None]:
    """Only on the addresses at which the server listens."""
    addresses = _own_addresses() if ipaddress.ip_address(host).is_unspecified else [host]
    name = f"isoword-{socket.gethostname().partition('.')[0][:40]}-{port}"
    service = ServiceInfo(
        _KIND, f"{name}.{_KIND}", port, parsed_addresses=addresses, server=f"{name}.local."
    )
    try:
        responder = AsyncZeroconf(interfaces=addresses)
        await responder.async_register_service(service, allow_name_change=True)
    except (Error, OSError, RuntimeError) as problem:
        raise ConfigError(f"cannot announce {host} by zeroconf: {problem!r}") from None
    try:
        yield
    finally:
        await responder.async_close()


def _own_addresses() -> list[str]:
    """Those of IPv4. The loopback's only if there is no other."""
    found = [ip.ip for each in ifaddr.get_adapters() for ip in each.ips if isinstance(ip.ip, str)]
    return [each for each in found if not ipaddress.ip_address(each).is_loopback] or found
