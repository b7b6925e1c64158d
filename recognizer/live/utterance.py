"""What the end-pointer finds."""

from dataclasses import dataclass

from recognizer.audio.clip import Segment
from recognizer.search.word_graph import Route


@dataclass(frozen=True)
class Speech:
    """Speech without a silence in it, or one sentence of the graph. Times are in seconds."""

    start: float
    end: float
    level: float  # of its peak, in decibels
    audible: float  # how long it stays near that peak
    route: Route  # through the graph; none if talk explains the speech better
    clip: Segment  # with padding, which stops short of any neighbour
    is_taught: bool = False  # its words have states of their own
    is_brief_word: bool = False  # and so few that it might be taken for a stray click

    @property
    def seconds(self) -> float:
        return self.end - self.start

    @property
    def word_count(self) -> int:
        return sum(arc.word is not None for arc in self.route)


@dataclass(frozen=True)
class Utterance:
    """What is said between two pauses. Inside talk, each spotted sentence is one."""

    parts: tuple[Speech, ...]
    whole_parts: tuple[Speech, ...]  # without false starts and clicks, unless nothing else is left
    clip: Segment

    @property
    def level(self) -> float:
        return max(part.level for part in self.parts)
