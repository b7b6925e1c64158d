"""Finding end points in a stream: the search tells words from talk and silence, frame by frame.

The stream is heard in steps. Each step analyses the last second or so as a clip, and gives its
newest frames to the search. Where the steps fall depends on the sound alone, not on the sizes of
the blocks that bring it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from recognizer.decoding.own_states import brief_words, own_words
from recognizer.hmm.model import AcousticModel
from recognizer.lexicon.spelling import label
from recognizer.limits import MAX_SEGMENT_SECONDS
from recognizer.live.audio_buffer import AudioBuffer
from recognizer.live.live_search import LiveSearch, PathSegment
from recognizer.live.settings import LiveSettings
from recognizer.live.utterance import Speech, Utterance
from recognizer.live.window_scores import silence_scores, window_scores
from recognizer.search.state_graph import StateGraph
from recognizer.search.word_graph import Arc


class Endpointer:
    """Memory and look-ahead are bounded: speech that never pauses is cut."""

    def __init__(
        self, model: AcousticModel, graph: StateGraph, rate: int, settings: LiveSettings
    ) -> None:
        self._settings, self._spotting = settings, settings.spotting
        self._frame_seconds = model.front_end.frame_seconds
        self._buffer = AudioBuffer(rate, self._frame_seconds)
        self._listen_with(model, graph)
        self._pause, self._padding = self._frames(settings.pause), self._frames(settings.padding)
        self._quiet_ahead = 0  # frames after the search's last that are known to be quiet
        self._step = self._usual_step
        self._peaks: dict[PathSegment, float] = {}  # of the segments that were last looked at
        self._done = 0  # all speech before this frame has been given out
        self._undecided: int | None = None  # where the speech begins that has not

    @property
    def settled(self) -> float:
        """The time before which nothing more will be found, in seconds."""
        frame = self._search.frame if self._undecided is None else self._undecided
        return frame * self._frame_seconds

    def use(self, model: AcousticModel, graph: StateGraph) -> None:
        """Search another graph from now on. Speech that is under way is heard again."""
        frame = max(round(self.settled / self._frame_seconds) - self._pause, self._done)
        self._listen_with(model, graph)
        self._search.restart(frame)

    def _listen_with(self, model: AcousticModel, graph: StateGraph) -> None:
        self._model, self._search = model, LiveSearch(model, graph, self._settings)
        own, brief = own_words(model, live=True), brief_words(model)
        texts = {arc: label(arc.word.text) for arc in graph.words.arcs if own and arc.word}
        self._taught = {arc for arc, text in texts.items() if text in own}
        self._brief = {arc for arc, text in texts.items() if text in brief}
        step = self._settings.brief_step if self._brief else self._settings.step
        self._usual_step = self._frames(step)

    def feed(self, samples: np.ndarray) -> Iterator[Utterance]:
        """The utterances that end with these float32 samples (n, channels)."""
        for first in range(0, len(samples), self._buffer.rate):  # the buffer need not hold them all
            self._buffer.append(samples[first : first + self._buffer.rate].copy())
            ahead = self._frames(self._settings.look_ahead)
            while (end := self._search.frame + self._step) + ahead <= self._buffer.frames:
                self._hear(end, end + ahead)
                yield from self._finished()

    def finish(self) -> Iterator[Utterance]:
        """The utterances that the end of the stream ends."""
        if self._search.frame < self._buffer.frames:
            self._hear(self._buffer.frames, self._buffer.frames)
        if self._buffer.frames:
            wait = self._search.settings.longest_pause + 2 * self._pause
            self._search.advance(silence_scores(self._model, wait, self._settings))
            yield from self._finished()

    def _hear(self, end: int, horizon: int) -> None:
        """Search up to the frame `end`, knowing the sound up to `horizon`."""
        buffer, search = self._buffer, self._search
        buffer.measure(horizon)
        is_silent = (buffer.over_room(search.frame, horizon) > self._settings.active).sum() < 3
        if is_silent and self._undecided is None:
            search.restart(end)  # nothing happens, so the work can be saved
            return
        first = max(horizon - self._frames(self._settings.window), 0)
        start, peak = search.frame, _peak(buffer.levels(first, horizon))
        quiet = buffer.levels(start, horizon) < self._least_level(peak, self._settings.faint)
        quiet |= buffer.over_room(start, horizon) < self._settings.active
        quiet, ahead = np.split(quiet, [end - start])
        self._quiet_ahead = len(ahead) if (~ahead).sum() <= 1 else 0
        window = buffer.cut(first, horizon).audio
        new = slice(start - first, end - first)
        search.advance(window_scores(self._model, window, new, quiet, self._settings))

    def _finished(self) -> Iterator[Utterance]:
        """Give out what has ended, choose the next step, and forget what is past."""
        now, search, settings = self._search.frame, self._search, self._settings
        path = search.segments()
        segments = [segment for segment in path if segment.start >= self._done]
        if self._spotting:
            groups = [[each] for each in segments if each.route]
        else:
            groups = self._between_pauses(self._foreground(segments))
        while groups and self._has_ended(groups[0], is_last=len(groups) == 1):
            group = groups.pop(0)
            if not groups:
                search.give_up()  # or what comes next could join what has been answered
            yield self._utterance(group, groups[0][0].start if groups else now)

        self._undecided, self._step = None, self._usual_step
        if groups:
            self._undecided, quiet = groups[0][0].start, now - groups[0][-1].end
            if quiet and quiet < (pause := self._pause_after(groups[0])):
                wait = pause - quiet - self._quiet_ahead
                self._step = max(wait, self._frames(self._settings.least_step))
        elif segments and (segments[-1].end == now or search.may_go_on):
            self._undecided = segments[-1].start
        talk = sum(each.end - each.start for each in path if not each.route and each.end < now)
        is_listed = any(segment.route for segment in segments) or search.may_go_on
        is_in_talk = talk > self._frames(settings.long_talk) and not (self._spotting or is_listed)
        if is_in_talk and self._step == self._usual_step:
            self._step *= 2  # no command is near, so the work can be saved
        # The best path may yet change its mind about the last moments.
        past = round(self.settled / self._frame_seconds) - self._frames(self._settings.window)
        search.forget(past)
        self._buffer.forget(past - self._padding)

    def _has_ended(self, group: list[PathSegment], *, is_last: bool) -> bool:
        search = self._search
        if search.frame - group[0].start >= self._frames(MAX_SEGMENT_SECONDS):
            return True
        quiet = search.frame - group[-1].end
        if is_last and (not quiet or quiet + self._quiet_ahead < self._pause_after(group)):
            return False
        is_whole = is_last and group[-1].route
        patience = self._frames(self._settings.patience)
        return not search.may_go_on or bool(is_whole and quiet >= patience)

    def _pause_after(self, group: list[PathSegment]) -> int:
        is_brief = len(group) == 1 and _says_only(group[0], self._brief)
        return self._frames(self._settings.brief_pause) if is_brief else self._pause

    def _foreground(self, segments: list[PathSegment]) -> list[PathSegment]:
        """Without the background."""
        self._peaks = {s: self._peaks.get(s) or _peak(self._levels(s)) for s in segments}
        least = self._least_level(max(self._peaks.values(), default=0), self._settings.faint)
        taught = {s: peak for s, peak in self._peaks.items() if _says_only(s, self._taught)}
        if taught and (peak := max(taught.values())) == max(self._peaks.values()):
            least = max(least, self._least_level(peak, self._settings.taught_faint))
        return [segment for segment, level in self._peaks.items() if level > least]

    def _least_level(self, peak: float, margin: float) -> float:
        """A faint sound is the speaker's own weak one, unless the background is as loud."""
        faint = peak - margin
        return min(faint, self._buffer.background(faint) + self._settings.over_background)

    def _between_pauses(self, segments: list[PathSegment]) -> list[list[PathSegment]]:
        groups: list[list[PathSegment]] = []
        for segment in segments:
            if not groups or segment.start - groups[-1][-1].end >= self._pause:
                groups.append([])
            groups[-1].append(segment)
        return groups

    def _utterance(self, group: Sequence[PathSegment], limit: int) -> Utterance:
        """`limit` is the frame at which the next speech may begin."""
        parts = self._joined(group)
        wider = max(self._padding, self._frames(self._settings.taught_padding))
        paddings = [
            wider
            if self._taught and (not part.route or _says_only(part, self._taught))
            else self._padding * (not self._spotting)
            for part in parts
        ]
        befores = [self._done, *(part.end for part in parts)]
        afters = [*(part.start for part in parts[1:]), limit]
        bounds = [
            (max(part.start - padding, before), min(part.end + padding, after))
            for part, padding, before, after in zip(parts, paddings, befores, afters, strict=False)
        ]
        self._done = parts[-1].end
        speech = tuple(map(self._speech, parts, bounds))
        return Utterance(speech, self._whole(speech), self._buffer.cut(bounds[0][0], bounds[-1][1]))

    def _speech(self, part: PathSegment, padded: tuple[int, int]) -> Speech:
        levels, seconds = self._levels(part), self._frame_seconds
        peak = _peak(levels)
        heard = np.flatnonzero(levels > peak - self._settings.audible)
        audible = float(heard[-1] + 1 - heard[0]) * seconds if len(heard) else 0.0
        times, clip = (part.start * seconds, part.end * seconds), self._buffer.cut(*padded)
        if self._taught and self._settings.knows_background and not self._spotting:
            background = self._buffer.background(peak - self._settings.taught_faint)
            clip = replace(clip, background_db=background - peak)
        is_taught, is_brief = _says_only(part, self._taught), _says_only(part, self._brief)
        return Speech(*times, peak, audible, part.route, clip, is_taught, is_brief)

    def _whole(self, parts: tuple[Speech, ...]) -> tuple[Speech, ...]:
        (*earlier, last), settings = parts, self._settings
        whole = [
            part for part in earlier if part.audible > settings.false_start or part.is_brief_word
        ]
        if last.audible >= settings.click or last.is_brief_word or not whole:
            whole.append(last)
        return tuple(whole)

    def _joined(self, segments: Sequence[PathSegment]) -> list[PathSegment]:
        """Talk joins whatever is close to it. A sentence stays one if little has joined it."""
        runs, closure = [[segments[0]]], self._frames(self._settings.closure)
        for before, segment in pairwise(segments):
            if (before.route and segment.route) or segment.start - before.end >= closure:
                runs.append([])
            runs[-1].append(segment)
        joined = []
        for run in runs:
            start, end = run[0].start, run[-1].end
            main = max(run, key=lambda segment: segment.end - segment.start)
            rest = (end - start) - (main.end - main.start)
            is_sentence = rest < self._frames(self._settings.false_start)
            joined.append(PathSegment(start, end, main.route if is_sentence else ()))
        return joined

    def _levels(self, segment: PathSegment) -> np.ndarray:
        return self._buffer.levels(segment.start + 1, segment.end + 1)

    def _frames(self, seconds: float) -> int:
        return max(round(seconds / self._frame_seconds), 1)


def _says_only(segment: PathSegment, arcs: set[Arc]) -> bool:
    return bool(segment.route) and all(arc in arcs for arc in segment.route if arc.word)


def _peak(levels: np.ndarray) -> float:
    """The greatest level that outlasts a click."""
    return float(np.sort(levels)[-4:][0]) if len(levels) else -np.inf
