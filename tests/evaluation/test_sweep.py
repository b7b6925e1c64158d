import shutil
from dataclasses import dataclass, replace

import numpy as np
import pytest

from recognizer import Recognizer, enroll, enroll_unlabelled, load_model
from recognizer.adaptation import enrollment
from recognizer.adaptation.adaptations import Steps, VarianceScales
from recognizer.adaptation.adapter import Adaptation, Adapter
from recognizer.adaptation.config import Chain, load_config
from recognizer.errors import ConfigError
from recognizer.evaluation import clips, trial
from recognizer.evaluation.experiment import load_experiment
from recognizer.evaluation.summary import curves_of
from recognizer.evaluation.sweep import run_sweep
from recognizer.files.manifest import read_manifest
from recognizer.workers.pool import LocalWorkers


@dataclass(frozen=True)
class Fragile(Adapter):
    def adapt(self, model, enrollment):
        if len(enrollment.clips) == 1:
            raise np.linalg.LinAlgError("Singular matrix")
        if len(enrollment.clips) == 2:
            return VarianceScales(np.full(model.dimensions, np.nan))
        return Steps()


@dataclass(frozen=True)
class Muffling(Adaptation):
    """Changes the front end, for the worse."""

    def apply(self, model):
        settings = replace(model.front_end.settings, floor_db=12)
        return replace(model, front_end=replace(model.front_end, settings=settings))

    @property
    def parameter_count(self):
        return 0


@dataclass(frozen=True)
class Muffle(Adapter):
    def adapt(self, model, enrollment):
        return Muffling()


def small(**changes):
    return load_experiment("demo", {"configs": ["mllr", "map"], "sizes": [1, 3]} | changes)


def sweep(experiment, folder, *arguments):
    return run_sweep(experiment, folder, LocalWorkers(1), *arguments)


def answers(result):
    return [(run.adapter, run.size, run.seconds, run.outcome.heard) for run in result.runs]


def count_calls(monkeypatch, module, name):
    calls, original = [], getattr(module, name)
    monkeypatch.setattr(module, name, lambda *given: calls.append(given) or original(*given))
    return calls


@pytest.mark.parametrize(
    ("config", "threshold"),
    [("auto", 0), ("auto", 0.9), (Muffle(), 0), (Chain((Muffle(), load_config("map").adapter)), 0)],
)
def test_a_sweep_hears_what_enroll_and_recognize_hear(demo, tmp_path, config, threshold):
    experiment = replace(small(sizes=[5], threshold=threshold), configs=(load_config(config),))
    result = sweep(experiment, tmp_path)
    first = [(each.path, each.text) for each in read_manifest(demo / "enroll.tsv")[:5]]
    for run, speaker in zip(result.runs, (None, enroll(first, config)), strict=True):
        recognizer = Recognizer(demo / "words.txt", speaker=speaker, threshold=threshold)
        heard = [recognizer.recognize(each.path).word for each in read_manifest(demo / "test.tsv")]
        assert [(*recognizer.words, None)[number] for number in run.outcome.heard] == heard


@pytest.mark.parametrize("config", ["auto", "map"])
def test_a_sweep_without_labels_hears_what_unlabelled_enrollment_hears(config, demo, tmp_path):
    rows = read_manifest(demo / "test.tsv")
    for name, part in (("enroll", rows[:8]), ("test", rows[8:])):
        lines = [f"{each.path}\t{'zero' if name == 'enroll' else each.text}" for each in part]
        (tmp_path / f"{name}.tsv").write_text("\n".join(["path\ttext", *lines]))
    files = {name: tmp_path / f"{name}.tsv" for name in ("enroll", "test")}
    result = sweep(small(configs=[config], sizes=[8], unlabelled=True, **files), tmp_path)
    _, mislabelled, unlabelled = result.runs
    speaker = enroll_unlabelled([each.path for each in rows[:8]], demo / "words.txt", config)
    recognizer = Recognizer(demo / "words.txt", speaker=speaker, threshold=0)
    heard = [recognizer.recognize(each.path).word for each in rows[8:]]
    assert (unlabelled.adapter, unlabelled.outcome.parameters) == (
        f"{config} unlabelled",
        speaker.parameter_count,
    )
    assert [recognizer.words[number] for number in unlabelled.outcome.heard] == heard
    assert not speaker.word_models  # which a wrong label would spoil
    if config == "map":  # its parameters count the sounds that moved
        assert unlabelled.outcome.parameters > 1.5 * mislabelled.outcome.parameters


