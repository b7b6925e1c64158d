"""Telling the page when a word has been said. The page sends what it has heard, again and again."""

from itertools import chain
from typing import Any

from recognizer.audio.clip import Audio
from recognizer.decoding.vocabulary import Vocabulary
from recognizer.live.endpointer import Endpointer
from recognizer.live.settings import TAKES
from recognizer.recognition.recognizer import Recognizer, Result
from recognizer.search.compiler import Filler

_LONGEST_UNKNOWN = 3.0  # seconds: longer speech that is not in the list is talk


def commands_in(
    recognizer: Recognizer, audio: Audio, after: float, ended: bool
) -> tuple[list[Result], list[dict[str, Any]], float]:
    """A stream's results and attempts `after` so many seconds, and up to when that is all."""
    stream = recognizer.stream(audio.rate)
    results, heard = stream.feed(audio.samples), stream.attempts
    if ended:
        results, heard = results + stream.finish(), heard + stream.attempts
    results = [each for each in results if (each.start + each.end) / 2 > after]
    attempts = [
        {"word": result.word, "start": clip.start, "end": clip.end}
        for clip, result in heard
        if (clip.start + clip.end) / 2 > after
    ]
    ends = [*(each.end for each in results), *(clip.end for clip, _ in heard)]
    return results, attempts, max(after, stream.settled, *ends)


def first_take(
    vocabulary: Vocabulary, audio: Audio, after: float, level: float, ended: bool
) -> dict[str, Any]:
    """The first word that comes `after` so many seconds, and is not faint beside `level`.

    It need not be understood: the voice may be one that has to be enrolled first.
    """
    graph = vocabulary.state_graph(Filler.TALK_AFTER_A_PAUSE)
    endpointer = Endpointer(vocabulary.model, graph, audio.rate, TAKES)
    for utterance in chain(
        endpointer.feed(audio.samples[:, None]), endpointer.finish() if ended else ()
    ):
        parts = utterance.whole_parts
        is_talk = sum(part.seconds for part in parts if not part.route) > _LONGEST_UNKNOWN
        is_past = (parts[0].start + parts[-1].end) / 2 < after
        if is_past or is_talk or utterance.level < level - TAKES.faint:
            continue
        is_listed = all(part.route for part in parts)
        first, last = (parts[0].clip, parts[-1].clip) if is_listed else [utterance.clip] * 2
        return {
            "speech": {"start": first.start, "end": last.end},
            "settled": last.end,
            "level": utterance.level if is_listed else level,
        }
    return {"speech": None, "settled": max(endpointer.settled, after), "level": level}
