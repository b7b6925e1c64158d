"""Names for caches, which change when anything that they were made from does."""

import hashlib
from functools import cache
from pathlib import Path

from recognizer.files.disk import PathLike, version_of
from recognizer.files.recording import Stretch


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(list(parts)).encode()).hexdigest()[:20]


def file_identity(source: PathLike | Stretch) -> tuple:
    """Its name, size and date. Its inode is left out, which a remounted disk may change."""
    version = version_of(source.path if isinstance(source, Stretch) else source) or ()
    return str(source), *version[1:]


@cache
def code_in(folder: Path) -> str:
    return digest([path.read_bytes() for path in sorted(folder.glob("*.py"))])
