"""Matrix products on one thread, while one of our calls runs.

Our matrices are small: BLAS threads gain nothing, and crawl when the machine is busy.
"""

import threading
from contextlib import ContextDecorator
from functools import cache
from typing import Any

import numpy  # noqa: F401 (it loads the library that is looked for)
from threadpoolctl import ThreadpoolController


@cache
def _libraries() -> list[Any]:
    return ThreadpoolController().select(user_api="blas").lib_controllers


def _set(library: Any, threads: int) -> None:
    library.set_num_threads(threads)
    # A newer threadpoolctl would from now on ignore every Python thread but this one.
    if release := getattr(library, "clear_controlling_thread", None):
        release()


class _OneThread(ContextDecorator):
    """The setting is the whole process's, so the last of our calls to end puts it back."""

    def __init__(self) -> None:
        self._lock, self._calls = threading.Lock(), 0
        self._before: list[tuple[Any, int]] = []  # each library that had more threads

    def __enter__(self) -> None:
        with self._lock:
            if not self._calls:
                self._before = [(x, n) for x in _libraries() if (n := x.get_num_threads()) != 1]
                for library, _ in self._before:
                    _set(library, 1)
            self._calls += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._calls -= 1
            if not self._calls:
                for library, threads in self._before:
                    _set(library, threads)


one_thread = _OneThread()
