import io
import json
import os
import shutil
import subprocess
import sys
from dataclasses import asdict

import numpy as np
import pytest
import soundfile
from recordings import reading_of

from recognizer import Recognizer

WORDS = ("seven", "hello", "tomorrow")


@pytest.fixture
def words(demo):
    return ("--words", demo / "words.txt")


def test_each_line_has_the_path_the_word_and_a_confidence(isoword, demo, words):
    paths = [demo / "test" / f"{word}.flac" for word in WORDS]
    ran = isoword("recognize", *paths, *words)
    rows = [line.split("\t") for line in ran.out.splitlines()]
    assert ran.code == 0
    assert [row[:2] for row in rows] == [[str(p), w] for p, w in zip(paths, WORDS, strict=True)]
    assert all(len(row) == 3 and 0.5 < float(row[2]) <= 1 for row in rows)


def test_json_has_times_and_ranked_alternatives(isoword, demo, words):
    (line,) = isoword("recognize", demo / "test" / "seven.flac", *words, "--json", "--top", 3).json
    confidences = [each["confidence"] for each in line["alternatives"]]
    assert line["word"] == line["alternatives"][0]["word"] == "seven"
    assert len(confidences) == 3 and confidences == sorted(confidences, reverse=True)
    assert line["confidence"] == confidences[0] and sum(confidences) <= 1 + 1e-9
    assert 0 <= line["start"] < line["end"] <= soundfile.info(line["path"]).duration
    assert [phone["phone"] for phone in line["phones"]] == ["S", "EH", "V", "AH", "N"]


def test_bad_files_get_a_line_each_and_the_others_are_still_recognised(
    isoword, demo, words, tmp_path
):
    (tmp_path / "empty.wav").touch()
    (tmp_path / "text.wav").write_text("not audio at all")
    bad = [tmp_path / name for name in ("missing.wav", "empty.wav", "text.wav")]
    ran = isoword("recognize", *bad, demo / "test" / "seven.flac", *words, "--json")
    assert ran.code == 1 and len(ran.messages) == 3
    assert all(str(path) in line for path, line in zip(bad, ran.messages, strict=True))
    assert [set(line) for line in ran.json[:3]] == [{"path", "error"}] * 3
    assert ran.json[3]["word"] == "seven"


def test_a_folder_and_a_manifest_stand_for_their_files(isoword, demo, words):
    folder, manifest = (isoword("recognize", demo / n, *words).out for n in ("test", "test.tsv"))
    assert len(folder.splitlines()) == 46
    assert sorted(folder.splitlines()) == sorted(manifest.splitlines())


def test_silence_is_none_unless_the_threshold_is_zero(isoword, words, tmp_path):
    soundfile.write(tmp_path / "quiet.wav", np.zeros(16000), 16000)
    assert isoword("recognize", tmp_path / "quiet.wav", *words).out.split("\t")[1] == "<none>"
    assert isoword("recognize", tmp_path / "quiet.wav", *words, "--json").json[0]["word"] is None
    assert isoword("recognize", tmp_path / "quiet.wav", *words, "--json", "--threshold", 0).json[0][
        "word"
    ]


def test_standard_input_is_read(isoword, demo, words, monkeypatch):
    audio = (demo / "test" / "hello.flac").read_bytes()
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(audio)))
    assert isoword("recognize", "-", *words).out.startswith("-\thello\t")


def test_split_and_listen_find_each_word_with_its_times(isoword, words, tmp_path, monkeypatch):
    samples, spans = reading_of(WORDS)
    soundfile.write(tmp_path / "long.wav", samples, 16000)
    raw = (samples * 32767).astype("<i2").tobytes()
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(raw)))
    for command in (["recognize", tmp_path / "long.wav", "--split"], ["listen"]):
        lines = isoword(*command, *words, "--json").json
        assert tuple(line["word"] for line in lines) == WORDS
        for line, (start, end) in zip(lines, spans, strict=True):
            assert start - 0.1 < line["start"] < line["end"] < end + 0.1


def test_guesses_and_homophones_are_shown(isoword, demo, tmp_path):
    (tmp_path / "words.txt").write_text("two\ntoo\nblorptak\nSéVen\n", encoding="utf-8")
    ran = isoword("recognize", demo / "test" / "seven.flac", "--words", tmp_path / "words.txt")
    assert "'blorptak' is not in the dictionary; guessed B L" in ran.err
    assert "'two' and 'too' sound alike" in ran.err
    assert ran.out.split("\t")[1] == "SéVen"


def test_a_lexicon_gives_pronunciations_and_a_wrong_phone_is_named(isoword, demo, tmp_path):
    (tmp_path / "words.txt").write_text("lucky\nnine\n")
    command = ("recognize", demo / "test" / "seven.flac", "--words", tmp_path / "words.txt")
    (tmp_path / "lexicon.txt").write_text("lucky\tS EH V AH N\n")
    assert "\tlucky\t" in isoword(*command, "--lexicon", tmp_path / "lexicon.txt").out
    (tmp_path / "lexicon.txt").write_text("nine\tN AY N\nlucky\tS QQ N\n")
    ran = isoword(*command, "--lexicon", tmp_path / "lexicon.txt")
    (message,) = ran.messages
    assert ran.code == 1 and all(part in message for part in ("lexicon.txt", "line 2", "'QQ'"))


