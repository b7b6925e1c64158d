"""isoword wyoming"""

import asyncio
import logging
import signal
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from contextlib import AsyncExitStack, nullcontext, suppress
from importlib.util import find_spec
from typing import TYPE_CHECKING
from urllib.parse import urlsplit

from recognizer.cli.options import (
    UsageError,
    add_only_speaker,
    add_threshold,
    add_words,
    has_a_list,
)
from recognizer.cli.recognize import build_recognizer
from recognizer.cli.service import warning_once
from recognizer.errors import ConfigError
from recognizer.runtime.kernels import brief_job
from recognizer.sentences.sources import versions_of, with_home

if TYPE_CHECKING:
    from recognizer.wyoming.services import Services

logger = logging.getLogger(__name__)

_HOST, _PORT = "127.0.0.1", 10300


def add_options(parser: ArgumentParser) -> None:
    add_words(parser, required=False)
    add_only_speaker(parser)
    parser.add_argument(
        "--wake", "--wake-words", metavar="FILE", help="one wake word or phrase a line"
    )
    parser.add_argument(
        "--uri",
        type=_address,
        default=(_HOST, _PORT),
        metavar="tcp://HOST:PORT",
        help=f"default tcp://{_HOST}:{_PORT}, the loopback; port 0 picks a free one",
    )
    text = "announce the server on its network, so that Home Assistant finds it"
    parser.add_argument("--zeroconf", action="store_true", help=text)
    parser.add_argument("--language", default="en", metavar="CODE", help="default en")
    add_threshold(parser)


def run(options: Namespace) -> int:
    if not (has_a_list(options) or options.wake):
        raise UsageError("wyoming needs --words, --sentences, --home or --wake")
    for extra in ["wyoming"] + ["zeroconf"] * options.zeroconf:
        if find_spec(extra) is None:
            raise ConfigError(f"this needs isoword's `{extra}` extra: install that")
    from recognizer.wyoming.following import following

    sources = options.sentences = with_home(options.sentences, options.home)
    options.home, seen = None, versions_of(sources or ())
    with suppress(KeyboardInterrupt), warning_once("recognizer.lexicon.wordlist"):
        services = _services(options)
        with following(services, sources, seen) if sources else nullcontext():
            asyncio.run(_serve(services, options))
    return 0


def _services(options: Namespace) -> "Services":
    from recognizer.wyoming.services import Services
    from recognizer.wyoming.warm_up import compiling_elsewhere, prepare, warm_up

    commands = None
    # numba is loaded last, once another process has compiled its kernels.
    with brief_job(), compiling_elsewhere() if options.sentences else nullcontext():
        if has_a_list(options):
            prepare(commands := build_recognizer(options))
            wake = commands.with_words(options.wake) if options.wake else None
        else:
            options.words = options.wake
            wake = build_recognizer(options)
    warm_up(commands, wake)
    return Services(commands, wake, options.language)


async def _serve(services: "Services", options: Namespace) -> None:
    from recognizer.wyoming.server import Server

    stopped = asyncio.Event()
    with suppress(NotImplementedError):  # Windows
        asyncio.get_running_loop().add_signal_handler(signal.SIGTERM, stopped.set)
    async with Server(services).listening(*options.uri) as address, AsyncExitStack() as stack:
        logger.info("serving the Wyoming protocol; Ctrl-C stops")
        print(address, flush=True)
        if options.zeroconf:
            from recognizer.wyoming.discovery import announced

            await stack.enter_async_context(announced(*_address(address)))
        await stopped.wait()


def _address(uri: str) -> tuple[str, int]:
    with suppress(ValueError):
        parts = urlsplit(uri)
        if parts.scheme == "tcp" and parts.hostname and parts.port is not None:
            return parts.hostname, parts.port
    raise ArgumentTypeError(f"expected an address such as tcp://{_HOST}:{_PORT}, not {uri!r}")
