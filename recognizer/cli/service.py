"""What a command needs to run all day: signals, and a standard error that stays readable."""

import logging
import os
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

_STOPS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]


@contextmanager
def stopped_by_signals() -> Iterator[Callable[[], None]]:
    """A service manager's signal acts as Ctrl-C, until the function that this gives is called."""

    def ignore_signals() -> None:
        for number in taken:
            signal.signal(number, lambda *_: None)

    def stop(*_: object) -> None:
        ignore_signals()
        raise KeyboardInterrupt

    is_main = threading.current_thread() is threading.main_thread()
    # One that is ignored, as under nohup, stays so.
    taken = [each for each in _STOPS if is_main and signal.getsignal(each) == signal.SIG_DFL]
    try:
        for number in taken:
            signal.signal(number, stop)
        yield ignore_signals
    finally:
        for number in taken:
            signal.signal(number, signal.SIG_DFL)


@contextmanager
def drivers_silenced() -> Iterator[None]:
    """PortAudio prints lines of its own source when a device goes away. Our messages still show."""
    printers = _printers()
    stderr = os.fdopen(os.dup(2), "w", encoding="utf-8", errors="backslashreplace")
    with stderr, Path(os.devnull).open("wb") as nowhere:
        earlier = [printer.setStream(stderr) for printer in printers]
        os.dup2(nowhere.fileno(), 2)
        try:
            yield
        finally:
            os.dup2(stderr.fileno(), 2)
            for printer, stream in zip(printers, earlier, strict=True):
                printer.setStream(stream)


@contextmanager
def filtering(before_printing: logging.Filter) -> Iterator[None]:
    with ExitStack() as stack:
        for printer in _printers():
            printer.addFilter(before_printing)
            stack.callback(printer.removeFilter, before_printing)
        yield


@contextmanager
def warning_once(name: str) -> Iterator[None]:
    """That logger does not repeat itself, though its work is done again."""
    said: set[str] = set()

    def is_new(record: logging.LogRecord) -> bool:
        count = len(said)
        said.add(record.getMessage())
        return len(said) > count

    logging.getLogger(name).addFilter(is_new)
    try:
        yield
    finally:
        logging.getLogger(name).removeFilter(is_new)


def _printers() -> list[logging.StreamHandler]:
    handlers = logging.getLogger("recognizer").handlers
    return [each for each in handlers if isinstance(each, logging.StreamHandler)]
