"""Kernels: plain Python loops that numba compiles on first use."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial, update_wrapper
from typing import Any

import numpy as np

_STEPS_WHILE_NUMBA_LOADS = 300_000  # that Python takes in the same time
_steps_left: ContextVar[int] = ContextVar("steps_left", default=0)
_wrapping = threading.Lock()

Function = Callable[..., Any]


class Kernel:
    def __init__(
        self,
        function: Function,
        steps: Callable[..., int] | None = None,
        twin: Function | None = None,
    ) -> None:
        self._function, self._steps, self.plain = function, steps, twin or function
        self.compiled: Any = None
        update_wrapper(self, function)

    def __call__(self, *arguments: Any) -> Any:
        if self.compiled is None:
            left = _steps_left.get()
            if left and self._steps and (steps := self._steps(*arguments)) < left:
                _steps_left.set(left - steps)
                with np.errstate(all="ignore"):  # as the compiled code is silent
                    return self.plain(*arguments)
            from recognizer.runtime.numba_cache import compile_once

            with _wrapping:
                self.compiled = self.compiled or compile_once(self._function)
        return self.compiled(*arguments)


def kernel(function: Function) -> Kernel:
    return Kernel(function)


def light_kernel(
    steps: Callable[..., int], twin: Function | None = None
) -> Callable[[Function], Kernel]:
    """A kernel that a `brief_job` may run uncompiled: as it stands, or as its `twin` in numpy.

    `steps` says what that costs, from the same arguments, in turns of a short Python loop.
    """
    return partial(Kernel, steps=steps, twin=twin)


@contextmanager
def brief_job() -> Iterator[None]:
    """For a process that will end soon: light kernels run as plain Python while that is quicker.

    One short clip is then recognised without loading numba, or compiling anything.
    """
    token = _steps_left.set(_STEPS_WHILE_NUMBA_LOADS)
    try:
        yield
    finally:
        _steps_left.reset(token)
