"""Running the program of an action. No shell ever reads its arguments."""

import logging
import math
import os
import re
import signal
import subprocess
import threading
import time
from contextlib import suppress
from dataclasses import dataclass

from recognizer.decoding.results import Result

logger = logging.getLogger(__name__)

PLACEHOLDER = re.compile(r"\{\{(\w+)\}\}|\{(\w+)\}")  # other braces, as JSON has, are text
_MOST_RUNNING = 16  # of one action, so that one that hangs disables no other
_LAST_WAIT_SECONDS, _GRACE_SECONDS = 5.0, 1.0


@dataclass(frozen=True, eq=False)
class Program:
    arguments: tuple[str, ...]
    timeout: float = math.inf  # seconds

    @property
    def is_timed(self) -> bool:
        return self.timeout < math.inf


class ProgramRunner:
    """Programs run beside the listening, and beside each other."""

    def __init__(self) -> None:
        self._running: list[tuple[Program, subprocess.Popen, threading.Thread]] = []
        # A copy of standard error, which is itself silenced while a microphone is open.
        self._output = os.dup(2)

    def start(self, program: Program, result: Result) -> None:
        """Returns at once. A failure is logged."""
        name = program.arguments[0]
        self._running = [each for each in self._running if each[2].is_alive()]
        if sum(each[0] is program for each in self._running) >= _MOST_RUNNING:
            message = "%s: not run: %d of it are still running; give its action a timeout"
            logger.error(message, name, _MOST_RUNNING)
            return
        try:
            # Standard input may be the sound, and standard output is for results alone.
            process = subprocess.Popen(
                [_filled(argument, result) for argument in program.arguments],
                stdin=subprocess.DEVNULL,
                stdout=self._output,
                stderr=self._output,
                start_new_session=program.is_timed,  # so that what it starts is stopped with it
            )
        except KeyError as slot:
            logger.error("%s: not run: %r has no slot %s", name, result.word, slot)
        except (OSError, ValueError) as problem:
            logger.error("%s: cannot be run: %s", name, getattr(problem, "strerror", problem))
        else:
            waiter = threading.Thread(target=_wait_for, args=(program, process), daemon=True)
            self._running.append((program, process, waiter))
            waiter.start()

    def close(self) -> None:
        """Give the last programs a moment. Those without a timeout are then left running."""
        deadline = time.monotonic() + _LAST_WAIT_SECONDS
        for program, process, waiter in self._running:
            waiter.join(max(deadline - time.monotonic(), 0))
            if program.is_timed and waiter.is_alive():
                _stop(process)
        os.close(self._output)


def _filled(argument: str, result: Result) -> str:
    """In one pass, so that braces in a slot's text stay text."""
    own = {name: getattr(result, name) or "" for name in ("word", "intent", "speaker")}
    values = own | result.slots
    return PLACEHOLDER.sub(
        lambda found: f"{{{found[1]}}}" if found[1] else str(values[found[2]]), argument
    )


def _wait_for(program: Program, process: subprocess.Popen) -> None:
    try:
        if status := process.wait(program.timeout if program.is_timed else None):
            logger.error("%s: failed with status %d", program.arguments[0], status)
    except subprocess.TimeoutExpired:
        _stop(process)
        logger.error("%s: stopped after its timeout of %g s", program.arguments[0], program.timeout)


def _stop(process: subprocess.Popen) -> None:
    if os.name != "posix":
        process.kill()
        return
    with suppress(OSError):  # all have ended
        os.killpg(process.pid, signal.SIGTERM)
        with suppress(subprocess.TimeoutExpired):
            process.wait(_GRACE_SECONDS)
        os.killpg(process.pid, signal.SIGKILL)
    process.wait()
