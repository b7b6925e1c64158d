"""`evaluate`, `sweep` and `merge_voices`, as a notebook calls them."""

import csv
import json
from dataclasses import dataclass

import numpy as np
import pytest

from recognizer import IsowordError, Recognizer, evaluate, load_model, merge_voices, sweep
from recognizer.evaluation.identity import adapter_identity
from recognizer.plugin import Adapter, VarianceScales


@dataclass(frozen=True)
class Widen(Adapter):
    dimensions: int = 1

    def adapt(self, model, enrollment):
        return VarianceScales(np.ones(1 if self.dimensions == 1 else model.dimensions))


def test_evaluate_has_a_plain_record_of_what_each_clip_was_heard_as(demo):
    words = ["one", "two", "b", "d"]
    score, recognizer = evaluate(demo / "test.tsv", words), Recognizer(words, threshold=0)
    records = json.loads(json.dumps(score.records))
    assert [each["heard"] for each in records[:5]] == [
        recognizer.recognize(each["path"]).word for each in records[:5]
    ]
    assert score.correct == sum(each["said"] == each["heard"] for each in records) > 0
    assert score.speakers == {"allison": {"clips": 46, "correct": score.correct}}
    assert score.plot()._repr_png_().startswith(b"\x89PNG")


def test_a_sweep_takes_adapters_of_its_callers_own_and_varies_their_settings(tmp_path):
    configs = {"mine": Widen(), "theirs": {"adapter": "map", "prior": 5}}
    grid = {"dimensions": [1, 2]}
    results = sweep("demo", configs=configs, sizes=[2], grid=grid, out=tmp_path, jobs=1)
    records = json.loads(json.dumps(results.records))
    assert [(each["adapter"], each["parameters"]) for each in records[1:3]] == [
        ("mine dimensions=1", 2),  # one in each stream
        ("mine dimensions=2", sum(each.dimensions for each in load_model().by_stream)),
    ]
    with (tmp_path / "results.csv").open() as file:
        written = [(row["adapter"], int(row["correct"])) for row in csv.DictReader(file)]
    assert written == [(each["adapter"], each["correct"]) for each in records]
    assert "theirs" in str(results)


def test_an_adapter_whose_code_is_in_no_file_is_never_taken_from_the_cache():
    in_a_notebook = type("Widen", (Widen,), {"__module__": "a notebook"})()
    assert adapter_identity(in_a_notebook) != adapter_identity(in_a_notebook)
    assert adapter_identity(Widen()) == adapter_identity(Widen())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "enroll"),
        ({"experiment": "demo", "jobs": 0}, "jobs"),
        ({"experiment": "demo", "configs": [3]}, "config"),
        ({"experiment": "demo", "model": load_model()}, "path"),
    ],
)
def test_a_sweep_that_cannot_run_says_why(arguments, message):
    with pytest.raises(IsowordError, match=message):
        sweep(**arguments)


def test_merging_the_bundled_space_with_itself_keeps_its_spreads(tmp_path):
    own = load_model().speaker_space
    merged = merge_voices("bundled", tmp_path / "twice.voices")
    assert merged.speakers == 2 * own.speakers
    np.testing.assert_allclose(merged.spreads, own.spreads[:40], rtol=0.01)
