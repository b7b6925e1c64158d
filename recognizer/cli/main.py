"""The entry point: parse, run one command, and turn any error into one line."""

import gc
import io
import logging
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from types import ModuleType

from recognizer.cli.parser import UsageError, build_parser
from recognizer.errors import IsowordError

logger = logging.getLogger("recognizer")


def main(arguments: Sequence[str] | None = None) -> int:
    """Exits 0 on success, 1 if any input failed, and 2 for wrong usage."""
    options = build_parser().parse_args(arguments)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # words may be in any script, whatever the locale
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(logging.Formatter("isoword: %(message)s"))
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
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


def _load_command(name: str) -> ModuleType:
    """Each command imports what it needs and no more."""
    # The matrices are small: BLAS threads gain nothing, and crawl when the machine is busy.
    os.environ.setdefault("OMP_NUM_THREADS", "1")
    gc.disable()  # imports leave no garbage, and looking for some is a tenth of the start-up
    try:
        return import_module(f"recognizer.cli.{name}")
    finally:
        gc.freeze()
        gc.enable()
