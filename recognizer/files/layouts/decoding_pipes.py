"""The lines of a `wav.scp` that only decode one file. They are read, and never run."""

import re
import shlex
from pathlib import PurePosixPath

_SHELL = re.compile(r"[|;&<>`$*?\n]")
_FLAC = re.compile(r"-[cdsF]+|--(decode|stdout|silent|totally-silent|decode-through-errors)")
_SPH2PIPE_VALUES = {"-f": "wav|rif|sph", "-c": "[12]"}
# These change how the samples are stored, and not what they say.
_SOX_VALUES = {"-t": r"(?!raw$)\w+", "-r": r"[0-9.]+k?", "-b": "[0-9]+", "-c": "1", "-e": r"[\w-]+"}
_SOX_FLAGS = re.compile(r"-[qGRD]|-V[0-9]?")

Decoded = tuple[str, int | None]  # a file, and its channel from 0; None stands for all


def decoded_by(line: str) -> Decoded | None:
    """None if the pipe may do anything else, such as change the speed or cut a stretch."""
    command = line.removesuffix("|")
    try:
        program, *arguments = shlex.split(command)
    except ValueError:
        return None
    read = {"flac": _flac, "sph2pipe": _sph2pipe, "sox": _sox}.get(PurePosixPath(program).name)
    return read(arguments) if read and not _SHELL.search(command) else None


def _flac(arguments: list[str]) -> Decoded | None:
    others = [each for each in arguments if not _FLAC.fullmatch(each)]
    decodes = any(re.fullmatch(r"-\w*d\w*|--decode", each) for each in arguments)
    return _one_file(others, None) if decodes else None


def _sph2pipe(arguments: list[str]) -> Decoded | None:
    values, others = _options(arguments, _SPH2PIPE_VALUES)
    channel = int(values["-c"]) - 1 if "-c" in values else None
    return _one_file([each for each in others if each != "-p"], channel)


def _sox(arguments: list[str]) -> Decoded | None:
    if "-" not in arguments:
        return None
    files, effects = arguments[: (out := arguments.index("-"))], " ".join(arguments[out + 1 :])
    files = [each for each in files if not _SOX_FLAGS.fullmatch(each)]
    others = _options(files, _SOX_VALUES)[1]
    harmless = re.fullmatch(r"(?:remix ([1-9]) ?|rate [0-9.]+k? ?|channels 1 ?)*", effects)
    # An option before the file overrides its header, unless it only names the type.
    if not (harmless and others) or set(files[: files.index(others[0]) : 2]) - {"-t"}:
        return None
    return _one_file(others, int(harmless[1]) - 1 if harmless[1] else None)


def _options(arguments: list[str], known: dict[str, str]) -> tuple[dict[str, str], list[str]]:
    """The known options with their values, and the other arguments."""
    values, others, left = {}, [], list(arguments)
    while left:
        if (each := left.pop(0)) in known and left and re.fullmatch(known[each], left[0]):
            values[each] = left.pop(0)
        else:
            others.append(each)
    return values, others


def _one_file(arguments: list[str], channel: int | None) -> Decoded | None:
    is_file = len(arguments) == 1 and not arguments[0].startswith("-")
    return (arguments[0], channel) if is_file else None
