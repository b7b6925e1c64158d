"""The user's cache. Anything in it may be deleted, and is then made again."""

import gc
import os
import pickle
import time
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import partial
from io import BytesIO
from pathlib import Path
from typing import Any, TypeVar

from recognizer.errors import IsowordError
from recognizer.files.disk import write_atomically
from recognizer.files.identity import code_in, digest
from recognizer.runtime.helper_process import meanwhile

Built = TypeVar("Built")

_WORTH_KEEPING = 0.3  # seconds of work
_MOST_KEPT = 12
_CHECKSUM = b"%10d\n"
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
        return _load(path)
    if _is_elsewhere.get() and _is_writable(path.parent):
        with meanwhile(partial(_build_and_keep, build, path, 0)):
            pass
        with suppress(Exception):  # it could not be kept
            return _load(path)
    return _build_and_keep(build, path, _WORTH_KEEPING)


@contextmanager
def building_elsewhere() -> Iterator[None]:
    """For a running server, whose answers a build would delay, and whose memory it would keep."""
    token = _is_elsewhere.set(True)
    try:
        yield
    finally:
        _is_elsewhere.reset(token)


def _is_writable(folder: Path) -> bool:
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        return os.access(folder, os.W_OK)
    return False


def _load(path: Path) -> Any:
    """In blocks, since a server has no memory to spare for a second copy."""
    with path.open("rb") as file:
        expected, start, checksum = int(file.readline()), file.tell(), 0
        while block := file.read(2**20):
            checksum = zlib.crc32(block, checksum)
        if checksum != expected:
            raise ValueError("it is damaged")
        file.seek(start)
        return pickle.load(file)


def _with_checksum(built: object) -> memoryview:
    """A line for the checksum, which is filled in afterwards, and the pickle."""
    file = BytesIO()
    start = file.write(_CHECKSUM % 0)
    pickle.dump(built, file, protocol=5)
    data = file.getbuffer()
    data[:start] = _CHECKSUM % zlib.crc32(data[start:])
    return data


def _build_and_keep(build: Callable[[], Built], path: Path, least_seconds: float) -> Built:
    began, was_collecting = time.process_time(), gc.isenabled()
    gc.disable()  # looking for garbage among a million new tuples is much of the work
    try:
        built = build()
    finally:
        if was_collecting:
            gc.enable()
    if time.process_time() - began >= least_seconds:
        with suppress(IsowordError, OSError):  # the next start is only slower
            write_atomically(path, _with_checksum(built))
            by_age = sorted(path.parent.glob("*.compiled"), key=os.path.getmtime)
            for old in by_age[:-_MOST_KEPT]:
                old.unlink()
    return built
