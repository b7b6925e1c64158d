"""Which action a result calls for, and which mode is on. Times are seconds of the stream."""

import logging
import math
from collections.abc import Mapping

from recognizer.decoding.results import Result
from recognizer.decoding.vocabulary import Vocabulary
from recognizer.handsfree.actions_file import ANY_WORD, NO_WORD, Action, ActionsFile
from recognizer.handsfree.programs import Program, ProgramRunner
from recognizer.lexicon.spelling import label

logger = logging.getLogger(__name__)

# The microphone may hear the beep for a refusal, and refuse that too.
_MOST_REFUSALS_IN_A_ROW, _ROW_GAP = 3, 2.0


class Dispatcher:
    def __init__(self, file: ActionsFile, runner: ProgramRunner) -> None:
        self._file, self._runner = file, runner
        self.mode, self._active_at = next(iter(file.modes)), 0.0
        self._last: tuple[Program, Result] | None = None
        self._refusals, self._refused_at = 0, -math.inf

    def switch(self, mode: str, now: float) -> None:
        if mode != self.mode:
            logger.info("mode: %s", mode)
        self.mode, self._active_at = mode, now

    def pass_time(self, now: float) -> None:
        mode = self._file.modes[self.mode]
        if now - self._active_at > mode.timeout:
            self.switch(mode.then, now)

    def obey(self, result: Result, *, is_command: bool = True) -> None:
        """What is no command gets only an action that names it, and is never repeated."""
        is_in_a_row = result.start - self._refused_at < _ROW_GAP
        if result.word:
            self._active_at, self._refused_at = result.end, -math.inf
        else:
            self._refusals, self._refused_at = 1 + self._refusals * is_in_a_row, result.end
        action = self._action_for(result, is_command)
        if action is None or (not result.word and self._refusals > _MOST_REFUSALS_IN_A_ROW):
            return
        if action.program:
            self._runner.start(action.program, result)
            if is_command and result.word and action.mode is None:
                self._last = action.program, result
        elif action.again and self._last:
            self._runner.start(*self._last)
        if action.mode is not None:
            self.switch(action.mode, result.end)

    def _action_for(self, result: Result, is_command: bool) -> Action | None:
        actions = {**self._file.actions, **self._file.modes[self.mode].actions}
        names = [label(each) for each in (result.word, result.intent) if each]
        names += [ANY_WORD] * is_command if names else [NO_WORD]
        return next(filter(None, map(actions.get, names)), None)


def warn_of_idle_actions(file: ActionsFile, vocabularies: Mapping[str, Vocabulary]) -> None:
    """`vocabularies` has each mode's."""
    scopes = [(file.actions, list(vocabularies.values()))]
    scopes += [(mode.actions, [vocabularies[name]]) for name, mode in file.modes.items()]
    for actions, listening in scopes:
        known = {NO_WORD, ANY_WORD, *(label(name) for each in listening for name in each.intents)}
        for key, action in actions.items():
            if key not in known and all(each.meaning(action.name) is None for each in listening):
                message = "%s: %r is no word or intent that is listened for"
                logger.warning(message, file.name, action.name)
