import subprocess
import sys

import pytest

SERVER = """
import sys
from recognizer import Recognizer
from recognizer.wyoming.warm_up import warm_up
warm_up(commands := Recognizer(home=sys.argv[1]), commands.with_words(["hey computer"]))
"""


@pytest.mark.install
def test_another_process_compiles_every_kernel_that_a_house_needs(tmp_path, monkeypatch):
    """A kernel that the server compiled itself would cost it 30 MB for good."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    (house := tmp_path / "house.yaml").write_text("entities: [{name: Lamp, domain: light}]")
    subprocess.run([sys.executable, "-m", "recognizer.wyoming.warm_up"], check=True)
    compiled = set(tmp_path.rglob("*.nbc"))
    subprocess.run([sys.executable, "-c", SERVER, house], check=True)
    assert compiled and set(tmp_path.rglob("*.nbc")) == compiled