def test_each_clip_is_read_once_and_aligned_once_in_each_stream(tmp_path, monkeypatch):
    read = count_calls(monkeypatch, clips, "read_audio")
    aligned = count_calls(monkeypatch, enrollment, "align")
    (subject,) = sweep(small(), tmp_path).benches["demo"].subjects
    assert (len(read), len(aligned)) == (len(subject.enrollment) + len(subject.test), 2 * 3)


def test_the_network_hears_each_clip_once_even_in_a_later_sweep(tmp_path, monkeypatch):
    calls = count_calls(monkeypatch, type(load_model().network), "__call__")
    (subject,) = sweep(small(configs=["auto"]), tmp_path).benches["demo"].subjects
    trial._clips_of.cache_clear()  # as in a new process
    sweep(small(configs=["map"]), tmp_path)
    clips = [given for given in calls if len(given[1]) > 10]  # the others only probe the model
    assert len(clips) == len(subject.enrollment) + len(subject.test)


def test_an_interrupted_sweep_resumes_with_the_same_results(tmp_path, monkeypatch):
    experiment, totals = small(repeats=2), []

    def interrupt(outputs, total):
        for done, output in enumerate(outputs):
            if done == 3:
                raise KeyboardInterrupt
            yield output

    with pytest.raises(KeyboardInterrupt):
        sweep(experiment, tmp_path / "killed", interrupt)
    with (tmp_path / "killed" / "cache" / "outcomes.jsonl").open("a") as journal:
        journal.write('\n["cut sho')
    read = count_calls(monkeypatch, clips, "read_audio")
    resumed = sweep(experiment, tmp_path / "killed", lambda each, n: totals.append(n) or each)
    assert (totals[-1], read) == (5 - 3, [])
    assert answers(resumed) == answers(sweep(experiment, tmp_path / "whole"))


def test_a_changed_setting_or_recording_is_measured_again(demo, tmp_path):
    own = shutil.copytree(demo, tmp_path / "demo")

    def run(shape):
        configs = [{"config": "mllr", "shape": shape}]
        return sweep(small(configs=configs, sizes=[1], test=own / "test.tsv"), tmp_path).runs

    before = run("full")
    assert run("bias")[1].outcome.parameters < before[1].outcome.parameters
    first, second = read_manifest(own / "test.tsv")[:2]
    shutil.copy(second.path, first.path)
    assert run("full")[0].outcome.heard[0] == before[0].outcome.heard[1]


def test_shuffles_differ_from_each_other_and_follow_the_seed(tmp_path):
    def seconds(seed, folder):
        result = sweep(small(configs=["map"], sizes=[3], repeats=3, seed=seed), tmp_path / folder)
        return [run.seconds for run in result.runs[1:]]

    assert len(set(seconds(0, "a"))) == 3
    assert seconds(0, "a") == seconds(0, "b") != seconds(1, "a")


def test_repeats_of_the_same_answers_do_not_narrow_the_interval(tmp_path):
    result = sweep(small(configs=[{"adapter": "none", "name": "same"}], repeats=4), tmp_path)
    (base,), (repeated, _) = curves_of(result.runs)["demo"].values()
    assert (repeated.interval, repeated.gain, repeated.p_value) == (base.interval, 0, 1)


def test_a_failing_method_is_marked_with_its_cause_and_the_rest_goes_on(tmp_path):
    experiment = replace(small(sizes=[1, 2, 3, 21]), configs=(load_config(Fragile()),))
    assert [run.outcome.failure for run in sweep(experiment, tmp_path).runs] == [
        "",
        "LinAlgError('Singular matrix')",
        "the adapter gave a model that is not finite",
        "",
        "the speaker has only 20 enrollment clips",
    ]


@pytest.mark.parametrize("place", [shutil.copy, lambda source, name: name.symlink_to(source)])
@pytest.mark.usefixtures("links")
def test_an_enrolled_clip_is_refused_in_the_test_under_any_name(demo, tmp_path, place):
    place(demo / "enroll" / "zulu.flac", tmp_path / "other.flac")
    (tmp_path / "test.tsv").write_text("path\tspeaker\ttext\nother.flac\tallison\tzulu\n")
    with pytest.raises(ConfigError, match=r"other.flac: is in both .*zulu.flac"):
        sweep(small(test=tmp_path / "test.tsv"), tmp_path)


def test_two_processes_agree_with_one(tmp_path):
    result = run_sweep(small(), tmp_path / "two", LocalWorkers(2))
    assert answers(result) == answers(sweep(small(), tmp_path / "one"))
