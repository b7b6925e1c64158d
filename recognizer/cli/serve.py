"""isoword serve"""

import logging
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from pathlib import Path

from recognizer.care.heard import LatelyHeard
from recognizer.cli.options import add_model, passed_on
from recognizer.files.archive import refuse_to_replace_other_file
from recognizer.hmm.model_file import load_model
from recognizer.web.app import create_app
from recognizer.web.server import address_of, open_socket, serve
from recognizer.web.service import Service

logger = logging.getLogger(__name__)

# The page shows what these warn of: guesses, homophones and recordings left out.
_SHOWN_ON_THE_PAGE = ("recognizer.lexicon.wordlist", "recognizer.enrolling.adapting")


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--port", type=_port, default=8765, metavar="N", help="default 8765; 0 picks a free one"
    )
    parser.add_argument(
        "--host", default="127.0.0.1", metavar="ADDRESS", help="default 127.0.0.1, the loopback"
    )
    text = "open this speaker file on the page, and save into it; it need not exist yet"
    parser.add_argument("--speaker", type=Path, metavar="FILE", help=text)
    text = "show what listen --keep-heard has kept there, for correction"
    parser.add_argument("--heard", type=LatelyHeard, metavar="DIR", help=text)
    add_model(parser)


def run(options: Namespace) -> int:
    if options.speaker:
        refuse_to_replace_other_file(options.speaker, "speaker")
    if options.heard:
        options.heard.create()
    with open_socket(options.host, options.port) as listener:
        for name in _SHOWN_ON_THE_PAGE:
            logging.getLogger(name).setLevel(logging.ERROR)
        service = Service(load_model(options.model), options.lexicon)
        service.warm_up()
        logger.info("open this address in a browser; Ctrl-C stops the server")
        print(address_of(listener), flush=True)
        serve(create_app(service, **passed_on(options, "host", "speaker", "heard")), listener)
    return 0


def _port(text: str) -> int:
    if not (text.isdecimal() and int(text) <= 65535):
        raise ArgumentTypeError(f"expected a port from 0 to 65535, not {text!r}")
    return int(text)
