"""The container of every stored file: a zip of `header.json` and one `.npy` for each array.

It holds numbers and JSON only, never pickle, so opening a file cannot run code.
"""

import io
import json
import math
import mmap
import re
import struct
import threading
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from recognizer import limits
from recognizer.errors import DamagedFileError, StoredFileError
from recognizer.files.disk import PathLike, read_bytes, require_writable, write_atomically

FORMAT = "isoword"
HEADER_MEMBER = "header.json"
_ZIP_SIGNATURE = b"PK\x03\x04"
_NAME_OFFSET = 30  # where the first member's name lies in a zip
_LARGE_MEMBER = 2**22  # bytes
_ZIP_FAULTS = (
    zipfile.BadZipFile,
    zlib.error,
    struct.error,
    EOFError,
    OverflowError,
    RuntimeError,  # encrypted members, unknown zip features and JSON nested too deeply
    ValueError,
)
# numpy's own reader evaluates this line as Python and trusts its shape, so it is matched here.
_NPY_HEADER = re.compile(
    rb"\{'descr': '([<>|][biufcUS]\d+)', 'fortran_order': False, 'shape': \(([\d, ]*)\), \} *\n"
)


@dataclass(frozen=True)
class Archive:
    """An opened file. `name` is what messages call it, and its arrays are read-only."""

    name: str
    kind: str
    version: int
    header: dict[str, Any]
    arrays: Mapping[str, np.ndarray]

    @contextmanager
    def interpreting(self) -> Iterator[None]:
        """Report content that is missing, or of the wrong type or shape, as damage to the file."""
        try:
            yield
        except KeyError as problem:
            raise _damaged(self.name, f"it lacks {problem}") from problem
        except (ValueError, TypeError, IndexError, AttributeError, OverflowError) as problem:
            raise _damaged(self.name, problem) from problem


def save_archive(
    path: PathLike,
    kind: str,
    version: int,
    header: dict[str, Any],
    arrays: Mapping[str, np.ndarray],
    *,
    compress: bool = False,
) -> None:
    """Write a stored file. If that fails, any older file at `path` is left whole."""
    try:
        data = archive_bytes(kind, version, header, arrays, compress=compress)
    except StoredFileError as problem:
        raise StoredFileError(f"{path}: {problem}") from None
    write_atomically(path, data)


def archive_bytes(
    kind: str,
    version: int,
    header: dict[str, Any],
    arrays: Mapping[str, np.ndarray],
    *,
    compress: bool = False,
) -> bytes:
    """The bytes of a stored file: always the same for the same content.

    Whatever `open_archive` would refuse is refused here, while the old file still exists.
    """
    envelope = {"format": FORMAT, "kind": kind, "version": version, "header": header}
    buffer = io.BytesIO()
    try:
        with zipfile.ZipFile(buffer, "w") as container:
            text = json.dumps(envelope, allow_nan=False, default=_plain_number)
            _add_member(container, HEADER_MEMBER, text.encode(), compress)
            for key in sorted(arrays):
                _add_member(container, f"{key}.npy", _encode_array(key, arrays[key]), compress)
            unpacked = sum(member.file_size for member in container.infolist())
    except ValueError as problem:
        raise StoredFileError(f"the {kind} cannot be saved: {problem}") from None
    if (
        buffer.tell() > limits.MAX_STORED_BYTES
        or unpacked > limits.MAX_UNPACKED_BYTES
        or len(text) > limits.MAX_HEADER_BYTES
    ):
        raise StoredFileError(f"the {kind} cannot be saved: it is past the limits on file size")
    return buffer.getvalue()


