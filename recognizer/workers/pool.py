"""One `map` for parallel work: joblib on this machine, or Dask on a cluster."""

import os
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager
from importlib.util import find_spec

from recognizer.errors import ConfigError, WorkerError
from recognizer.runtime.orphans import exit_when_orphaned
from recognizer.workers.interface import Item, Output, Workers, run_on_one_thread


def all_cores() -> int:
    """That this process may use, in a container too."""
    from joblib import cpu_count

    return cpu_count()


class LocalWorkers:
    """Processes on this machine: by default, one for each core."""

    def __init__(self, jobs: int | None = None) -> None:
        self.jobs = jobs or -1

    def map(self, function: Callable[[Item], Output], items: Sequence[Item]) -> Iterator[Output]:
        from joblib import Parallel, delayed

        # joblib replaces a worker that has grown, as by importing librosa. That loses nothing.
        warnings.filterwarnings("ignore", "A worker stopped while some jobs", UserWarning)
        jobs = self.jobs if len(items) > 1 else 1
        # Shared memory maps are read-only, and numba would compile every kernel again for them.
        parallel = Parallel(jobs, return_as="generator", max_nbytes=None, batch_size=1)
        try:
            yield from parallel(delayed(_run_for)(os.getpid(), function, item) for item in items)
        except BrokenExecutor as problem:
            raise WorkerError(
                "a worker process died, perhaps for lack of memory; run the same command again, "
                "with fewer --jobs, to resume"
            ) from problem


@contextmanager
def open_workers(jobs: int | None = None, scheduler: str | None = None) -> Iterator[Workers]:
    if jobs is not None and jobs < 1:
        raise ConfigError(f"jobs must be at least 1, not {jobs}")
    if scheduler is None:
        yield LocalWorkers(jobs)
        return
    if find_spec("distributed") is None:
        raise ConfigError("--scheduler needs Dask: install isoword's `cluster` extra")
    from recognizer.workers.cluster import connect

    with connect(scheduler) as workers:
        yield workers


def _run_for(parent: int, function: Callable[[Item], Output], item: Item) -> Output:
    if os.getpid() != parent:
        exit_when_orphaned(parent if sys.platform == "win32" else os.getppid())
    return run_on_one_thread(function, item)
