import subprocess
import sys
from pathlib import Path

from recognizer.files.manifest import read_manifest

SCRIPT = Path(__file__).parents[2] / "scripts" / "make_manifests.py"


def make(folder, names):
    for name in names:
        (folder / "set" / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / "set" / name).touch()
    command = [sys.executable, SCRIPT, "set", "--out", "lists", "--enroll", "3"]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


def lists(folder):
    enroll, test = (read_manifest(folder / "lists" / f"{part}.tsv") for part in ("enroll", "test"))
    assert all(each.path.exists() for each in enroll + test)
    assert not {each.path for each in enroll} & {each.path for each in test}
    return enroll, test, (folder / "lists" / "words.txt").read_text().split()


def test_speech_commands_gives_its_test_speakers_and_no_noise(tmp_path):
    names = [
        f"{word}/{speaker}_nohash_{take}.wav"
        for word in ("yes", "no", "happy")
        for speaker in ("3cfc6b3a", "00176480")
        for take in range(3)
    ]
    (tmp_path / "set").mkdir()
    (tmp_path / "set" / "testing_list.txt").write_text("\n".join(n for n in names if "3cfc" in n))
    make(tmp_path, [*names, "_background_noise_/pink_noise.wav"])
    enroll, test, words = lists(tmp_path)
    assert sorted(each.text for each in enroll) == words == ["happy", "no", "yes"]
    assert [each.speaker for each in test] == ["3cfc6b3a"] * 6


def test_spoken_digits_are_spelt_out(tmp_path):
    make(
        tmp_path, [f"recordings/{digit}_jackson_{take}.wav" for digit in "07" for take in range(5)]
    )
    enroll, test, words = lists(tmp_path)
    assert (len(enroll), len(test), words) == (3, 7, ["seven", "zero"])
    assert all((each.text == "zero") == each.path.name.startswith("0") for each in enroll + test)


def test_a_folder_of_another_layout_is_refused(tmp_path):
    ran = make(tmp_path, ["hello.wav"])
    assert ran.returncode == 1 and ran.stderr.startswith("set: holds neither")
