"""One `map` for parallel work: joblib on this machine, or Dask on a cluster."""

import os
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache, partial
from typing import Any, Protocol, TypeVar

from threadpoolctl import threadpool_limits

from recognizer.errors import ConfigError

Item = TypeVar("Item")
Output = TypeVar("Output")


class Workers(Protocol):
    def map(self, function: Callable[[Item], Output], items: Sequence[Item]) -> Iterator[Output]:
        """The outputs in the items' order, so that sums do not depend on who ran what."""
        ...


class LocalWorkers:
    """Processes on this machine: by default, one for each core."""

    def __init__(self, jobs: int | None = None) -> None:
        self.jobs = jobs or -1

    def map(self, function: Callable[[Item], Output], items: Sequence[Item]) -> Iterator[Output]:
        from joblib import Parallel, delayed

        jobs = self.jobs if len(items) > 1 else 1
        # Shared memory maps are read-only, and numba would compile every kernel again for them.
        parallel = Parallel(jobs, return_as="generator", max_nbytes=None, batch_size=1)
        return parallel(delayed(_run_for)(os.getpid(), function, item) for item in items)


class ClusterWorkers:
    """The workers of a Dask scheduler, which reruns the tasks of any worker that dies."""

    def __init__(self, client: Any) -> None:
        self.client = client

    def map(self, function: Callable[[Item], Output], items: Sequence[Item]) -> Iterator[Output]:
        task = partial(_run_on_one_thread, function)
        # Few tasks at a time, or finished outputs would pile up in the workers' memory.
        window = 2 * max(1, sum(self.client.nthreads().values()))
        pending: deque[Any] = deque()
        for item in items:
            pending.append(self.client.submit(task, item, pure=False))
            if len(pending) > window:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()


@contextmanager
def open_workers(jobs: int | None = None, scheduler: str | None = None) -> Iterator[Workers]:
    if scheduler is None:
        yield LocalWorkers(jobs)
        return
    try:
        from distributed import Client
    except ImportError:
        raise ConfigError("--scheduler needs Dask: install isoword's `cluster` extra") from None
    try:
        client = Client(scheduler, timeout=10)
    except (OSError, ValueError, RuntimeError):
        raise ConfigError(f"{scheduler}: no Dask scheduler answers there") from None
    with client:
        if not client.nthreads():
            raise ConfigError(f"{scheduler}: the scheduler has no workers")
        yield ClusterWorkers(client)


def _run_on_one_thread(function: Callable[[Item], Output], item: Item) -> Output:
    with threadpool_limits(1):  # the workers' BLAS threads would fight each other
        return function(item)


def _run_for(parent: int, function: Callable[[Item], Output], item: Item) -> Output:
    if os.getpid() != parent:
        _exit_when_orphaned(os.getppid())
    return _run_on_one_thread(function, item)


@cache
def _exit_when_orphaned(parent: int) -> None:
    """A killed run must not leave workers behind, writing beside the run that resumes it."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
