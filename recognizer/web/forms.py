"""Reading the fields of the current request. None of them is ever taken for a path."""

from typing import TypeVar

from flask import abort, request

from recognizer.audio.clip import Audio
from recognizer.audio.reading import read_audio
from recognizer.files.text import decode_text
from recognizer.limits import MAX_WORD_CHARACTERS
from recognizer.web.guards import MAX_RECORDINGS

Number = TypeVar("Number", int, float)


def expect_only(*known: str) -> None:
    """A misspelt field must not pass for an absent one."""
    if request.mimetype not in ("multipart/form-data", "application/x-www-form-urlencoded"):
        abort(400, f"send a multipart form; its fields are {', '.join(known)}")
    if unknown := {*request.form, *request.files} - set(known):
        abort(400, f"unknown field {min(unknown)[:60]!r}; the fields are {', '.join(known)}")


def word_list() -> str:
    """The text of `words`, which may come as a field or as a file."""
    if "words" in request.files:
        return decode_text(request.files["words"].read(), name="word list")
    if "words" not in request.form:
        abort(400, "words: is missing; send one word or short phrase on each line")
    return request.form["words"]


def number(field: str, default: Number, least: Number, most: Number) -> Number:
    """A number of the same type as its default."""
    value = request.form.get(field, type=type(default)) if field in request.form else default
    if value is None or not least <= value <= most:
        kind = "a whole number" if isinstance(default, int) else "a number"
        abort(400, f"{field}: expected {kind} from {least:g} to {most:g}")
    return value


def choice(field: str, default: str, known: list[str]) -> str:
    value = request.form.get(field, default)
    if value not in known:
        abort(400, f"{field}: expected one of {', '.join(known)}")
    return value


def speaker_file() -> bytes | None:
    return next(iter(_uploads("speaker")), None)


def clip() -> Audio:
    uploads = _uploads("audio")
    if len(uploads) != 1:
        abort(400, f"audio: expected one file, not {len(uploads)}")
    return read_audio(uploads[0], name=(request.files["audio"].filename or "audio")[:100])


def recordings(least: int = 1) -> list[tuple[bytes, str]]:
    """Each `audio` file with the `text` in the same place."""
    uploads = _uploads("audio")
    if not least <= len(uploads) <= MAX_RECORDINGS:
        abort(400, f"audio: expected {least} to {MAX_RECORDINGS} files, not {len(uploads)}")
    return list(zip(uploads, texts("text", len(uploads), "files"), strict=True))


def texts(field: str, count: int, of_what: str) -> list[str]:
    given = request.form.getlist(field)
    if len(given) != count:
        abort(400, f"{field}: expected one for each of the {count} {of_what}, not {len(given)}")
    if not all(len(text) <= MAX_WORD_CHARACTERS for text in given):
        abort(400, f"{field}: longer than the limit of {MAX_WORD_CHARACTERS} characters")
    return given


def whole_numbers(field: str) -> list[int]:
    given = request.form.getlist(field, type=int)
    if len(given) < len(request.form.getlist(field)):
        abort(400, f"{field}: expected whole numbers")
    return given


def required_speaker_file() -> bytes:
    if (content := speaker_file()) is None:
        abort(400, "speaker: is missing; send a speaker file")
    return content


def _uploads(field: str) -> list[bytes]:
    if field in request.form:
        abort(400, f"{field}: send the file's content, not its name (with curl, {field}=@FILE)")
    return [upload.read() for upload in request.files.getlist(field)]
