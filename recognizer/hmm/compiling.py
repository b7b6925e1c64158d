"""Compiling the kernels with numba, once, wherever a cache can be written."""

import logging
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numba
from numba.core import event
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

logger = logging.getLogger(__name__)

# Everything but the assumption that no value is infinite: -inf marks an impossible path.
_FAST_MATH = {"reassoc", "contract", "arcp", "nsz"}


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile on first use. Kernels release the GIL, so threads can share a recogniser."""
    compiled: Any = numba.njit(nogil=True, fastmath=_FAST_MATH, error_model="numpy")(function)
    with suppress(RuntimeError):  # neither the package's folder nor the user's cache is writable
        compiled._cache = _QuickCache(function)
    return compiled


class _QuickCache(FunctionCache):
    """What `cache=True` gives, but without loading all of numba's compiler for a cached kernel.

    That would import scipy, and nearly double the time that one `isoword recognize` takes.
    Array methods such as `mean` inside a kernel import it too, so recognition's kernels use loops.
    """

    def load_overload(self, signature: Any, context: Any) -> Any:
        with suppress(Exception):  # these are numba's internals: if they change, go its own way
            rtsys.initialize(context)
            return self._load_overload(signature, context)
        return super().load_overload(signature, context)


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
