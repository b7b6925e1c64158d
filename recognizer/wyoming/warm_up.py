"""Getting ready, so that no client waits for the kernels, the networks or a graph."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.metadata import version

import numpy as np

from recognizer.data import FOLDER
from recognizer.files.cache import building_elsewhere, cache_folder
from recognizer.files.identity import digest, file_identity
from recognizer.recognition.recognizer import Recognizer
from recognizer.runtime.helper_process import meanwhile
from recognizer.runtime.memory import return_freed_memory
from recognizer.search.compiler import phone_loop
from recognizer.search.viterbi import UNPRUNED, Viterbi
from recognizer.wyoming.cut_commands import prefix_doubts

_RATE = 16000
_BURST = np.append(np.zeros(1600), np.sin(np.arange(48000)))


def prepare(commands: Recognizer) -> None:
    """Build their graph and its tables. That loads neither the network nor numba."""
    return_freed_memory()
    commands.vocabulary.prepare()
    prefix_doubts("turn on", commands.vocabulary)


def warm_up(commands: Recognizer | None, wake: Recognizer | None = None) -> None:
    return_freed_memory()
    if commands:
        commands.recognize(_BURST, rate=_RATE)
        topology = commands.vocabulary.model.topology
        Viterbi(phone_loop(topology), topology, UNPRUNED).make_room()  # as a long search will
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
    with meanwhile(_compile_kernels):
        yield
    with suppress(OSError):
        done.parent.mkdir(parents=True, exist_ok=True)
        done.touch()


def _compile_kernels() -> None:
    wake = Recognizer(["hello"], model="small")
    warm_up(wake.with_words(sentences=FOLDER / "demo" / "sentences.yaml"), wake)
