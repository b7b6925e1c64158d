"""Connections. Each client has limits of its own, so that none can harm the others."""

import asyncio
import logging
import os
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress

from wyoming.error import Error
from wyoming.event import Event, async_read_event, async_write_event

from recognizer import limits
from recognizer.errors import ConfigError, IsowordError
from recognizer.wyoming.conversation import Conversation
from recognizer.wyoming.pcm import ClientError
from recognizer.wyoming.services import Services

logger = logging.getLogger(__name__)

_LAST_WORDS_SECONDS = 1.0  # for a client to take the error that explains its cutting off
_IDLE_EVENTS = 10_000  # in a row, without sound
_PIECE = 16384  # bytes of sound for a turn, so that a large chunk does not hold up other clients


class Server:
    def __init__(self, services: Services, patience: float = limits.MAX_WYOMING_STALL) -> None:
        self._services, self._patience = services, patience
        # When each client last sent an event.
        self._clients: dict[asyncio.StreamWriter, float] = {}

    @asynccontextmanager
    async def listening(self, host: str, port: int) -> AsyncIterator[str]:
        """Gives the address."""
        try:
            server = await asyncio.start_server(self._serve, host, port)
        except (OSError, UnicodeError) as problem:
            number = getattr(problem, "errno", None) or 0
            cause = os.strerror(number) if number > 0 else "no such host"
            raise ConfigError(f"cannot listen on {host}, port {port}: {cause}") from None
        host, port = server.sockets[0].getsockname()[:2]
        try:
            yield f"tcp://[{host}]:{port}" if ":" in host else f"tcp://{host}:{port}"
        finally:
            server.close()
            for writer in list(self._clients):
                writer.transport.abort()

    async def _serve(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self._admit(writer)
        conversation = Conversation(self._services, _host_of(writer))
        try:
            await self._converse(conversation, _Reader(reader), writer)
        except TimeoutError:
            await _cut_off(writer, f"stalled for {self._patience:g} seconds")
        except IsowordError as problem:
            await _cut_off(writer, str(problem))
        except (OSError, asyncio.IncompleteReadError, asyncio.CancelledError):
            pass  # the client has gone, or the server is stopping
        finally:
            conversation.close()
            self._clients.pop(writer, None)
            if writer.transport.get_write_buffer_size():
                writer.transport.abort()
            writer.close()

    def _admit(self, writer: asyncio.StreamWriter) -> None:
        """When the server is full, the client that has been silent for longest makes room."""
        if len(self._clients) >= limits.MAX_WYOMING_CLIENTS:
            stalest = min(self._clients, key=self._clients.__getitem__)
            del self._clients[stalest]
            stalest.transport.abort()
            logger.warning("cut off a silent client: %d are connected", len(self._clients))
        self._clients[writer] = asyncio.get_running_loop().time() - self._patience / 2

    async def _converse(
        self, conversation: Conversation, reader: "_Reader", writer: asyncio.StreamWriter
    ) -> None:
        idle = 0
        while event := await asyncio.wait_for(reader.event(), self._patience):
            if writer.is_closing():
                return
            self._clients[writer] = asyncio.get_running_loop().time()
            idle = 0 if event.type == "audio-chunk" and event.payload else idle + 1
            if idle > _IDLE_EVENTS:
                raise ClientError(f"sent {_IDLE_EVENTS:,} events without any sound")
            for piece in _pieces_of(event):
                for answer in await asyncio.to_thread(conversation.answer, piece):
                    await asyncio.wait_for(async_write_event(answer, writer), self._patience)


class _Reader:
    """The package's parser reads whatever length a header names. Through this, it cannot."""

    def __init__(self, reader: asyncio.StreamReader) -> None:
        self._reader, self._has_ended = reader, False

    async def event(self) -> Event | None:
        """None when the client has hung up."""
        try:
            event = await async_read_event(self)  # type: ignore[arg-type]
        except (AttributeError, KeyError, RecursionError, TypeError):
            event = None
        if event is None and self._has_ended:
            return None
        if event is None or not isinstance(event.type, str):
            raise ClientError("sent something that is no Wyoming event")
        event.data = event.data or {}
        if not isinstance(event.data, dict):
            raise ClientError("sent an event whose data is no JSON object")
        return event

    async def readline(self) -> bytes:
        line = await self._reader.readline()
        self._has_ended = not line
        return line

    async def readexactly(self, size: int) -> bytes:
        if size > (most := limits.MAX_WYOMING_EVENT_BYTES):
            raise ClientError(f"an event is over the limit of {limits.in_megabytes(most)}")
        return await self._reader.readexactly(size)


def _pieces_of(event: Event) -> list[Event]:
    if event.type != "audio-chunk" or not event.payload:
        return [event]
    starts = range(0, len(event.payload), _PIECE)
    return [Event(event.type, event.data, event.payload[n : n + _PIECE]) for n in starts]


def _host_of(writer: asyncio.StreamWriter) -> str:
    return (writer.get_extra_info("peername") or ["a client"])[0]


async def _cut_off(writer: asyncio.StreamWriter, reason: str) -> None:
    logger.warning("cut off %s: %.200s", _host_of(writer), reason)
    with suppress(OSError):  # which a timeout is too
        error = Error(reason[:200], "cut-off").event()
        await asyncio.wait_for(async_write_event(error, writer), _LAST_WORDS_SECONDS)
