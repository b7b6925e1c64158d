"""Where the templates come from: files, folders and a home."""

from collections.abc import Hashable, Iterable, Sequence
from os import PathLike as OsPath
from pathlib import Path
from typing import Any

from recognizer.errors import TextFileError
from recognizer.files.disk import PathLike, version_of
from recognizer.home.home import Home, home_at
from recognizer.home.house import House
from recognizer.sentences.layout import files_in_layout, yaml_files_in

Source = PathLike | Home | House
Sources = Source | Iterable[Source]


def as_given(sources: Sources) -> list[Source]:
    return [sources] if isinstance(sources, str | OsPath | Home | House) else list(sources)


def with_home(sentences: Sources | None, home: PathLike | None) -> Sources | None:
    return sentences if home is None else [home_at(home), *as_given(sentences or ())]


def house_in(sources: Sources) -> House | None:
    homes = (each for each in as_given(sources) if isinstance(each, Home | House))
    return home.house() if isinstance(home := next(homes, None), Home) else home


def name_of(sources: Sources) -> str:
    return ", ".join("the house" if isinstance(x, House) else str(x) for x in as_given(sources))


def template_files(sources: Sources) -> list[PathLike]:
    """Each file once. A folder stands for all the YAML files in and under it, by name."""
    files: dict[Path, PathLike] = {}
    for source in as_given(sources):
        for path in () if isinstance(source, Home | House) else _files_of(source):
            files.setdefault(Path(path).absolute(), path)
    return list(files.values())


def versions_of(sources: Sources) -> dict[Any, Hashable]:
    """Changes whenever any source does. A file that is not there has None."""
    homes = {each: each.version() for each in as_given(sources) if isinstance(each, Home)}
    return {**homes, **{path: version_of(path) for path in template_files(sources)}}


def _files_of(source: PathLike) -> Sequence[PathLike]:
    if laid_out := files_in_layout(Path(source)):
        return laid_out
    if not Path(source).is_dir():
        return [source]
    if not (found := yaml_files_in(Path(source))):
        raise TextFileError(f"{source}: holds no .yaml file of sentence templates")
    return found
