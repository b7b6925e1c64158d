"""Recordings may have cost real effort, so a file that holds some is never simply replaced."""

import logging
import shutil
from collections.abc import Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path

from recognizer.errors import IsowordError, StoredFileError
from recognizer.files.archive import open_archive
from recognizer.files.disk import PathLike, explain, version_of
from recognizer.speakers.take import Take, stored_takes

logger = logging.getLogger(__name__)


def back_up_other_takes(path: PathLike, kept: Sequence[Take], newest_version: int) -> None:
    """Copy the file to NAME.bak, or the first free NAME.N.bak, unless all its takes are `kept`."""
    if not (version_of(path) and Path(path).stat().st_size):
        return
    what = "cannot be read as a speaker"
    with suppress(IsowordError):
        archive = open_archive(path, "speaker", newest_version)
        with archive.interpreting():
            lost = {each.digest for each in stored_takes(archive)} - {each.digest for each in kept}
        if not lost:
            return
        what = f"has {len(lost)} recording{'s' * (len(lost) > 1)} that the new one lacks"
    names = (Path(f"{path}.bak" if n == 1 else f"{path}.{n}.bak") for n in count(1))
    try:
        backup = next(name for name in names if not name.exists())
        shutil.copy2(path, backup)
    except OSError as problem:
        message = f"{path}: is left as it is, since no backup can be made: {explain(problem)}"
        raise StoredFileError(message) from None
    logger.warning("%s: the old file %s; its backup is %s", path, what, backup)
