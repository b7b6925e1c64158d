"""Compiling a kernel with numba, once, wherever a cache can be written."""

import logging
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numba
from numba.core import event

logger = logging.getLogger(__name__)

# Everything but the assumption that no value is infinite: -inf marks an impossible path.
_FAST_MATH = {"reassoc", "contract", "arcp", "nsz"}


def compile_once(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile on first use. Kernels release the GIL, so threads can share a recogniser."""
    compiled: Any = numba.njit(nogil=True, fastmath=_FAST_MATH, error_model="numpy")(function)
    with suppress(RuntimeError):  # neither the package's folder nor the user's cache is writable
        compiled.enable_caching()
    cache = getattr(compiled, "_cache", None)
    if all(hasattr(cache, name) for name in ("load_overload", "save_overload", "flush")):
        compiled._cache = _QuickCache(cache)
    return compiled


class _QuickCache:
    """Wraps the cache that `cache=True` gives, to load faster and to outlive a damaged file.

    It leans on numba's internals. Wherever they are not as expected, numba's own way is taken.
    """

    def __init__(self, cache: Any) -> None:
        self._cache = cache

    def __getattr__(self, name: str) -> Any:
        return getattr(self._cache, name)

    def load_overload(self, *arguments: Any, **options: Any) -> Any:
        with suppress(Exception):
            return self._load_without_compiler(*arguments, **options)
        with suppress(Exception):
            return self._cache.load_overload(*arguments, **options)
        with suppress(Exception):  # a power cut leaves empty files: start the index afresh
            self._cache.flush()
        return None

    def save_overload(self, *arguments: Any, **options: Any) -> None:
        with suppress(Exception):  # the kernel is compiled, and works even if the disk is full
            self._cache.save_overload(*arguments, **options)

    def _load_without_compiler(self, signature: Any, context: Any) -> Any:
        """numba's compiler imports scipy, which nearly doubles the time of one `isoword recognize`.

        Array methods such as `mean` inside a kernel import it too, so recognition's kernels loop.
        """
        from numba.core.runtime import rtsys

        rtsys.initialize(context)
        return self._cache._load_overload(signature, context)


class _CompileNotice(event.Listener):
    """Explains the pause when a kernel is not in the cache."""

    given = False

    def on_start(self, started: event.Event) -> None:
        if not self.given and started.data["dispatcher"].__module__.startswith("recognizer."):
            self.given = True
            logger.info("compiling the search kernels; later runs reuse them")

    def on_end(self, ended: event.Event) -> None:
        pass


event.register("numba:compile", _CompileNotice())
