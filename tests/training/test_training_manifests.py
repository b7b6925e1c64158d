import subprocess
import sys
from pathlib import Path

from recognizer.files.manifest import read_manifest

SCRIPT = Path(__file__).parents[2] / "scripts/preparation/make_training_manifests.py"


def test_the_public_layouts_become_manifests_without_the_test_speakers(tmp_path):
    files = {
        "libri/19/198/19-198.trans.txt": "19-198-0000 NORTHANGER ABBEY\n",
        "commands/go/aaa_nohash_0.wav": "",
        "commands/go/bbb_nohash_0.wav": "",
        "commands/yes/aaa_nohash_0.wav": "",
        "commands/off/ccc_nohash_0.wav": "",
        "commands/testing_list.txt": "go/bbb_nohash_0.wav\n",
        "commands/validation_list.txt": "",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    subprocess.run([sys.executable, SCRIPT, "libri", "commands", "out"], cwd=tmp_path, check=True)
    rows = [
        (each.path.name, each.speaker, each.text)
        for name in ("librispeech", "commands-train", "more-commands-train")
        for each in read_manifest(tmp_path / "out" / name / "train.tsv")
    ]
    assert rows == [
        ("19-198-0000.flac", "19", "northanger abbey"),
        ("aaa_nohash_0.wav", "aaa", "go"),
        ("ccc_nohash_0.wav", "ccc", "off"),
    ]