def open_archive(
    source: PathLike | bytes, kind: str, newest_version: int, *, mapped: bool = False
) -> Archive:
    """Open a stored file of the given kind. Each array is decoded when it is first asked for.

    If `mapped`, large arrays take no memory until they are used. Writing over such a file would
    crash its reader, so that is only for the package's own.
    """
    name = f"the {kind} data" if isinstance(source, bytes) else str(source)
    archive = _open(source, name, kind, mapped)
    if archive.kind != kind:
        raise StoredFileError(f"{archive.name}: is a {archive.kind} file, not a {kind} file")
    if archive.version > newest_version:
        raise StoredFileError(
            f"{archive.name}: was made by a newer isoword (format {archive.version}, and this one "
            f"reads up to {newest_version}); upgrade isoword to open it"
        )
    return archive


def archive_kind(path: PathLike) -> str:
    """What a stored file holds: "model", "speaker", "speaker space" and so on."""
    return _open(path, str(path), None).kind


def _open(
    source: PathLike | bytes, name: str, expected_kind: str | None, mapped: bool = False
) -> Archive:
    if isinstance(source, bytes):
        data = source
    else:
        data = read_bytes(source, limit=limits.MAX_STORED_BYTES, error=StoredFileError)
    if not data:
        raise StoredFileError(f"{name}: the file is empty")
    described = f"{expected_kind} file" if expected_kind else "file"
    foreign = StoredFileError(f"{name}: not an isoword {described}")
    # Our header comes first, so even a truncated file can be told from another program's.
    if not (
        data.startswith(_ZIP_SIGNATURE) and data.startswith(HEADER_MEMBER.encode(), _NAME_OFFSET)
    ):
        raise foreign
    try:
        container = zipfile.ZipFile(io.BytesIO(data))
        _check_unpacked_size(container, name)
        envelope = json.loads(
            _read_member(container, HEADER_MEMBER), parse_float=_finite, parse_constant=_finite
        )
    except (*_ZIP_FAULTS, KeyError):
        raise _damaged(name, "it is cut short or corrupted") from None
    if not isinstance(envelope, dict) or envelope.get("format") != FORMAT:
        raise foreign
    match envelope:
        case {"kind": str(kind), "version": int(version), "header": dict(header)}:
            if kind.isprintable():
                lasting = _mapping_of(name) if mapped else None
                arrays = _LazyArrays(data, container, name, lasting)
                return Archive(name, kind, version, header, arrays)
    raise _damaged(name, "its header is incomplete")


def _mapping_of(path: str) -> mmap.mmap | None:
    with suppress(OSError, ValueError), Path(path).open("rb") as file:
        return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    return None


def _check_unpacked_size(container: zipfile.ZipFile, name: str) -> None:
    total = sum(member.file_size for member in container.infolist())
    for what, size, limit in (
        ("it", total, limits.MAX_UNPACKED_BYTES),
        ("its header", container.getinfo(HEADER_MEMBER).file_size, limits.MAX_HEADER_BYTES),
    ):
        if size > limit:
            raise StoredFileError(
                f"{name}: {what} unpacks to more than the limit of {limits.in_megabytes(limit)}"
            )


class _LazyArrays(Mapping[str, np.ndarray]):
    """The arrays of a zip held in memory, each checked and decoded on first use."""

    def __init__(
        self, data: bytes, container: zipfile.ZipFile, name: str, mapping: mmap.mmap | None
    ) -> None:
        self._data = data
        self._lasting = data if mapping is None else mapping
        self._container = container
        self._name = name
        self._lock = threading.Lock()
        names = (name[:-4] for name in container.namelist() if name.endswith(".npy"))
        self._decoded: dict[str, np.ndarray | None] = dict.fromkeys(names)

    def __getitem__(self, key: str) -> np.ndarray:
        with self._lock:
            array = self._decoded[key]
            if array is None:
                try:
                    array = _decode_array(self._member(f"{key}.npy"))
                except (*_ZIP_FAULTS, TypeError) as problem:
                    raise _damaged(self._name, f"array {key!r}: {problem}") from None
                self._decoded[key] = array
            return array

    def _member(self, name: str) -> memoryview:
        """A large member that is not compressed is used where it lies: a copy doubles a model."""
        member = self._container.getinfo(name)
        if member.compress_type != zipfile.ZIP_STORED or member.file_size < _LARGE_MEMBER:
            return memoryview(_read_member(self._container, name))
        names = member.header_offset + _NAME_OFFSET  # after their two lengths
        start = names + sum(struct.unpack_from("<HH", self._data, names - 4))
        content = memoryview(self._data)[start : start + member.file_size]
        if zlib.crc32(content) != member.CRC:
            raise ValueError("its CRC is wrong")
        return memoryview(self._lasting)[start : start + member.file_size]

    def __contains__(self, key: object) -> bool:
        return key in self._decoded

    def __iter__(self) -> Iterator[str]:
        return iter(self._decoded)

    def __len__(self) -> int:
        return len(self._decoded)

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)  # a lock cannot be sent to a worker process


