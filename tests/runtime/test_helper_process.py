import os
import subprocess
import sys
import time
from functools import partial

import psutil
import pytest

from recognizer.runtime.helper_process import meanwhile


def test_the_end_of_the_block_waits_for_the_work_whatever_it_prints(tmp_path):
    with meanwhile(partial(os.mkdir, tmp_path / "made")), meanwhile(partial(print, "no error")):
        pass
    assert (tmp_path / "made").is_dir()


def test_a_block_that_fails_ends_the_work():
    before = set(psutil.Process().children())
    with pytest.raises(KeyError), meanwhile(partial(time.sleep, 600)):
        [helper] = set(psutil.Process().children()) - before
        raise KeyError
    assert not helper.is_running()


@pytest.mark.parametrize("python", [sys.executable, "/no/such/python"])
def test_the_block_runs_though_the_process_dies_or_cannot_start(python, monkeypatch):
    monkeypatch.setattr(sys, "executable", python)
    ran = []
    with meanwhile(partial(os._exit, 1)):
        ran.append(python)
    assert ran == [python]


def test_the_work_ends_when_its_parent_is_killed():
    program = (
        "import functools, time\n"
        "from recognizer.runtime.helper_process import meanwhile\n"
        "with meanwhile(functools.partial(time.sleep, 600)): print(flush=True)"
    )
    with subprocess.Popen([sys.executable, "-c", program], stdout=subprocess.PIPE) as parent:
        parent.stdout.readline()
        [helper] = psutil.Process(parent.pid).children()
        parent.kill()
    for _ in range(600):
        try:
            if helper.status() == psutil.STATUS_ZOMBIE:
                return
        except psutil.NoSuchProcess:
            return
        time.sleep(0.05)
    helper.kill()
    pytest.fail("it is still running")
