import shutil
import subprocess
import sys

import pytest
import soundfile
from recordings import RATE, samples_of
from scipy.signal import resample_poly

from recognizer import Recognizer, enroll, load_model
from recognizer.cli.main import main

# In Greek letters, so that they are not English and the letters serve as phones.
WORDS = {"zero": "ζιρο", "six": "σικσ", "seven": "σεβεν", "hello": "χελο", "star": "σταρ"}
SPEEDS = (92, 96, 104, 108)
RECIPE = """
stages:
  - {stage: flat-start}
  - {stage: baum-welch, iterations: 5}
  - {stage: cut}
  - {stage: tie, frames_per_state: 100}
  - {stage: baum-welch, iterations: 3, gaussians: 100}
  - {stage: semi-tied, iterations: 1}
  - {stage: boosted-mmi, iterations: 1}
  - {stage: voices, seconds: 1}
  - {stage: calibrate}
"""


@pytest.fixture(scope="module")
def corpus(tmp_path_factory):
    folder, rows = tmp_path_factory.mktemp("corpus"), ["path\tspeaker\ttext"]
    for word, text in WORDS.items():
        for speed in SPEEDS:
            soundfile.write(
                folder / f"{word}{speed}.wav", resample_poly(samples_of(word), 100, speed), RATE
            )
            rows.append(f"{word}{speed}.wav\t{speed}\t{text}")
    (folder / "train.tsv").write_text("\n".join(rows), encoding="utf-8")
    (folder / "recipe.yaml").write_text(RECIPE)
    return folder


def train_command(corpus, out, jobs=1):
    options = ["--config", corpus / "recipe.yaml", "--out", out, "--jobs", jobs]
    return list(map(str, ["train", corpus / "train.tsv", *options]))


@pytest.fixture(scope="module")
def model(corpus):
    assert main(train_command(corpus, corpus / "greek.model")) == 0
    return corpus / "greek.model"


def test_a_model_trained_on_letters_recognises_and_enrolls(model):
    speaker = enroll([((samples_of("six"), RATE), "σικσ")], model=model)
    for each in (None, speaker):
        listener = Recognizer(WORDS.values(), model=model, speaker=each, threshold=0)
        assert [listener.recognize(samples_of(w), rate=RATE).word for w in WORDS] == [
            *WORDS.values()
        ]
    assert not model.with_suffix(".model.work").exists()


def test_a_killed_run_resumes_to_the_same_model_on_any_number_of_cores(
    corpus, model, isoword, tmp_path
):
    command = train_command(corpus, tmp_path / "again.model", jobs=2)
    with subprocess.Popen(
        [sys.executable, "-m", "recognizer", *command], stderr=subprocess.PIPE
    ) as run:
        assert any(b"baum-welch 2/5: log likelihood" in line for line in run.stderr)
        run.kill()
    assert not (tmp_path / "again.model").exists()
    ran = isoword(*command)
    assert "resuming" in ran.err and "baum-welch 1/5" not in ran.err
    assert (tmp_path / "again.model").read_bytes() == model.read_bytes()


def test_unreadable_clips_and_unknown_words_are_named_counted_and_skipped(isoword, demo, tmp_path):
    rows = [
        f"{demo}/test/{word}.flac\t{word}\t{word}" for word in ("one", "two", "six", "nine", "no")
    ]
    rows += ["broken.wav\tone\tone", f"{demo}/test/star.flac\tblorptak\tone"]
    (tmp_path / "train.tsv").write_text("\n".join(["path\ttext\tspeaker", *rows]))
    (tmp_path / "broken.wav").write_text("not audio")
    ran = isoword("train", tmp_path / "train.tsv", "--out", tmp_path / "m", "--jobs", 1)
    assert ran.err.count("broken.wav") == 1 and "star.flac: cannot pronounce 'blorptak'" in ran.err
    assert "2 of 7 recordings were skipped" in ran.err
    # Too little speech for a speaker space: `auto` goes on without one, and `eigenvoice` says so.
    shutil.copy(demo / "test" / "two.flac", tmp_path / "two.flac")
    (tmp_path / "enroll.tsv").write_text("path\ttext\ntwo.flac\ttwo")
    command = (
        "enroll",
        tmp_path / "enroll.tsv",
        "--model",
        tmp_path / "m",
        "--out",
        tmp_path / "s",
    )
    assert "eigenvoice stage is left out" in (ran := isoword(*command)).err and ran.code == 0
    assert "has no speaker space" in (ran := isoword(*command, "--config", "eigenvoice")).err
    assert ran.code == 1


@pytest.mark.parametrize(
    ("recipe", "message"),
    [
        ("stages: [{stage: tie}]", "first stage must be flat-start"),
        ("stages: [{stage: flat}]", "unknown stage 'flat'"),
        ("stages: [{stage: flat-start, word: 1}]", "words"),
        ("front_end: {rate: 8000}", "half the rate"),
    ],
)
def test_a_mistake_in_the_recipe_gets_one_line(isoword, corpus, tmp_path, recipe, message):
    (tmp_path / "r.yaml").write_text(recipe)
    ran = isoword(
        "train", corpus / "train.tsv", "--config", tmp_path / "r.yaml", "--out", tmp_path / "m"
    )
    assert ran.code == 1 and len(ran.messages) == 1 and "r.yaml" in ran.err and message in ran.err


def test_a_users_speakers_merge_into_the_bundled_space(isoword, corpus, demo, tmp_path):
    rows = [f"{corpus}/{word}{speed}.wav\t{speed}\t{word}" for word in WORDS for speed in SPEEDS]
    (tmp_path / "group.tsv").write_text("\n".join(["path\tspeaker\ttext", *rows]))
    ours, merged = tmp_path / "ours.voices", tmp_path / "merged.voices"
    isoword("voices", "build", tmp_path / "group.tsv", "--out", ours, "--seconds", 1, "--jobs", 1)
    isoword("voices", "merge", "bundled", ours, "--out", merged)
    assert isoword("info", ours, "--json").json[0]["speakers"] == 4
    assert (
        isoword("info", merged, "--json").json[0]["speakers"]
        == load_model().speaker_space.speakers + 4
    )
    own = {"stream": "network"}  # the one that the space was built on
    gains = [
        enroll(demo / "test", "eigenvoice", settings=own | {"space": str(space)}).likelihood_gain
        for space in ("bundled", merged)
    ]
    assert gains[1] > gains[0]


def test_a_space_of_another_model_is_refused(isoword, model, tmp_path):
    isoword("voices", "merge", "bundled", "--model", model, "--out", tmp_path / "greek.voices")
    ran = isoword("voices", "merge", tmp_path / "greek.voices", "--out", tmp_path / "merged")
    assert ran.code == 1 and "greek.voices: was built for another model" in ran.err
