"""The rows of a word list or lexicon: a word, and perhaps its phones in a second column."""

import csv
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from recognizer.errors import TextFileError
from recognizer.files.text import unquote

_WORD_TITLES = ("word", "words", "text")
_PHONE_TITLES = ("pronunciation", "pronunciations", "phones", "phonemes")
_HEADER_WITHIN_LINES = 20  # a title and a few notes may stand above it
_COMMENT = re.compile(r";;;|#+(?:\s|$)")

_Line = tuple[int, str]


@dataclass(frozen=True)
class Row:
    """`where` names the file and the line. The pronunciations are as they were typed."""

    where: str
    word: str
    pronunciations: list[str]


def rows(lines: Iterable[str], name: str) -> Iterator[Row]:
    """The rows that hold something, split at tabs or at a spreadsheet's commas or semicolons."""
    numbered = [
        (number, line.rstrip("\r\n"))
        for number, line in enumerate(lines, 1)
        if line.strip() and not _COMMENT.match(line)
    ]
    for index, (_, line) in enumerate(numbered[:_HEADER_WITHIN_LINES]):
        for delimiter in "\t,;":
            titles = [unquote(cell).lower() for cell in line.split(delimiter)]
            words = [column for column, title in enumerate(titles) if title in _WORD_TITLES]
            phones = [column for column, title in enumerate(titles) if title in _PHONE_TITLES]
            if words and phones:
                body = [below for below in numbered[index:] if below[1] != line]
                return _split(body, name, delimiter, [words[0], *phones])
    return _split(numbered, name, _delimiter([line for _, line in numbered]), None)


def _split(
    lines: list[_Line], name: str, delimiter: str, columns: list[int] | None
) -> Iterator[Row]:
    """`columns` are the word's and the phones', if a header has named them."""
    for number, line in lines:
        where = f"{name}, line {number}"
        cells = _cells(line, delimiter, where)
        if columns is not None:
            cells = [cells[column] if column < len(cells) else "" for column in columns]
        if any(cells):
            if not cells[0]:
                raise TextFileError(f"{where}: the word's column is empty")
            yield Row(where, cells[0], [cell for cell in cells[1:] if cell])


def _delimiter(lines: list[str]) -> str:
    """A comma may belong to a phrase or a number. It divides columns only if every row has one."""
    if not any("\t" in line for line in lines):
        for delimiter in ";,":
            dividing = re.compile(rf"{delimiter}(?! |[0-9]{{3}})")
            if all(dividing.search(line) for line in lines):
                return delimiter
    return "\t"


def _cells(line: str, delimiter: str, where: str) -> list[str]:
    if delimiter == "\t":
        return [unquote(cell) for cell in line.split("\t")]
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        raise TextFileError(f"{where}: a quoted cell is not closed properly") from None
    return [cell.strip() for cell in cells]
