"""A file that holds the mode's name: another program reads it, or writes it to switch."""

import logging
from collections.abc import Collection
from pathlib import Path

from recognizer.errors import ConfigError, IsowordError
from recognizer.files.disk import PathLike, version_of, write_atomically
from recognizer.files.text import read_text

logger = logging.getLogger(__name__)

_MOST_BYTES = 1000


class ModeFile:
    def __init__(self, path: PathLike, modes: Collection[str]) -> None:
        self._path, self._modes = path, modes
        self._version: object = None
        self._shown: str | None = None
        if Path(path).exists():
            if not Path(path).is_file():
                raise ConfigError(f"{path}: is no plain file, so it cannot hold the mode")
            self._read()  # a slip in the name must not cost some other file
        else:
            write_atomically(path, b"")

    def request(self) -> str | None:
        """The mode that somebody else has written since the last look."""
        if (version := version_of(self._path)) == self._version:
            return None
        self._version, shown = version, self._shown
        try:
            self._shown = self._read() if version else None
        except IsowordError as problem:
            logger.error("%s", problem)
            self._shown = None
        if self._shown == "":  # a shell empties the file before it writes, so wait for that
            self._shown = shown
            return None
        return self._shown

    def show(self, mode: str) -> None:
        if mode != self._shown:
            self._shown = mode
            try:
                write_atomically(self._path, f"{mode}\n".encode())
            except IsowordError as problem:
                logger.error("%s", problem)
            self._version = version_of(self._path)

    def _read(self) -> str:
        name = read_text(self._path, limit=_MOST_BYTES, error=ConfigError).strip()
        if name and name not in self._modes:
            known = ", ".join(self._modes)
            raise ConfigError(f"{self._path}: holds {name!r:.40}, but the modes are {known}")
        return name
