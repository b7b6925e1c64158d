"""Sweeps in takes, split by a column, and of sentences."""

import csv

import pytest
import soundfile
from recordings import RATE, reading_of, take_of

from recognizer import IsowordError, sweep

WORDS = {"six": "quiet", "seven": "quiet", "b": "R&D_1", "d": "R&D_1"}


def rows_of(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


@pytest.fixture(scope="module")
def sets(tmp_path_factory):
    """Two speakers enroll "six" and "b" twice each. The clip labelled "d" says "b"."""
    folder = tmp_path_factory.mktemp("splits")
    said = {"enroll": ["six", "six", "b", "b"], "test": list(WORDS)}
    number = 0
    for name, words in said.items():
        rows = ["path\tspeaker\ttext\tRoom"]
        for speaker, word in ((speaker, word) for speaker in ("ann", "ben") for word in words):
            number += 1
            soundfile.write(folder / f"{number}.wav", take_of(word.replace("d", "b"), number), RATE)
            rows.append(f"{number}.wav\t{speaker}\t{word}\t{WORDS[word]}")
        (folder / f"{name}.tsv").write_text("\n".join(rows))
    (folder / "words.txt").write_text("\n".join(WORDS))
    return {name: folder / f"{name}.tsv" for name in said} | {"words": folder / "words.txt"}


@pytest.fixture(scope="module")
def out(sets):
    out = sets["test"].with_name("out")
    options = {"configs": ["map"], "grid": {"prior": [5, 50]}, "takes": [1, 2, 3], "by": "room"}
    sweep(**sets, **options, out=out, jobs=1)
    return out


def test_a_size_in_takes_enrolls_every_word_so_often(out):
    rows = [row for row in rows_of(out / "summary.csv") if row["adapter"] == "map prior=5"]
    assert [(row["size"], row["unit"], row["failed_runs"]) for row in rows] == [
        ("1", "takes", "0"),
        ("2", "takes", "0"),
        ("3", "takes", "2"),
    ]
    seconds = [float(row["enrollment_seconds"]) for row in rows[:2]]
    assert seconds[1] == pytest.approx(2 * seconds[0], rel=0.1) and "3 takes" in rows[2]["cause"]
    assert (rows[0]["enrolled_accuracy"], rows[0]["other_accuracy"]) == ("1", "0.5")


def test_every_clip_has_its_answer_and_confidence(out):
    rows = [
        x for x in rows_of(out / "clips.csv") if (x["adapter"], x["size"]) == ("map prior=5", "1")
    ]
    assert [(x["said"], x["heard"], x["correct"], x["enrolled"]) for x in rows] == 2 * [
        ("six", "six", "1", "1"),
        ("seven", "seven", "1", "0"),
        ("b", "b", "1", "1"),
        ("d", "b", "0", "0"),
    ]
    assert rows[0]["path"].endswith("9.wav") and 0.5 < float(rows[0]["confidence"]) <= 1


def test_a_column_splits_the_results(out):
    rows = [row for row in rows_of(out / "groups.csv") if row["adapter"] == "none"]
    assert [(row["column"], row["value"], row["clips"], row["accuracy"]) for row in rows] == [
        ("room", "R&D_1", "4", "0.5"),
        ("room", "quiet", "4", "1"),
    ]
    assert (out / "plot-by-room.png").exists() and "room = quiet" in (out / "tables.md").read_text()
    assert r"room = R\&D\_1" in (out / "tables.tex").read_text()


def test_each_value_has_the_tuned_curve_and_they_add_up_to_the_folds(out):
    groups, folds = (
        [x for x in rows_of(out / name) if (x["adapter"], x["size"]) == ("map tuned", "1")]
        for name in ("groups.csv", "folds.csv")
    )
    assert [row["value"] for row in groups] == ["R&D_1", "quiet"]
    right = sum(int(row["clips"]) * float(row["accuracy"]) for row in groups)
    assert right == sum(int(row["correct"]) for row in folds)


def test_a_grid_is_tuned_on_the_other_speaker_and_a_rerun_does_the_same(out, tmp_path):
    rows = [row for row in rows_of(out / "folds.csv") if row["size"] == "1"]
    assert [(row["adapter"], row["speakers"]) for row in rows] == [
        ("map tuned", "ann"),
        ("map tuned", "ben"),
    ]
    again = sweep(out / "rerun.yaml", out=out, jobs=1)
    assert f"{again}\n" == (out / "tables.md").read_text() and "room = quiet" in str(again)
    assert len(again.comparisons) == 2 * 6 and len(again.clips) == 5 * 8


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"by": "age"}, "test.tsv: has no column 'age'; it has .*room"),
        ({"sizes": [1], "takes": [1]}, "not both"),
        ({"folds": 1}, "at least 2"),
    ],
)
def test_a_wrong_setting_is_named(sets, options, cause):
    with pytest.raises(IsowordError, match=cause):
        sweep(**sets, **options, jobs=1)


def test_sentences_have_a_word_error_rate(demo, tmp_path):
    spoken = {"6 plus 2": "six plus two", "one minus nine": "one plus nine", "today": "today"}
    for name, texts in ("test", list(spoken)[:2]), ("enroll", ["today"]):
        for text in texts:
            soundfile.write(
                tmp_path / f"{text}.wav", reading_of(spoken[text].split(), 0.1)[0], RATE
            )
        rows = [f"{text}.wav\t{text}" for text in texts]
        (tmp_path / f"{name}.tsv").write_text("\n".join(["path\ttext", *rows]))
    sets = {name: tmp_path / f"{name}.tsv" for name in ("enroll", "test")}
    results = sweep(**sets, sentences=demo / "sentences.yaml", configs=["map"], sizes=[1], jobs=1)
    assert results.summary[0]["word_error_rate"] == pytest.approx(1 / 6)
    assert [row["heard"] for row in results.clips[:2]] == ["6 plus 2", "1 plus 9"]