@pytest.mark.parametrize(
    "arguments",
    [
        [],
        ["recognize", "a.wav"],
        ["recognize", "a.wav", "--words", "w", "--threshold", "2"],
        ["recognize", "a.wav", "--words", "w", "--top", "0"],
        ["enroll", "folder"],
        ["enroll", "folder", "--out", "x", "--set", "prior"],
    ],
)
def test_wrong_usage_exits_2(isoword, arguments):
    assert isoword(*arguments).code == 2


def test_evaluate_counts_what_recognize_gets_right(isoword, demo, words):
    (score,) = isoword("evaluate", demo / "test.tsv", *words, "--json").json
    lines = isoword("recognize", demo / "test", *words, "--json", "--threshold", 0).json
    correct = sum(line["path"].endswith(f"{os.sep}{line['word']}.flac") for line in lines)
    assert (score["clips"], score["correct"], score["accuracy"]) == (46, correct, correct / 46)
    assert correct >= 37


def imported_by(*arguments):
    command = [sys.executable, "-X", "importtime", "-m", "recognizer", *map(str, arguments)]
    report = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    return {line.rpartition("|")[2].strip() for line in report.splitlines()}


def test_help_and_recognize_import_only_what_they_need(demo, words):
    assert "argparse" in (light := imported_by("--help")) and "numpy" not in light
    for _ in range(2):  # the first run may have to compile
        loaded = imported_by("recognize", demo / "test", *words)
    assert "numba" in loaded
    assert not loaded & {"librosa", "matplotlib", "flask", "joblib", "av", "scipy.linalg"}


@pytest.mark.parametrize("model", ["english", "small"])
def test_one_clip_needs_no_numba_and_gets_the_same_answer(demo, words, model):
    arguments = ["recognize", demo / "test" / "six.flac", *words, "--model", model, "--json"]
    assert not imported_by(*arguments) & {"numba", "llvmlite"}
    command = [sys.executable, "-m", "recognizer", *arguments]
    brief = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    compiled = Recognizer(words[1], model=model).recognize(arguments[1])
    assert [each["word"] for each in brief["alternatives"]] == [
        each.word for each in compiled.alternatives
    ]
    assert brief["confidence"] == pytest.approx(compiled.confidence, abs=1e-3)
    assert brief["phones"] == list(map(asdict, compiled.phones))


def test_onnx_runtime_keeps_no_record_for_its_makers(demo, words, tmp_path):
    environment = {"HOME": str(tmp_path), "SYSTEMROOT": os.environ.get("SYSTEMROOT", "")}
    command = [sys.executable, "-m", "recognizer", "recognize", demo / "test" / "six.flac", *words]
    subprocess.run(command, env=environment, capture_output=True, check=True)
    assert not list(tmp_path.rglob("*onnxruntime*"))


def test_with_nowhere_to_cache_it_says_that_it_compiles_and_works(demo, words, tmp_path):
    # Root may write anywhere, so files stand where numba would make its folders.
    shutil.copytree(
        demo.parents[1] / "recognizer",
        tmp_path / "recognizer",
        ignore=shutil.ignore_patterns("__pycache__"),
    )
    for package in (tmp_path / "recognizer").rglob("__init__.py"):
        package.with_name("__pycache__").touch()
    (tmp_path / "home").touch()
    environment = {k: v for k, v in os.environ.items() if k != "NUMBA_CACHE_DIR"}
    environment |= dict.fromkeys(("HOME", "XDG_CACHE_HOME"), str(tmp_path / "home"))
    clips = [demo / "test" / f"{word}.flac" for word in ("six", "seven")]
    command = [sys.executable, "-m", "recognizer", "recognize", *clips, *words]
    ran = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert "\tseven\t" in ran.stdout and ran.stderr.count("compiling") == 1
    assert not list(tmp_path.rglob("*.nbi"))


def test_several_jobs_print_what_one_does(isoword, demo, tmp_path):
    (tmp_path / "words.txt").write_text("seven\nhello\nzyxxel\n")
    (tmp_path / "bad.wav").write_bytes(b"no audio")
    given = [demo / "enroll", tmp_path / "bad.wav", tmp_path / "*.mp3", demo / "test"]
    given += ["--words", tmp_path / "words.txt", "--json"]
    one, two = (isoword("recognize", *given, "--jobs", jobs) for jobs in (1, 2))
    assert (two.code, two.out, two.messages) == (1, one.out, one.messages)
    assert (len(two.json), len(two.messages)) == (68, 3)


def test_a_pipe_keeps_the_work_in_one_process(isoword, demo, words, monkeypatch):
    clip = demo / "test" / "seven.flac"
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(clip.read_bytes())))
    ran = isoword("recognize", "-", clip, *words, "--jobs", 2)
    assert [line.split("\t")[1] for line in ran.out.splitlines()] == ["seven", "seven"]
