"""The user's cache. Anything in it may be deleted, and is then made again."""

import gc
import os
import pickle
import signal
import threading
import time
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import TypeVar

from recognizer.errors import IsowordError
from recognizer.files.disk import write_atomically
from recognizer.files.identity import code_in, digest

Built = TypeVar("Built")

_WORTH_KEEPING = 0.3  # seconds of work
_MOST_KEPT = 12
_PACKAGE = Path(__file__).parents[1]
_is_elsewhere = ContextVar("is_elsewhere", default=False)


def cache_folder() -> Path:
    from platformdirs import user_cache_path

    return Path(os.environ.get("ISOWORD_CACHE") or user_cache_path("isoword", appauthor=False))


def compiled(build: Callable[[], Built], inputs: object, packages: tuple[str, ...]) -> Built:
    """What `build` gives, kept for as long as its inputs and these packages' code stay the same.

    It is a pickle, as numba's cache is: only the user's own processes write there.
    """
    code = [code_in(_PACKAGE / name) for name in packages]
    path = cache_folder() / f"{digest(inputs, code)}.compiled"
    with suppress(Exception):  # it is not there, or is damaged
        check, _, data = path.read_bytes().partition(b" ")
        if check == _checksum(data):
            return pickle.loads(data)
    seconds, built = _in_another_process(build) if _is_elsewhere.get() else _timed(build)
    if seconds > _WORTH_KEEPING:
        with suppress(IsowordError, OSError):  # the next start is only slower
            data = pickle.dumps(built)
            write_atomically(path, _checksum(data) + b" " + data)
            by_age = sorted(path.parent.glob("*.compiled"), key=os.path.getmtime)
            for old in by_age[:-_MOST_KEPT]:
                old.unlink()
    return built


@contextmanager
def building_elsewhere() -> Iterator[None]:
    """For a running server, whose answers a build would delay, and whose memory it would keep."""
    token = _is_elsewhere.set(True)
    try:
        yield
    finally:
        _is_elsewhere.reset(token)


def _in_another_process(build: Callable[[], Built]) -> tuple[float, Built]:
    from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
    from multiprocessing import get_context

    try:
        with ProcessPoolExecutor(1, get_context("spawn"), _live_with_parent) as process:
            return process.submit(_timed, build).result()
    except (BrokenExecutor, OSError):
        return _timed(build)


def _live_with_parent() -> None:
    """Ctrl-C is the parent's to handle, and this process must not outlast a kill."""
    from multiprocessing import parent_process

    def watch() -> None:
        if parent := parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


def _timed(build: Callable[[], Built]) -> tuple[float, Built]:
    began, was_collecting = time.process_time(), gc.isenabled()
    gc.disable()  # looking for garbage among a million new tuples is much of the work
    try:
        built = build()
        return time.process_time() - began, built
    finally:
        if was_collecting:
            gc.enable()


def _checksum(data: bytes) -> bytes:
    return b"%d" % zlib.crc32(data)
