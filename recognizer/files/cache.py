"""The user's cache. Anything in it may be deleted, and is then made again."""

import gc
import os
import pickle
import time
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from recognizer.errors import IsowordError
from recognizer.files.disk import write_atomically
from recognizer.files.identity import code_in, digest

Built = TypeVar("Built")

_WORTH_KEEPING = 0.3  # seconds of work
_MOST_KEPT = 12
_PACKAGE = Path(__file__).parents[1]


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
    began, built = time.process_time(), _without_collecting(build)
    if time.process_time() - began > _WORTH_KEEPING:
        with suppress(IsowordError, OSError):  # the next start is only slower
            data = pickle.dumps(built)
            write_atomically(path, _checksum(data) + b" " + data)
            by_age = sorted(path.parent.glob("*.compiled"), key=os.path.getmtime)
            for old in by_age[:-_MOST_KEPT]:
                old.unlink()
    return built


def _without_collecting(build: Callable[[], Built]) -> Built:
    """Looking for garbage among a million new tuples would be a third of the work."""
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        return build()
    finally:
        if was_collecting:
            gc.enable()


def _checksum(data: bytes) -> bytes:
    return b"%d" % zlib.crc32(data)
