"""Which files hold the templates."""

from collections.abc import Iterable
from os import PathLike as OsPath
from pathlib import Path

from recognizer.errors import TextFileError
from recognizer.files.disk import PathLike

Sources = PathLike | Iterable[PathLike]  # files and folders


def as_given(sources: Sources) -> list[PathLike]:
    return [sources] if isinstance(sources, str | OsPath) else list(sources)


def template_files(sources: Sources) -> list[PathLike]:
    """Each file once. A folder stands for all the YAML files in and under it, by name."""
    files: dict[Path, PathLike] = {}
    for source in as_given(sources):
        for path in _yaml_files_in(Path(source)) if Path(source).is_dir() else [source]:
            files.setdefault(Path(path).absolute(), path)
    return list(files.values())


def _yaml_files_in(folder: Path) -> list[PathLike]:
    found: list[PathLike] = [
        path
        for path in sorted(folder.rglob("*"))
        if path.suffix.lower() in (".yaml", ".yml")
        and not any(part.startswith(".") for part in path.relative_to(folder).parts)
    ]
    if not found:
        raise TextFileError(f"{folder}: holds no .yaml file of sentence templates")
    return found
