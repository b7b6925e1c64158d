"""isoword wyoming"""

import asyncio
import logging
import signal
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from contextlib import suppress
from importlib.util import find_spec
from urllib.parse import urlsplit

from recognizer.cli.options import UsageError, add_only_speaker, add_threshold, add_words
from recognizer.cli.recognize import build_recognizer
from recognizer.errors import ConfigError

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
    parser.add_argument("--language", default="en", metavar="CODE", help="default en")
    add_threshold(parser)


def run(options: Namespace) -> int:
    if not (options.words or options.sentences or options.wake):
        raise UsageError("wyoming needs --words, --sentences or --wake")
    if find_spec("wyoming") is None:
        raise ConfigError("the Wyoming server needs isoword's `wyoming` extra: install that")
    from recognizer.wyoming.server import Server
    from recognizer.wyoming.services import Services

    if options.words or options.sentences:
        commands = build_recognizer(options)
        wake = commands.with_words(options.wake) if options.wake else None
    else:
        options.words = options.wake
        commands, wake = None, build_recognizer(options)
    services = Services(commands, wake, options.language)
    services.warm_up()

    async def serve() -> None:
        stopped = asyncio.Event()
        with suppress(NotImplementedError):  # Windows
            asyncio.get_running_loop().add_signal_handler(signal.SIGTERM, stopped.set)
        async with Server(services).listening(*options.uri) as address:
            logger.info("serving the Wyoming protocol; Ctrl-C stops")
            print(address, flush=True)
            await stopped.wait()

    with suppress(KeyboardInterrupt):
        asyncio.run(serve())
    return 0


def _address(uri: str) -> tuple[str, int]:
    with suppress(ValueError):
        parts = urlsplit(uri)
        if parts.scheme == "tcp" and parts.hostname and parts.port is not None:
            return parts.hostname, parts.port
    raise ArgumentTypeError(f"expected an address such as tcp://{_HOST}:{_PORT}, not {uri!r}")
