"""Taking up a changed house or template while the server runs."""

import gc
import logging
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from recognizer.errors import IsowordError
from recognizer.files.cache import building_elsewhere
from recognizer.files.disk import changes
from recognizer.runtime.memory import return_freed_memory
from recognizer.sentences.sources import Sources, versions_of
from recognizer.wyoming.services import Services
from recognizer.wyoming.warm_up import prepare

logger = logging.getLogger(__name__)

_SECONDS_APART = 2.0
_TURN_SECONDS = 1e-5


@contextmanager
def following(services: Services, sources: Sources, seen: dict) -> Iterator[None]:
    """`seen` are the versions from which the commands were made.

    New commands are made in a thread, and the old ones answer until those are ready.
    """
    stopped = threading.Event()

    def follow(seen: dict) -> None:
        while not stopped.wait(_SECONDS_APART):
            with suppress(IsowordError):  # a folder is empty for a moment, as while it is copied
                if changed := changes(seen, versions := versions_of(sources)):
                    seen = versions
                    with _giving_way():
                        _renew(services, sources, min(map(str, changed)))

    gc.freeze()  # or each collection would hold up the answers, to look through numba's objects
    threading.Thread(target=follow, args=(seen,), daemon=True).start()
    try:
        yield
    finally:
        stopped.set()
        gc.unfreeze()


@contextmanager
def _giving_way() -> Iterator[None]:
    """An answer waits for the GIL after each kernel, and by default for 5 ms every time."""
    usual = sys.getswitchinterval()
    sys.setswitchinterval(_TURN_SECONDS)
    try:
        yield
    finally:
        sys.setswitchinterval(usual)


def _renew(services: Services, sources: Sources, name: str) -> None:
    assert services.commands
    try:
        with building_elsewhere():
            prepare(commands := services.commands.with_words(sentences=sources))
        services.commands = commands
    except IsowordError as problem:
        logger.error("%s; still listening for the earlier sentences", problem)
    else:
        logger.info("%s: has changed; listening for its new sentences", name)
    finally:
        return_freed_memory()
