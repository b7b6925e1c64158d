"""What several commands do with their options."""

import sys
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from recognizer.errors import StoredFileError, TextFileError
from recognizer.files.archive import archive_kind
from recognizer.files.manifest import Recording, read_recordings
from recognizer.hmm.model import AcousticModel
from recognizer.lexicon.lexicon import Lexicon


def lexicon_for(model: AcousticModel, options: Namespace) -> Lexicon:
    return model.lexicon.with_file(options.lexicon) if options.lexicon else model.lexicon


def recordings_of(source: str, only: str | None) -> list[Recording]:
    recordings = read_recordings(source)
    chosen = [each for each in recordings if only in (None, each.speaker)]
    if not chosen:
        speakers = ", ".join(sorted({each.speaker for each in recordings})[:20]) or "none"
        raise TextFileError(f"{source}: has no speaker {only!r}; its speakers are {speakers}")
    return chosen


def refuse_to_replace_other_file(out: str, kind: str) -> None:
    """A slip in --out must not cost a model or a speaker, nor be found after hours of work."""
    if Path(out).is_dir():
        raise StoredFileError(f"{out}: is a folder, not a file")
    try:
        existing = archive_kind(out) if Path(out).is_file() else kind
    except StoredFileError:
        return
    if existing != kind:
        raise StoredFileError(f"{out}: is a {existing} file, and is not replaced by a {kind} file")


def progress_bar(outputs: Iterator[Any], total: int) -> Iterator[Any]:
    """On a terminal only: a log has the line that each step writes."""
    from tqdm import tqdm

    return iter(tqdm(outputs, total=total, leave=False, disable=not sys.stderr.isatty()))
