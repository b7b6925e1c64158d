import re
from dataclasses import replace

import pytest
from recognizer.adapters.fmllr import Fmllr


@pytest.mark.parametrize("is_scrambled", [False, True])
def test_enroll_warns_if_held_out_takes_fare_worse(
    isoword, demo, tmp_path, monkeypatch, is_scrambled
):
    def scrambled(*arguments, adapt=Fmllr.adapt):
        found = adapt(*arguments)
        return replace(found, matrix=found.matrix[::-1].copy())

    if is_scrambled:
        monkeypatch.setattr(Fmllr, "adapt", scrambled)
    options = "--config", "fmllr", "--model", "plain", "--out", tmp_path / "me"
    ran = isoword("enroll", demo / "enroll", *options)
    after, before = map(int, re.search(r"accuracy: (\d+) of 20 .* against (\d+)", ran.out).groups())
    assert ran.code == 0 and before >= 17
    assert (after < 5) == ("has done harm" in ran.err) == is_scrambled


def test_one_recording_cannot_be_tested(isoword, demo, tmp_path):
    (tmp_path / "one.tsv").write_text(f"path\ttext\n{demo}/enroll/tango.flac\ttango\n")
    ran = isoword("enroll", tmp_path / "one.tsv", "--model", "plain", "--out", tmp_path / "me")
    assert ran.code == 0 and "held-out" not in ran.out
