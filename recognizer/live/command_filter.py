"""Which of the speech in a room is meant for the recogniser.

A command stands apart: it is no part of a longer sentence or of halting talk, and it is not far
fainter than the speaker while other people talk. A breath or a false start may come before it, and
another command may follow at once.
"""

from dataclasses import replace

import numpy as np

from recognizer.audio.clip import Segment
from recognizer.decoding.results import Result
from recognizer.decoding.vocabulary import Vocabulary
from recognizer.live.settings import WHOLE_SENTENCE, LiveSettings
from recognizer.live.utterance import Speech, Utterance

_LONGEST_TAUGHT, _FILLED = 6.0, 0.6  # seconds, and the share of them that the word must take
_HALTING = 3  # stretches of talk; after one or two sentences, a command may well come


class CommandFilter:
    """Give it a stream's utterances in order."""

    def __init__(self, settings: LiveSettings) -> None:
        self._settings = settings
        self._speaker = (0.0, -np.inf)  # when the speaker was last understood, and their level
        self._talk = (-np.inf, -np.inf)  # when talk was last heard, and its level
        self._talk_seconds = 0.0  # in the sentence that ended then
        self._lately: list[tuple[float, float, float]] = []  # talk: its end, seconds and level

    def answers(self, utterance: Utterance, vocabulary: Vocabulary) -> list[tuple[Speech, Result]]:
        """One for each command, and one without a word for what stands apart but is not listed."""
        answers: list[tuple[Speech, Result]] = []
        for part in utterance.whole_parts:
            result = vocabulary.recognize(part.clip) if self._may_be_a_command(part) else None
            if result is None or not result.word:
                answers.clear()  # they were the first words of a sentence
                self._note_talk(part)
            if result is not None and not (result.word and self._is_in_a_conversation(part)):
                answers.append((part, result))
        if not any(result.word for _, result in answers):
            answers = self._as_one_word(utterance, vocabulary) or answers
        for part, result in answers:
            if result.word and not part.is_brief_word:
                self._speaker = (part.end, part.level)
        return answers

    def attempts(
        self, utterance: Utterance, answers: list[tuple[Speech, Result]]
    ) -> list[tuple[Segment, Result]]:
        """What may be corrected. A word that is not understood is often cut up, or passed over."""
        parts, clip = utterance.whole_parts, utterance.clip
        if len(answers) > 1 or len(parts) == len(answers) or clip.audio.seconds > _LONGEST_TAUGHT:
            return [(part.clip, result) for part, result in answers]
        if answers:
            return [(clip, answers[0][1])]
        loudest = max(parts, key=lambda part: part.level)
        if loudest.audible < self._settings.click or self._is_somebody_else(loudest):
            return []
        return [(clip, Result(None, 0.0, clip.start, clip.end, (), ()))]

    def _as_one_word(
        self, utterance: Utterance, vocabulary: Vocabulary
    ) -> list[tuple[Speech, Result]]:
        """The search may have cut up a taught word, since it is unlike any phones."""
        first, last = utterance.parts[0], utterance.parts[-1]
        if first is last or not any(len(each.taught) for each in vocabulary.model.word_models):
            return []
        whole = replace(first, end=last.end, level=utterance.level, clip=utterance.clip)
        if self._is_somebody_else(whole) or whole.seconds > _LONGEST_TAUGHT:
            return []
        result = vocabulary.recognize(replace(whole.clip, background_db=last.clip.background_db))
        # A word that fills only part of the utterance is a word in a sentence.
        fills = result.end - result.start > _FILLED * whole.seconds
        return [(whole, result)] if result.word and fills else []

    def _may_be_a_command(self, part: Speech) -> bool:
        if part.is_brief_word:  # too short for its level to be compared with speech
            return not self._is_in_a_sentence(part)
        is_click = part.audible < self._settings.click
        if is_click or self._is_in_a_sentence(part) or self._is_somebody_else(part):
            return False
        return bool(part.route) or part.seconds <= self._settings.longest_unknown

    def _is_in_a_sentence(self, part: Speech) -> bool:
        longest = self._settings.talk_before(part.word_count)
        return self._follows_talk(part) and self._talk_seconds >= longest

    def _is_in_a_conversation(self, part: Speech) -> bool:
        """A taught word is exempt, since its speaker may need several slow attempts."""
        settings = self._settings
        if part.is_taught or part.word_count >= WHOLE_SENTENCE:
            return False
        since = part.start - settings.conversation_memory
        least = part.level - settings.over_conversation
        talk = [seconds for end, seconds, level in self._lately if end > since and level > least]
        return len(talk) >= _HALTING and sum(talk) >= settings.conversation

    def _follows_talk(self, part: Speech) -> bool:
        when, level = self._talk
        is_near = part.start - when < self._settings.sentence_gap
        margin = self._settings.taught_faint if part.is_taught else self._settings.faint
        return is_near and part.level < level + margin

    def _is_somebody_else(self, part: Speech) -> bool:
        when, level = self._speaker
        remembered = level - self._settings.fading * (part.start - when)
        return part.level < remembered - self._settings.faint

    def _note_talk(self, part: Speech) -> None:
        since = part.end - self._settings.conversation_memory
        self._lately = [each for each in self._lately if each[0] > since]
        self._lately.append((part.end, part.seconds, part.level))
        if self._follows_talk(part):
            self._talk_seconds += part.seconds
            self._talk = (part.end, max(part.level, self._talk[1] - 1))
        else:
            self._talk_seconds, self._talk = part.seconds, (part.end, part.level)
