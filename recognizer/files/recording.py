"""A recording with its words, and a corpus of them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path


@dataclass(frozen=True)
class Stretch:
    """Part of an audio file, in seconds. An infinite `end` is the file's."""

    path: Path
    start: float
    end: float
    channel: int | None = None  # from 0; otherwise all are mixed

    def __str__(self) -> str:
        channel = "" if self.channel is None else f", channel {self.channel}"
        return f"{self.path} [{self.start:.10g} to {self.end:.10g} s{channel}]"


Source = Path | Stretch


@dataclass(frozen=True)
class Recording:
    """An audio file, or the `span` of seconds in one, and its words.

    `columns` is its whole manifest row, by lower-case header.
    """

    path: Path
    text: str
    speaker: str = ""
    columns: Mapping[str, str] = field(default_factory=dict, hash=False)
    span: tuple[float, float] | None = None
    channel: int | None = None

    @property
    def source(self) -> Source:
        """What to read, and to name in a message. Several recordings may share one `path`."""
        if self.span is None and self.channel is None:
            return self.path
        return Stretch(self.path, *(self.span or (0.0, math.inf)), self.channel)


@dataclass
class Corpus:
    """`skipped` has a message for each entry that gave no recording."""

    layout: str
    recordings: list[Recording] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)
