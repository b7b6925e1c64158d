"""The entry point: parse, run one command, and turn any error into one line."""

import gc
import io
import logging
import os
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from functools import cache
from importlib import import_module
from types import ModuleType

from recognizer import __version__
from recognizer.cli.options import UsageError, add_command, check_the_list
from recognizer.errors import IsowordError
from recognizer.files.encodings import text_encoding

logger = logging.getLogger("recognizer")

# Each is a module of this package, with `add_options(parser)` and `run(options)`.
COMMANDS = {
    "recognize": "say which word each recording holds",
    "listen": "recognise words live, from the microphone or a pipe",
    "enroll": "learn a speaker's voice from recordings of words",
    "takes": "list, remove, relabel or export a speaker's recordings",
    "prompts": "choose the most useful words to record",
    "evaluate": "measure accuracy on labelled recordings",
    "sweep": "measure accuracy against the amount of enrollment",
    "check": "look over a corpus, a word list, or how well a speaker's words are known",
    "train": "train a model on transcribed recordings",
    "voices": "build or merge speaker spaces",
    "info": "describe a model, a speaker file or a speaker space",
    "wyoming": "serve speech-to-text and wake words to Home Assistant",
    "serve": "open a local page to try words and enroll by microphone",
}


def main(arguments: Sequence[str] | None = None) -> int:
    """Exits 0 on success, 1 if any input failed, and 2 for wrong usage."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # words may be in any script, whatever the locale
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(logging.Formatter("isoword: %(message)s"))
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        options = _parse(sys.argv[1:] if arguments is None else arguments)
        with text_encoding(getattr(options, "encoding", None)):
            return _load_command(options.command).run(options)
    except UsageError as problem:
        logger.error("%s", problem)
        return 2
    except IsowordError as problem:
        logger.error("%s", problem)
        return 1
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # as after `| head`: Python would complain again as it exits
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except OSError as problem:
        logger.error("%s: %s", problem.filename or "output", problem.strerror or problem)
        return 1
    except MemoryError:
        logger.error("out of memory")
        return 1
    finally:
        logger.removeHandler(handler)


def _parse(arguments: Sequence[str]) -> Namespace:
    """Only the command that is named gets loaded, so `isoword --help` is quick."""
    parser = ArgumentParser(
        prog="isoword",
        description="Recognise isolated spoken words offline, and learn a voice from a few.",
    )
    parser.add_argument("--version", action="version", version=f"isoword {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    named = next((argument for argument in arguments if not argument.startswith("-")), None)
    for name, summary in COMMANDS.items():
        command = add_command(commands, name, summary)
        if name == named:
            _load_command(name).add_options(command)
    options = parser.parse_args(arguments)
    if problem := check_the_list(options):
        commands.choices[options.command].error(problem)
    return options


@cache
def _load_command(name: str) -> ModuleType:
    """Each command imports what it needs and no more."""
    os.environ.setdefault("OMP_NUM_THREADS", "1")  # or BLAS would start threads that we never use
    gc.disable()  # imports leave no garbage, and looking for some is a tenth of the start-up
    try:
        return import_module(f"recognizer.cli.{name}")
    finally:
        gc.freeze()
        gc.enable()
