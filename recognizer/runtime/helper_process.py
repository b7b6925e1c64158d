"""Work in a process of its own, which takes its memory with it when it ends.

`multiprocessing` would leave a second process running, to track resources that we do not have.
"""

import os
import pickle
import signal
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from recognizer.runtime.memory import return_freed_memory
from recognizer.runtime.orphans import exit_when_orphaned


@contextmanager
def meanwhile(work: Callable[[], object]) -> Iterator[None]:
    """The block's end waits for the work, and raises its error.

    It suits work that only fills a cache: a process that cannot start, or dies, goes unreported.
    """
    try:
        helper = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, str(os.getpid())],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
        )
    except OSError:
        yield
        return
    assert helper.stdin and helper.stdout
    try:
        with suppress(OSError):
            pickle.dump(work, helper.stdin)
            helper.stdin.flush()
        yield
        if problem := helper.stdout.read():
            raise pickle.loads(problem)
    finally:
        helper.kill()
        helper.communicate()


def _help(parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    exit_when_orphaned(parent)
    work, errors, sys.stdout = pickle.load(sys.stdin.buffer), sys.stdout.buffer, sys.stderr
    return_freed_memory()
    try:
        work()
    except Exception as problem:
        errors.write(pickle.dumps(problem))
        errors.flush()


if __name__ == "__main__":
    _help(int(sys.argv[1]))
