import os
import subprocess
import sys

import pytest
from recordings import RATE, samples_of
from threadpoolctl import threadpool_limits

from recognizer import IsowordError, Recognizer, enroll
from recognizer.hmm.streams import FeatureStream
from recognizer.runtime.threads import _libraries


def threads():
    return {library.get_num_threads() for library in _libraries()}


@pytest.fixture
def seen(monkeypatch):
    """BLAS's threads whenever a clip is heard, in a process that has asked for two."""
    counts, product = set(), FeatureStream.decorrelated
    monkeypatch.setattr(
        FeatureStream, "decorrelated", lambda *given: counts.update(threads()) or product(*given)
    )
    with threadpool_limits(2):
        if threads() != {2}:
            pytest.skip("this BLAS cannot be given threads")
        yield counts


@pytest.mark.parametrize(
    "call",
    [
        lambda: Recognizer(["seven"]).recognize(samples_of("seven"), rate=RATE),
        lambda: list(Recognizer(["seven"]).recognize_all(samples_of("seven"), rate=RATE)),
        lambda: enroll([((samples_of(word), RATE), word) for word in ("seven", "two")]),
    ],
)
def test_our_calls_take_one_thread_and_leave_the_callers_setting(seen, call):
    call()
    assert (seen, threads()) == ({1}, {2})


def test_the_setting_comes_back_after_an_error(seen):
    with pytest.raises(IsowordError):
        Recognizer(["seven"]).recognize(b"no audio")
    assert threads() == {2}


def test_a_call_in_another_thread_takes_one_too():
    """In a process of its own, since the limits of other tests would claim BLAS for this thread."""
    code = """
from concurrent.futures import ThreadPoolExecutor
from recognizer.runtime.threads import _libraries, one_thread

inside = one_thread(lambda: max(library.get_num_threads() for library in _libraries()))
print(inside(), ThreadPoolExecutor().submit(inside).result())
"""
    two = os.environ | {"OPENBLAS_NUM_THREADS": "2"}
    assert subprocess.check_output([sys.executable, "-c", code], env=two).split() == [b"1", b"1"]
