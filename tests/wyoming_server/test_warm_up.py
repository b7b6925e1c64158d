import subprocess
import sys

import pytest

from recognizer import Recognizer, enroll
from recognizer.wyoming.warm_up import compiling_elsewhere, prepare

SERVER = """
import sys
from recognizer import Recognizer
from recognizer.wyoming.warm_up import warm_up
warm_up(commands := Recognizer(home=sys.argv[1]), commands.with_words(["hey computer"]))
"""
PREPARING = """
import sys
from recognizer import Recognizer
from recognizer.runtime.kernels import brief_job
from recognizer.wyoming.warm_up import prepare
with brief_job():
    prepare(Recognizer(sentences=sys.argv[1]))
print({"numba", "onnxruntime"} & set(sys.modules))
"""


def test_preparing_loads_neither_the_network_nor_numba(demo):
    """They would take their memory while other processes compile."""
    command = [sys.executable, "-c", PREPARING, demo / "sentences.yaml"]
    assert subprocess.check_output(command, text=True) == "set()\n"


@pytest.mark.parametrize("members", [0, 2])
def test_no_clip_waits_for_a_graph_once_the_commands_are_prepared(demo, members, monkeypatch):
    clip = demo / "test" / "tomorrow.flac"
    speakers = [enroll([(clip, "tomorrow")])] * members if members else None
    prepare(commands := Recognizer(sentences=demo / "sentences.yaml", speaker=speakers))
    monkeypatch.setattr("recognizer.decoding.vocabulary.cached_graph", None)
    assert commands.recognize(clip).word == "tomorrow"


@pytest.mark.install
def test_another_process_compiles_every_kernel_that_a_house_needs(tmp_path, monkeypatch):
    """A kernel that the server compiled itself would cost it 30 MB for good."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    (house := tmp_path / "house.yaml").write_text("entities: [{name: Lamp, domain: light}]")
    with compiling_elsewhere():
        pass
    compiled = set(tmp_path.rglob("*.nbc"))
    subprocess.run([sys.executable, "-c", SERVER, house], check=True)
    assert compiled and set(tmp_path.rglob("*.nbc")) == compiled