def _add_member(container: zipfile.ZipFile, name: str, data: bytes, compress: bool) -> None:
    member = zipfile.ZipInfo(name)  # dated 1980, so that the bytes do not depend on the clock
    member.create_system = 3
    member.external_attr = 0o644 << 16
    container.writestr(member, data, zipfile.ZIP_DEFLATED if compress else zipfile.ZIP_STORED)


def _read_member(container: zipfile.ZipFile, name: str) -> bytes:
    member = container.getinfo(name)
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError("unknown compression")
    with container.open(member) as file:
        # Never unpack more than the declared size. The extra byte reaches the end and its CRC.
        return file.read(member.file_size + 1)


def _encode_array(key: str, values: np.ndarray) -> bytes:
    array = np.asarray(values, order="C")
    if array.dtype.kind not in "biufcUS":
        raise ValueError(f"array {key!r} holds neither numbers nor text")
    if not _is_finite(array):
        raise ValueError(f"array {key!r} holds NaN or infinity")
    buffer = io.BytesIO()
    np.lib.format.write_array(buffer, array, version=(1, 0), allow_pickle=False)
    return buffer.getvalue()


def _decode_array(data: memoryview) -> np.ndarray:
    start = 10 + int.from_bytes(data[8:10], "little")
    match = _NPY_HEADER.fullmatch(bytes(data[10:start]))
    if data[:8] != b"\x93NUMPY\x01\x00" or match is None:
        raise ValueError("not a plain array")
    dtype = np.dtype(match[1].decode())
    shape = tuple(int(length) for length in match[2].replace(b",", b" ").split())
    if math.prod(shape) * dtype.itemsize != len(data) - start:
        raise ValueError("its shape does not match its size")
    array = np.frombuffer(data, dtype, offset=start).reshape(shape)
    if not array.flags.aligned:  # numba would compile its kernels again for it
        array = np.frombuffer(array.tobytes(), dtype).reshape(shape)
    if not _is_finite(array):
        raise ValueError("it holds NaN or infinity")
    return array


def _is_finite(array: np.ndarray) -> bool:
    return array.dtype.kind not in "fc" or bool(np.isfinite(array).all())


def _finite(text: str) -> float:
    number = float(text)
    if not math.isfinite(number):
        raise ValueError("not a finite number")
    return number


def _plain_number(value: object) -> object:
    if isinstance(value, np.generic):
        return value.item()
    raise TypeError(f"a header cannot hold a {type(value).__name__}")


def _damaged(name: str, cause: object) -> DamagedFileError:
    return DamagedFileError(f"{name}: the file is damaged ({' '.join(str(cause).split())[:200]})")


def refuse_to_replace_other_file(out: PathLike, kind: str) -> None:
    """A slip in --out must not cost a model or a speaker, nor be found after hours of work."""
    if Path(out).is_dir():
        raise StoredFileError(f"{out}: is a folder, not a file")
    require_writable(out)
    try:
        existing = archive_kind(out) if Path(out).is_file() else kind
    except StoredFileError:
        return
    if existing != kind:
        raise StoredFileError(f"{out}: is a {existing} file, and is not replaced by a {kind} file")
