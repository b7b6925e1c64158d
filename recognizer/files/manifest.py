"""Lists of recordings and their words: a manifest, or a folder named after the words."""

import csv
import io
import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from recognizer.errors import TextFileError
from recognizer.files.disk import PathLike, explain
from recognizer.files.text import read_text, unquote

AUDIO_SUFFIXES = frozenset(
    {".wav", ".wave", ".w64", ".flac", ".ogg", ".oga", ".opus", ".mp3", ".m4a", ".mp4", ".aac"}
    | {".webm", ".weba", ".mka", ".aif", ".aiff", ".au", ".caf", ".sph", ".wma", ".amr", ".3gp"}
)
MANIFEST_SUFFIXES = frozenset({".tsv", ".csv"})

_DELIMITERS = "\t,;|"
_HEADER_WITHIN_LINES = 20  # a title and a few notes may stand above it
_TAKE_NUMBER = re.compile(r"(?<=[^\W_])(?:[ _-]+\d+)?(?: ?\(\d+\))?$")


@dataclass(frozen=True)
class Recording:
    """An audio file and its words. `columns` is its whole manifest row, by lower-case header."""

    path: Path
    text: str
    speaker: str = ""
    columns: Mapping[str, str] = field(default_factory=dict, hash=False)


def read_manifest(path: PathLike, *, need_text: bool = True) -> list[Recording]:
    """The rows of a table with `path`, `text` and perhaps `speaker` in its header."""
    lines = read_text(path).split("\n")
    header = _find_header(lines)
    if header is None:
        wanted = "the columns 'path' and 'text'" if need_text else "the column 'path'"
        raise TextFileError(f"{path}: not a manifest: no header line names {wanted}")
    header_line, delimiter, names = header
    if need_text and "text" not in names:
        raise TextFileError(f"{path}, line {header_line}: the header has no column 'text'")
    for name in ("path", "text", "speaker"):
        if names.count(name) > 1:
            raise TextFileError(f"{path}, line {header_line}: two columns are named {name!r}")

    folder = Path(path).parent
    recordings = []
    for number, cells in _rows(lines, header_line, delimiter, str(path)):
        if not any(cells) or [cell.lower() for cell in cells] == names:
            continue  # joined manifests repeat their header
        where = f"{path}, line {number}"
        if any(cells[len(names) :]):
            raise TextFileError(f"{where}: has more cells than the header (a stray {delimiter!r}?)")
        row = dict.fromkeys(names, "") | dict(zip(names, cells, strict=False))
        for name in ("path", "text") if need_text else ("path",):
            if not row[name]:
                raise TextFileError(f"{where}: the {name} is missing")
        text = " ".join(row.get("text", "").split())
        recordings.append(
            Recording(_locate(folder, row["path"]), text, row.get("speaker", ""), row)
        )
    if not recordings:
        raise TextFileError(f"{path}: lists no recordings")
    return recordings


def read_recordings(path: PathLike) -> list[Recording]:
    """A manifest's rows, or a folder's audio files with the words that their names give.

    `yes.wav`, `yes_2.wav`, `yes (2).wav` and `yes/anything.wav` all say "yes".
    """
    folder = Path(path)
    if not _is_folder(folder):
        if folder.suffix.lower() in AUDIO_SUFFIXES:
            raise TextFileError(f"{path}: expected a manifest or a folder, not one recording")
        return read_manifest(path)
    recordings = []
    for file in _audio_files(folder):
        subfolders = file.relative_to(folder).parts[:-1]
        name = subfolders[0] if subfolders else _TAKE_NUMBER.sub("", file.stem)
        recordings.append(Recording(file, " ".join(name.replace("_", " ").split())))
    return recordings


def list_audio(path: PathLike) -> list[Path]:
    """The audio files that a file, folder or manifest stands for.

    A file that is missing or is not audio is returned as it is, so that reading it reports it.
    """
    path = Path(path)
    if _is_folder(path):
        return _audio_files(path)
    if _is_manifest(path):
        return [recording.path for recording in read_manifest(path, need_text=False)]
    return [path]


def _is_folder(path: Path) -> bool:
    return os.path.isdir(path)  # noqa: PTH112 (Path.is_dir raises on a name that is too long)


def _is_manifest(path: Path) -> bool:
    suffix = path.suffix.lower()
    # A pipe can be read only once, so it is never looked into.
    if suffix in AUDIO_SUFFIXES or str(path) == "-" or not os.path.isfile(path):  # noqa: PTH113
        return False
    if suffix in MANIFEST_SUFFIXES:
        return True
    try:
        return _find_header(read_text(path).split("\n")) is not None
    except TextFileError:
        return False


def _audio_files(folder: Path) -> list[Path]:
    def refuse(problem: OSError) -> None:
        raise TextFileError(f"{problem.filename}: {explain(problem)}")

    files, visited = [], set()
    for parent, subfolders, names in os.walk(folder, onerror=refuse, followlinks=True):
        if os.path.realpath(parent) in visited:  # a link may lead back to a folder above it
            subfolders.clear()
            continue
        visited.add(os.path.realpath(parent))
        subfolders[:] = sorted(
            name for name in subfolders if not name.startswith((".", "__MACOSX"))
        )
        files += [Path(parent, name) for name in names if not name.startswith(".")]
    audio = sorted(file for file in files if file.suffix.lower() in AUDIO_SUFFIXES)
    if not audio:
        raise TextFileError(f"{folder}: the folder holds no audio files")
    return audio


def _find_header(lines: list[str]) -> tuple[int, str, list[str]] | None:
    """The header's line number, the delimiter that it uses, and its lower-case names."""
    for number, line in enumerate(lines[:_HEADER_WITHIN_LINES], 1):
        for delimiter in _DELIMITERS:
            cells = next(csv.reader([line[:10_000]], delimiter=delimiter, skipinitialspace=True))
            names = [cell.strip().lower() for cell in cells]
            if "path" in names:
                return number, delimiter, names
    return None


def _rows(
    lines: list[str], header_line: int, delimiter: str, name: str
) -> Iterator[tuple[int, list[str]]]:
    """Each row below the header, with its line number."""
    body = lines[header_line:]
    if delimiter == "\t":
        # Tab-separated files are seldom quoted, so a quote that is never closed is only text.
        for number, line in enumerate(body, header_line + 1):
            yield number, [unquote(cell) for cell in line.split("\t")]
        return
    reader = csv.reader(
        io.StringIO("\n".join(body)), delimiter=delimiter, skipinitialspace=True, strict=True
    )
    number = header_line + 1
    try:
        for cells in reader:
            yield number, [cell.strip() for cell in cells]
            number = header_line + reader.line_num + 1
    except csv.Error:
        raise TextFileError(
            f"{name}, line {number}: a quoted cell is not closed properly"
        ) from None


def _locate(folder: Path, written: str) -> Path:
    path = folder / written.replace("\\", "/")
    return path.absolute() if str(path) == "-" else path  # a file, not standard input
