"""Taking up a changed house or template while the server runs."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from recognizer.errors import IsowordError
from recognizer.files.cache import building_elsewhere
from recognizer.files.disk import changes
from recognizer.runtime.memory import return_freed_memory
from recognizer.sentences.sources import Sources, versions_of
from recognizer.wyoming.services import Services
from recognizer.wyoming.warm_up import compile_graph, warm_up

logger = logging.getLogger(__name__)

_SECONDS_APART = 2.0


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
                    _renew(services, sources, min(map(str, changed)))

    threading.Thread(target=follow, args=(seen,), daemon=True).start()
    try:
        yield
    finally:
        stopped.set()


def _renew(services: Services, sources: Sources, name: str) -> None:
    assert services.commands
    try:
        with building_elsewhere():
            compile_graph(commands := services.commands.with_words(sentences=sources))
        services.commands = commands
        warm_up(commands)  # once the old graph's memory is free
    except IsowordError as problem:
        logger.error("%s; still listening for the earlier sentences", problem)
    else:
        logger.info("%s: has changed; listening for its new sentences", name)
    finally:
        return_freed_memory()
