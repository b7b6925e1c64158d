"""isoword recognize"""

import json
import logging
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any
from uuid import UUID, uuid4

from recognizer.cli.batches import can_be_shared, in_workers
from recognizer.cli.labels import add_label_options, write_labels
from recognizer.cli.options import add_jobs, add_recognition
from recognizer.errors import IsowordError
from recognizer.files.disk import PathLike
from recognizer.files.encodings import text_encoding
from recognizer.files.manifest import list_audio
from recognizer.home.home import is_url
from recognizer.recognition.recognizer import Recognizer, Result
from recognizer.runtime.kernels import brief_job
from recognizer.sentences.sources import as_given
from recognizer.workers.pool import all_cores

logger = logging.getLogger(__name__)

NO_WORD = "<none>"
# With fewer, workers would take longer to load the model than they save.
_CLIPS_FOR_WORKERS, _LONG_FILES_FOR_WORKERS = 300, 8

_File = PathLike | tuple[str, IsowordError]  # an argument that names none keeps its place too
_workers_recognizer: dict[UUID, Recognizer] = {}


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "audio", nargs="+", metavar="AUDIO", help="a file, folder or manifest; - is standard input"
    )
    add_recognition(parser)
    parser.add_argument("--split", action="store_true", help="find each word that stands apart")
    add_spot(parser)
    add_label_options(parser)
    add_jobs(parser)


def add_spot(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--spot", action="store_true", help="find the words inside running speech too"
    )


def run(options: Namespace) -> int:
    with brief_job():  # opening a model file tries it on three frames
        recognizer = build_recognizer(options)
    if options.labels or options.out:
        return write_labels(recognizer, options)
    files: list[_File] = []
    for argument in options.audio:
        try:
            # A file keeps the spelling it was given in, so a script can find its line.
            files += [argument if path == Path(argument) else path for path in list_audio(argument)]
        except IsowordError as problem:
            files.append((argument, problem))
    if (jobs := _jobs_for(files, options)) > 1:
        failures = in_workers(partial(_recognize_in_worker, uuid4(), options), files, jobs)
    else:
        with brief_job() if len(files) == 1 else nullcontext():
            failures = _recognize(recognizer, options, files)
    return 1 if failures else 0


def _jobs_for(files: Sequence[_File], options: Namespace) -> int:
    least = _LONG_FILES_FOR_WORKERS if options.split or options.spot else _CLIPS_FOR_WORKERS
    if len(files) < (2 if options.jobs else least):
        return 1
    speakers = options.speaker if isinstance(options.speaker, list) else [options.speaker]
    templates = as_given(options.sentences or ())
    house = None if is_url(options.home) else options.home
    named = [options.words, *templates, house, options.lexicon, options.model, *speakers]
    return (options.jobs or all_cores()) if can_be_shared([*named, *files]) else 1


def _recognize_in_worker(run: UUID, options: Namespace, files: Sequence[_File]) -> int:
    with text_encoding(options.encoding):
        if run not in _workers_recognizer:
            _workers_recognizer.clear()
            logging.disable()  # the main process has given the word list's warnings
            try:
                _workers_recognizer[run] = build_recognizer(options)
            finally:
                logging.disable(logging.NOTSET)
        return _recognize(_workers_recognizer[run], options, files)


def _recognize(recognizer: Recognizer, options: Namespace, files: Sequence[_File]) -> int:
    """Returns how many failed."""
    failures = 0
    for path in files:
        try:
            if isinstance(path, tuple):
                path, fault = path
                raise fault
            if options.split or options.spot:
                for result in recognizer.recognize_all(path, spot=options.spot):
                    print_result(str(path), result, options, timed=True)
            else:
                print_result(str(path), recognizer.recognize(path), options, timed=False)
        except IsowordError as problem:
            failures += 1
            _report(str(path), problem, options)
    return failures


def build_recognizer(options: Namespace) -> Recognizer:
    return Recognizer(**recognizer_arguments(options))


def recognizer_arguments(options: Namespace) -> dict[str, Any]:
    names = ["words", "sentences", "speaker", "model", "lexicon", "top", "only_speaker"]
    names += ["threshold", "thresholds", "home"]
    return {name: value for name in names if (value := getattr(options, name, None)) is not None}


def print_result(
    path: str, result: Result, options: Namespace, *, timed: bool, more: dict | None = None
) -> None:
    """`more` has further fields for JSON."""
    if options.json:
        print(
            json.dumps({"path": path, **asdict(result), **(more or {})}, ensure_ascii=False),
            flush=True,
        )
        return
    cells = [path, result.word or NO_WORD, f"{result.confidence:.3f}"]
    if timed:
        cells += [f"{result.start:.2f}", f"{result.end:.2f}"]
    if isinstance(options.speaker, list):
        cells.append(result.speaker or NO_WORD)
    if options.top:
        for other in result.alternatives[result.word is not None :]:
            cells += [other.word, f"{other.confidence:.3f}"]
    print("\t".join(cells), flush=True)


def _report(path: str, problem: IsowordError, options: Namespace) -> None:
    logger.error("%s", problem)
    if options.json:
        print(json.dumps({"path": path, "error": str(problem)}, ensure_ascii=False), flush=True)
