"""No way of saving a speaker loses a recording."""

import subprocess
import sys
import zipfile
from dataclasses import replace

import pytest

from recognizer import IsowordError, enroll, load_speaker


@pytest.fixture
def voice(demo_speaker, tmp_path):
    demo_speaker.save(tmp_path / "me.speaker")
    return tmp_path / "me.speaker"


@pytest.fixture
def folder_of(demo, tmp_path):
    def make(word):
        (tmp_path / word).mkdir()
        (tmp_path / word / f"{word}.flac").write_bytes(
            (demo / "test" / f"{word}.flac").read_bytes()
        )
        return tmp_path / word

    return make


def test_each_file_that_is_replaced_stays_beside_the_new_one(isoword, voice, folder_of):
    twenty = voice.read_bytes()
    ran = isoword("enroll", folder_of("seven"), "--out", voice)
    assert (
        ran.code == 0
        and f"20 recordings that the new one lacks; its backup is {voice}.bak" in ran.err
    )
    isoword("enroll", folder_of("hello"), "--out", voice)
    assert voice.with_name("me.speaker.bak").read_bytes() == twenty
    assert load_speaker(f"{voice}.2.bak").words == ("seven",)


def test_no_backup_is_made_if_every_recording_stays(isoword, voice, demo_speaker, folder_of):
    relabelled = (replace(demo_speaker.takes[0], text="other"), *demo_speaker.takes[1:])
    replace(demo_speaker, takes=relabelled).save(voice)
    assert isoword("enroll", folder_of("seven"), "--add", voice).code == 0
    assert not list(voice.parent.glob("*.bak"))


def test_a_file_that_cannot_be_read_is_backed_up_too(voice, demo_speaker):
    voice.write_bytes(cut_short := voice.read_bytes()[:-200])
    demo_speaker.save(voice)
    assert voice.with_name("me.speaker.bak").read_bytes() == cut_short


def test_a_read_only_file_is_left_alone(isoword, voice, demo_speaker, folder_of):
    voice.chmod(0o444)
    before = voice.read_bytes()
    for arguments in (("enroll", folder_of("seven"), "--out"), ("takes", "--remove", 1, "--")):
        ran = isoword(*arguments, voice)
        assert (ran.code, ran.messages) == (
            1,
            [f"isoword: {voice}: is read-only, and is left as it is"],
        )
    with pytest.raises(IsowordError, match="read-only"):
        replace(demo_speaker, takes=()).save(voice)
    assert voice.read_bytes() == before and not list(voice.parent.glob("*.bak"))


def test_two_programs_that_add_at_once_both_keep_their_takes(demo, tmp_path, folder_of):
    enroll([(demo / "test" / "zero.flac", "zero")]).save(voice := tmp_path / "me.speaker")
    command = [sys.executable, "-m", "recognizer", "enroll", "--add", voice, "--"]
    both = [subprocess.Popen([*command, folder_of(word)]) for word in ("seven", "hello")]
    assert [each.wait() for each in both] == [0, 0]
    assert sorted(load_speaker(voice).words) == ["hello", "seven", "zero"]


def test_a_save_clears_its_own_files_that_a_kill_has_left(voice, demo_speaker):
    own, other = (voice.with_name(f".{name}.speaker.0123abcd.tmp") for name in ("me", "you"))
    own.touch(), other.touch()
    demo_speaker.save(voice)
    assert (own.exists(), other.exists()) == (False, True)


def damaged(path, is_take):
    with zipfile.ZipFile(path) as file:
        arrays = [
            each for each in file.infolist()[1:] if each.filename.startswith("take.") == is_take
        ]
    member, content = max(arrays, key=lambda each: each.compress_size), bytearray(path.read_bytes())
    content[member.header_offset + member.compress_size // 2] ^= 0xFF
    path.write_bytes(content)
    return path


def test_a_damaged_adaptation_is_made_again_from_the_takes(isoword, voice, demo_speaker, caplog):
    again = load_speaker(damaged(voice, is_take=False))
    assert again.to_bytes() == demo_speaker.to_bytes()
    assert "its adaptation is damaged; re-enrolled from its 20 recordings" in caplog.text
    assert isoword("info", voice, "--json").json[0]["recordings"] == 20


def test_a_damaged_take_is_not_passed_over(voice):
    with pytest.raises(IsowordError, match="the file is damaged .array 'take"):
        load_speaker(damaged(voice, is_take=True))
