"""Letting one program at a time change a file."""

import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from recognizer.errors import StoredFileError
from recognizer.files.disk import PathLike, beside, clear_temporary_files, explain, require_writable

logger = logging.getLogger(__name__)

_PATIENCE = 5.0  # seconds of waiting without a word


@contextmanager
def locked(path: PathLike) -> Iterator[None]:
    """Waits for other programs and threads. A thread may nest it, and a kill releases it."""
    from filelock import FileLock, Timeout  # reading never pays for it

    require_writable(path)
    try:
        target = Path(os.path.realpath(path))
        if Path(path).exists() and not Path(path).is_file():  # a pipe or a device
            lock = None
        else:
            if not target.parent.exists():
                target.parent.mkdir(parents=True, exist_ok=True)
            lock = FileLock(beside(target, "lock"), is_singleton=True)
            try:
                lock.acquire(timeout=_PATIENCE)
            except Timeout:
                logger.warning("%s: waiting for another program that is changing it", path)
                lock.acquire()
    except (OSError, ValueError) as problem:
        raise StoredFileError(f"{path}: cannot be saved: {explain(problem)}") from None
    try:
        if lock:
            clear_temporary_files(target)
        yield
    finally:
        if lock:
            lock.release()
