"""Reading and writing whole files, with one clear line for each way in which that fails."""

import contextlib
import glob
import os
import stat
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from recognizer.errors import IsowordError, StoredFileError
from recognizer.limits import in_megabytes

PathLike = str | os.PathLike[str]

_RENAME_WAITS = (0.01, 0.05, 0.2, 0.5, 1.0)  # seconds


def explain(problem: OSError | ValueError) -> str:
    """Why the system refused a file, in a few words. A null in a path raises ValueError."""
    if isinstance(problem, FileNotFoundError):
        return "no such file"
    denied = problem.filename if isinstance(problem, PermissionError) else None
    # Windows denies permission to open a folder as a file.
    is_folder = os.name == "nt" and denied and Path(denied).is_dir()
    if is_folder or isinstance(problem, IsADirectoryError):
        return "is a folder, not a file"
    if isinstance(problem, OSError):
        return (problem.strerror or str(problem)).lower()
    return "not a possible file name"


def version_of(path: PathLike) -> tuple[int, int, int] | None:
    """Changes whenever the file does. None for a pipe, and for a file that is not there."""
    with contextlib.suppress(OSError, ValueError):
        if stat.S_ISREG((status := Path(path).stat()).st_mode):
            return status.st_ino, status.st_size, status.st_mtime_ns
    return None


def changes(before: Mapping[Any, Any], now: Mapping[Any, Any]) -> set[Any]:
    """Whose versions differ. Nobody's while a file is away, as it is while an editor saves."""
    is_away = not now or any(was and not now.get(key, True) for key, was in before.items())
    return set() if is_away else {key for key, _ in now.items() ^ before.items()}


def read_bytes(path: PathLike, *, limit: int, error: type[IsowordError]) -> bytes:
    """The content of a file or pipe. Raises `error` if it is unreadable or over `limit` bytes."""
    try:
        with Path(path).open("rb") as file:
            status = os.fstat(file.fileno())
            if not stat.S_ISREG(status.st_mode):
                data = file.read(limit + 1)  # a pipe does not tell its size
            else:
                data = file.read() if status.st_size <= limit else b""
    except (OSError, ValueError) as problem:
        raise error(f"{path}: {explain(problem)}") from None
    if max(status.st_size, len(data)) > limit:
        raise error(f"{path}: larger than the limit of {in_megabytes(limit)}")
    return data


def write_atomically(path: PathLike, data: bytes | memoryview) -> None:
    """Write a file so that a kill or a full disk leaves either the old one or the new one."""
    require_writable(path)
    try:
        if Path(path).exists() and not Path(path).is_file():
            Path(path).write_bytes(data)  # renaming over a pipe or a device would destroy it
        else:
            _replace(Path(os.path.realpath(path)), data)  # a link keeps pointing at the file
    except (OSError, ValueError) as problem:
        raise StoredFileError(f"{path}: cannot be saved: {explain(problem)}") from None


def require_writable(path: PathLike) -> None:
    """A rename would replace even a read-only file, and so would anything that root does."""
    with contextlib.suppress(OSError, ValueError):
        if not (Path(path).stat().st_mode & 0o222 and os.access(path, os.W_OK)):
            raise StoredFileError(f"{path}: is read-only, and is left as it is")


def beside(target: Path, suffix: str) -> Path:
    """A hidden file that belongs to the target."""
    return target.with_name(f".{target.name[:40]}.{suffix}")


def clear_temporary_files(target: Path) -> None:
    """Those that a kill has left. Only for a caller who is sure that nobody else is writing."""
    for stale in target.parent.glob(f"{glob.escape(beside(target, '').name)}????????.tmp"):
        with contextlib.suppress(OSError):
            stale.unlink()


def _replace(target: Path, data: bytes | memoryview) -> None:
    if not target.parent.exists():
        target.parent.mkdir(parents=True, exist_ok=True)
    temporary = beside(target, f"{os.urandom(4).hex()}.tmp")
    try:
        with temporary.open("xb") as file:
            # A private file stays private, where the file system has permissions at all.
            with contextlib.suppress(OSError):
                temporary.chmod(stat.S_IMODE(target.stat().st_mode))
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        _rename(temporary, target)
    finally:
        temporary.unlink(missing_ok=True)


def _rename(temporary: Path, target: Path) -> None:
    """Windows refuses while either file is open anywhere, as it briefly is in a virus scanner."""
    for seconds in _RENAME_WAITS:
        with contextlib.suppress(PermissionError):
            temporary.replace(target)
            return
        time.sleep(seconds)
    temporary.replace(target)
