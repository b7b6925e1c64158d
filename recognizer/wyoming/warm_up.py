"""Getting ready, so that no client waits for the kernels, the networks or a graph.

Run as a program, it only fills numba's cache.
"""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.metadata import version

import numpy as np

from recognizer.data import FOLDER
from recognizer.files.cache import building_elsewhere, cache_folder
from recognizer.files.identity import digest, file_identity
from recognizer.recognition.recognizer import Recognizer
from recognizer.runtime.memory import return_freed_memory
from recognizer.search.compiler import Filler
from recognizer.wyoming.cut_commands import prefix_doubts

_RATE = 16000
_BURST = np.append(np.zeros(1600), np.sin(np.arange(48000)))


def compile_graph(commands: Recognizer) -> None:
    return_freed_memory()
    if commands.vocabulary.intents:
        commands.vocabulary.state_graph(Filler.SILENCE)


def warm_up(commands: Recognizer | None, wake: Recognizer | None = None) -> None:
    return_freed_memory()
    if commands:
        commands.recognize(_BURST, rate=_RATE)
        prefix_doubts("turn on", commands.vocabulary)
    if wake:
        wake.recognize(_BURST[:8000], rate=_RATE)
        list(wake.recognize_all(_BURST[:8000], rate=_RATE, spot=True))
    return_freed_memory()


@contextmanager
def compiling_elsewhere() -> Iterator[None]:
    """Compiling leaves memory behind, so a server has other processes fill the caches."""
    with _kernels_compiling(), building_elsewhere():
        yield


@contextmanager
def _kernels_compiling() -> Iterator[None]:
    """The first time, another process compiles them meanwhile, and takes its 80 MB with it."""
    install = file_identity(__file__), version("numba"), os.environ.get("NUMBA_CACHE_DIR")
    if (done := cache_folder() / f"kernels-{digest(install)}").exists():
        yield
        return
    quiet = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
    with subprocess.Popen([sys.executable, "-m", __name__], **quiet) as compiler:  # type: ignore[call-overload]
        try:
            yield
            compiler.wait()  # if it has failed, this process compiles them
        finally:
            compiler.kill()
    with suppress(OSError):
        done.parent.mkdir(parents=True, exist_ok=True)
        done.touch()


if __name__ == "__main__":
    _wake = Recognizer(["hello"], model="small")
    warm_up(_commands := _wake.with_words(sentences=FOLDER / "demo" / "sentences.yaml"), _wake)
    # In a long clip the search runs out of room, as it soon does in a house's graph.
    _commands.recognize(np.random.default_rng(0).normal(size=20 * _RATE), rate=_RATE)
