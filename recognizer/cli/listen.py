"""isoword listen"""

import logging
from argparse import ArgumentParser, Namespace
from contextlib import ExitStack, closing, suppress
from pathlib import Path

import numpy as np

from recognizer.audio.live import LiveSound, open_microphone, open_pipe, sound_is_piped_in
from recognizer.care.heard import MOST_KEPT, LatelyHeard
from recognizer.cli.options import UsageError, add_recognition, has_a_list, positive
from recognizer.cli.recognize import add_spot, print_result, recognizer_arguments
from recognizer.cli.service import drivers_silenced, filtering, stopped_by_signals, warning_once
from recognizer.files.archive import refuse_to_replace_other_file
from recognizer.handsfree.actions_file import ActionsFile
from recognizer.handsfree.correction import Corrector
from recognizer.handsfree.dispatcher import Dispatcher, warn_of_idle_actions
from recognizer.handsfree.listeners import Listeners
from recognizer.handsfree.mode_file import ModeFile
from recognizer.handsfree.programs import ProgramRunner
from recognizer.handsfree.session import Session
from recognizer.handsfree.status_line import StatusLine
from recognizer.hmm.model_file import load_model
from recognizer.recognition.recognizer import Recognizer, Result
from recognizer.unlabelled.online import OnlineEnrollment

logger = logging.getLogger(__name__)

_PIPE_RATE = 16000


def add_options(parser: ArgumentParser) -> None:
    text = "read 16-bit little-endian samples from standard input, as is done if it is a pipe"
    parser.add_argument("source", nargs="?", choices=["-"], help=text)
    add_recognition(parser, required=False)
    add_spot(parser)
    parser.add_argument(
        "--rate", type=positive, help="in hertz (default: the microphone's own; 16000 on a pipe)"
    )
    parser.add_argument(
        "--channels", type=positive, help="default: the microphone's own; 1 on a pipe"
    )
    parser.add_argument("--device", help="the microphone's name or number")
    parser.add_argument(
        "--adapt", metavar="FILE", help="learn the voice as it goes, in this speaker file"
    )
    parser.add_argument("--actions", metavar="FILE", help="what each word does, and the modes")
    text = "holds the mode's name; another program switches the mode by writing it"
    parser.add_argument("--mode-file", metavar="FILE", help=text)
    text = "say this and then a command, to store the utterance before in the speaker file"
    parser.add_argument("--correction", metavar="PHRASE", help=text)
    text = f"keep the sound of the last {MOST_KEPT} utterances there, for serve --heard"
    parser.add_argument("--keep-heard", metavar="DIR", help=text)


def run(options: Namespace) -> int:
    actions = ActionsFile.read(options.actions) if options.actions else ActionsFile()
    _check_usage(options, actions)
    options.model = load_model(options.model)
    with stopped_by_signals() as ignore_signals, ExitStack() as stack:
        stack.enter_context(warning_once("recognizer.lexicon.wordlist"))
        session = _session(options, actions, stack)
        with suppress(KeyboardInterrupt), ExitStack() as listening:
            listening.callback(session.finish)
            listening.callback(ignore_signals)  # so that none cuts the last save short
            listening.enter_context(filtering(session.status))
            if session.sound.name != "-":
                listening.enter_context(drivers_silenced())
                logger.info("listening at %d Hz; Ctrl-C stops", session.sound.rate)
            listening.enter_context(closing(session.sound.chunks))
            session.run()
    return 1 if session.has_failed else 0


def _check_usage(options: Namespace, actions: ActionsFile) -> None:
    has_lists = all(mode.words or mode.sentences for mode in actions.modes.values())
    if not (has_a_list(options) or has_lists):
        raise UsageError(
            "listen needs --words or --sentences or --home, unless each mode has a list"
        )
    if options.mode_file and "" in actions.modes:
        raise UsageError("--mode-file needs --actions with modes")
    if options.correction is not None and not options.correction.strip():
        raise UsageError("--correction needs a phrase")
    for flag in filter(lambda flag: getattr(options, flag), ("adapt", "correction")):
        if options.spot:
            raise UsageError(f"--{flag} learns from words that stand apart, so not with --spot")
        if isinstance(options.speaker, list):
            raise UsageError(f"--{flag} learns one voice, so give --speaker once at most")
        if not (options.adapt or options.speaker):
            raise UsageError("--correction needs a file to store in: --speaker, or --adapt")
        refuse_to_replace_other_file(options.adapt or options.speaker, "speaker")


def _session(options: Namespace, actions: ActionsFile, stack: ExitStack) -> Session:
    arguments = recognizer_arguments(options)
    listeners = Listeners(actions.modes, arguments, options.correction, options.adapt)
    by_mode = listeners.by_mode
    warn_of_idle_actions(actions, {mode: each.vocabulary for mode, each in by_mode.items()})
    dispatcher = Dispatcher(actions, stack.enter_context(closing(ProgramRunner())))
    sound, first = _open_sound(options), by_mode[dispatcher.mode]

    def report(result: Result, mode: str) -> None:
        print_result(sound.name, result, options, timed=True, more={"mode": mode} if mode else {})

    stream = first.stream(sound.rate, channels=sound.channels, spot=options.spot)
    status = stack.enter_context(closing(StatusLine()))
    session = Session(sound, stream, listeners, dispatcher, status, report)
    if options.mode_file:
        session.mode_file = ModeFile(options.mode_file, actions.modes)
    if options.adapt:
        session.online = OnlineEnrollment(Path(options.adapt), options.model, options.speaker)
    if options.correction:
        path = Path(options.adapt or options.speaker)
        session.corrector = Corrector(options.correction, path, options.model, options.speaker)
    if options.keep_heard:
        session.heard = LatelyHeard(options.keep_heard)
        session.heard.create()
        message = "%s: keeps the sound of the last %d utterances, whoever says them"
        logger.info(message, options.keep_heard, MOST_KEPT)
    for recognizer in set(by_mode.values()):
        _warm_up(recognizer, options.spot)
    return session


def _open_sound(options: Namespace) -> LiveSound:
    if options.source == "-" or (options.device is None and sound_is_piped_in()):
        return open_pipe(options.rate or _PIPE_RATE, options.channels or 1)
    device = int(options.device) if (options.device or "").isdecimal() else options.device
    return open_microphone(device, options.rate, options.channels)


def _warm_up(recognizer: Recognizer, spot: bool) -> None:
    """The first word must not wait for the kernels."""
    burst = np.append(np.zeros(_PIPE_RATE // 10), np.sin(np.arange(_PIPE_RATE // 10)))
    recognizer.recognize(burst, rate=_PIPE_RATE)
    list(recognizer.recognize_all(burst, rate=_PIPE_RATE, spot=spot))
