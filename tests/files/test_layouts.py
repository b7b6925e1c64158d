"""The same four recordings in each layout, and the commands that read them."""

import json

import numpy as np
import pytest
import soundfile
from hypothesis import given, settings
from hypothesis import strategies as st
from praatio import textgrid as praatio
from recordings import DEMO, RATE, reading_of, samples_of

from recognizer import enroll
from recognizer.audio import reading
from recognizer.audio.reading import read_audio
from recognizer.errors import AudioError, TextFileError
from recognizer.files.layouts.decoding_pipes import decoded_by
from recognizer.files.manifest import read_corpus, read_recordings
from recognizer.files.recording import Stretch
from recognizer.lexicon.lexicon import Lexicon
from recognizer.lexicon.spelling import label
from recognizer.training.corpus import pronounce_corpus

SAID = [("anna", "eight"), ("anna", "seven"), ("ben", "nine"), ("ben", "five")]


def put(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("a", encoding="utf-8") as file:
        file.write(text)


def clip(path, word):
    path.parent.mkdir(parents=True, exist_ok=True)
    soundfile.write(path, samples_of(word), RATE, format="FLAC")


def long_recording(path, words):
    """The start, end and word of each stretch."""
    samples, spans = reading_of(words)
    path.parent.mkdir(parents=True, exist_ok=True)
    soundfile.write(path, samples, RATE)
    return [(*span, word) for span, word in zip(spans, words, strict=True)]


def save_textgrid(path, tiers, form="long_textgrid"):
    grid = praatio.Textgrid()
    grid.addTier(praatio.PointTier("events", [(0.1, 'a "click"')], 0, 20))
    for name, intervals in tiers.items():
        grid.addTier(praatio.IntervalTier(name, intervals, 0, 20))
    grid.save(str(path), form, includeBlankSpaces=True)


def common_voice(root):
    put(root / "validated.tsv", "client_id\tpath\tsentence\tup_votes\n")
    for n, (who, word) in enumerate(SAID):
        clip(root / "clips" / f"common_voice_en_{n}.mp3", word)
        put(root / "validated.tsv", f"{who}\tcommon_voice_en_{n}.mp3\t{word.title()}.\t2\n")


def hugging_face(root):
    put(root / "train" / "metadata.csv", "File Name,transcription,Speaker ID\n")
    for n, (who, word) in enumerate(SAID):
        clip(root / "train" / "data" / f"{n}.flac", word)
        put(root / "train" / "metadata.csv", f"data/{n}.flac,{word},{who}\n")


def hugging_face_json(root):
    for n, (who, word) in enumerate(SAID):
        clip(root / f"{n}.flac", word)
        row = {"file_name": f"{n}.flac", "text": word, "speaker": who}
        put(root / "metadata.jsonl", json.dumps(row) + "\n")


def kaldi(root):
    for n, (who, word) in enumerate(SAID):
        clip(root / "my audio" / f"{n}.flac", word)
        put(root / "data/train/wav.scp", f"u{n} my audio/{n}.flac\n")
        put(root / "data/train/text", f"u{n}\t[noise] {word.upper()}\n")
        put(root / "data/train/utt2spk", f"u{n} {who}\n")


def kaldi_segments(root):
    put(root / "wav.scp", "talk talk.flac\n")
    spans = long_recording(root / "talk.flac", [word for _, word in SAID])
    for n, (start, end, word) in enumerate(spans):
        put(root / "segments", f"u{n} talk {start} {end}\n")
        put(root / "text", f"u{n} {word}\n")
        put(root / "utt2spk", f"u{n} {SAID[n][0]}\n")


def beside(ending, template="{}\n"):
    def write(root):
        for n, (who, word) in enumerate(SAID):
            clip(root / who / f"take.{n:03}.wav", word)
            put(root / who / f"take.{n:03}{ending}", template.format(word))

    return write


def textgrid_of_speakers(root):
    spans = long_recording(root / "talk.wav", [word for _, word in SAID])
    save_textgrid(root / "talk.TextGrid", {"anna": spans[:2], "ben": spans[2:]}, "short_textgrid")


def textgrid_of_an_aligner(root):
    for who in ("anna", "ben"):
        spans = long_recording(root / who / "1.wav", [word for name, word in SAID if name == who])
        tiers = {"phones": [(0.7, 0.8, "EY1")], "words": [(0, 0.2, "sil"), *spans]}
        save_textgrid(root / who / "1.TextGrid", tiers)


def audacity(root):
    for who in ("anna", "ben"):
        words = [word for name, word in SAID if name == who]
        for start, end, word in long_recording(root / who / "1.wav", words):
            put(root / who / "1.txt", f"{start:.6f}\t{end:.6f}\t{word}\n\\\t100.0\t3000.0\n")


def librispeech(root):
    for n, (who, word) in enumerate(SAID):
        clip(root / "dev-clean" / who / "7" / f"{who}-7-{n:04}.flac", word)
        put(
            root / "dev-clean" / who / "7" / f"{who}-7.trans.txt",
            f"{who}-7-{n:04} {word.upper()}\n",
        )


def speech_commands(root):
    clip(root / "_background_noise_" / "tap.wav", "no")
    for who, word in SAID:
        clip(root / word / f"{who}_nohash_0.wav", word)
    put(root / "testing_list.txt", "nine/ben_nohash_0.wav\n")


LAYOUTS = {
    **{each.__name__: each for each in (common_voice, hugging_face, hugging_face_json, kaldi)},
    **{each.__name__: each for each in (kaldi_segments, librispeech, speech_commands, audacity)},
    **{each.__name__: each for each in (textgrid_of_speakers, textgrid_of_an_aligner)},
    "lab": beside(".lab"),
    "htk": beside(".lab", "0 1000000 sil\n1000000 6000000 {}\n"),
    "txt": beside(".txt"),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_speakers_words_and_sound(tmp_path, caplog, layout):
    LAYOUTS[layout](tmp_path)
    recordings = read_recordings(tmp_path)
    assert sorted((each.speaker, label(each.text)) for each in recordings) == sorted(SAID)
    for each in recordings:
        expected = samples_of(label(each.text))
        np.testing.assert_allclose(read_audio(each.source).samples, expected, atol=0.004)
    assert not caplog.messages


def test_speech_commands_list_gives_its_clips_alone(tmp_path):
    speech_commands(tmp_path)
    [only] = read_recordings(tmp_path / "testing_list.txt")
    assert (only.text, only.speaker, only.path.exists()) == ("nine", "ben", True)


def test_a_pipe_in_wav_scp_is_never_run_and_is_reported(tmp_path, caplog):
    kaldi(tmp_path)
    put(tmp_path / "data/train/wav.scp", f"u9 touch {tmp_path / 'ran'} |\n")
    put(tmp_path / "data/train/text", "u9 one\n")
    assert len(read_recordings(tmp_path / "data/train/wav.scp")) == 4
    assert "wav.scp, line 5: is a pipe, and isoword never runs" in caplog.text
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"wav.scp": "a sox a.wav -t wav - speed 0.9 |", "text": "a yes"}, "line 1: is a pipe"),
        ({"wav.scp": "a a.wav"}, "text: no such file"),
        ({"wav.scp": "a a.wav\na b.wav", "text": "a yes"}, "line 2: 'a' is listed twice"),
        ({"wav.scp": "a a.wav", "text": "u yes", "segments": "u a 2 1"}, "must end after"),
        ({"wav.scp": "a a.wav", "text": "u yes", "segments": "u a 0,5 1"}, "start and an end"),
        ({"a.wav": "", "a.TextGrid": 'File type = "ooTextFile"'}, "not a TextGrid, or is cut"),
        ({"a.wav": "", "a.txt": "Title\n0.5\t1.5\tyes"}, "line 1: expected a start"),
        ({"a.wav": "", "a.txt": "0.5,1.5,yes"}, "line 1: expected a start"),
        ({"a.wav": "", "a.lab": "\n"}, "a.lab: has no words"),
        ({"train/metadata.csv": "", "test/metadata.csv": ""}, "holds 2 corpora"),
    ],
)
def test_a_corpus_that_gives_nothing_is_refused_with_the_cause(tmp_path, files, message):
    for name, text in files.items():
        put(tmp_path / name, text)
    with pytest.raises(TextFileError, match=message):
        read_recordings(tmp_path)


def test_audio_without_a_transcript_is_skipped_and_never_labelled_by_its_name(tmp_path, caplog):
    LAYOUTS["lab"](tmp_path)
    for n in range(8):
        put(tmp_path / "anna" / f"yes_{n}.wav", "")
    assert len(read_recordings(tmp_path)) == 4
    assert "yes_0.wav: has no transcript" in caplog.messages[0]
    assert caplog.messages[5].startswith("skipped 3 more")


@pytest.mark.parametrize(
    "name",
    ["00{}", "spk{}/a", "spk0-00{}", "p22{}_001", "New Recording {}", "wavs/{}", "19-198-000{}"]
    + ["common_voice_en_1234{0}{0}/a", "20240131_09150{}", "3f2a9bc{}", "rec_{}"],
)
def test_names_that_look_like_recording_numbers_are_refused(tmp_path, name):
    for n in range(3):
        put(tmp_path / f"{name.format(n)}.wav", "")
    with pytest.raises(TextFileError, match="look like recording numbers"):
        read_recordings(tmp_path)


@pytest.mark.parametrize(
    "files",
    [
        dict.fromkeys(["1.wav", "2.wav", "3.wav"], ""),
        dict.fromkeys(["yes.wav", "no.wav", "0042.wav"], ""),
        {"metadata.csv": "file_name,label\na.wav,0\nb.wav,1\nc.wav,1"},
        {"metadata.csv": "path,text\na.wav,utt001\nb.wav,utt002"},
    ],
)
def test_labels_that_may_be_recording_numbers_get_a_warning(tmp_path, caplog, files):
    for name, text in files.items():
        put(tmp_path / name, text)
    read_recordings(tmp_path)
    assert "look like recording numbers" in caplog.text


@pytest.mark.parametrize("suffix", ["wav", "flac", "mp3"])
def test_stretches_in_any_order_are_exact_and_decode_the_file_once(tmp_path, monkeypatch, suffix):
    path = tmp_path / f"long.{suffix}"
    soundfile.write(path, np.random.default_rng(0).normal(0, 0.1, 40 * RATE), RATE)
    whole, opened, stream = read_audio(path).samples, [], reading.stream_audio
    monkeypatch.setattr(
        reading, "stream_audio", lambda *given: opened.append(given[0]) or stream(*given)
    )
    for start, end in [(20, 21), (1, 3), (35, 39), (39, np.inf), (39.5, 40.25)]:
        expected = whole[int(start * RATE) : int(min(end, 41) * RATE)]
        np.testing.assert_array_equal(read_audio(Stretch(path, start, end)).samples, expected)
    assert opened == [path]
    with pytest.raises(AudioError, match=r"\[39 to 50 s\]: is not within the recording's 40"):
        read_audio(Stretch(path, 39, 50))


@pytest.mark.parametrize("layout", ["common_voice", "kaldi_segments"])
def test_evaluate_and_enroll_take_a_layout(isoword, tmp_path, layout):
    LAYOUTS[layout](tmp_path)
    [score] = isoword("evaluate", tmp_path, "--words", DEMO / "words.txt", "--json").json
    assert (score["clips"], score["correct"]) == (4, 4)
    ran = isoword("enroll", tmp_path, "--only", "ben", "--out", tmp_path / "ben.speaker")
    assert ran.out.startswith("used 2 recordings") and "left out" not in ran.out
    speaker = enroll(tmp_path, "none", learn=["eight"])
    assert (len(speaker.words), list(speaker.learnt)) == (4, ["eight"])


def test_training_hears_each_stretch_and_counts_labels_alike(tmp_path, caplog):
    kaldi_segments(tmp_path)
    (tmp_path / "text").write_text("u0 Eight.\nu1 eight\nu2 nine→\nu3 five", encoding="utf-8")
    utterances, skipped = pronounce_corpus(
        read_recordings(tmp_path), Lexicon("english"), guess=False
    )
    assert [each.counts for each in utterances] == [(2,), (2,), (1,), (1,)] and not skipped
    assert [len(each.read().samples) for each in utterances] == [
        len(samples_of(w)) for _, w in SAID
    ]
    assert len({each.seed for each in utterances}) == 4
    assert "'nine→' is read without its '→'" in caplog.text


def test_a_sweep_tells_stretches_of_one_file_apart(isoword, tmp_path):
    kaldi_segments(tmp_path)
    for part, names in {"enroll": ("u0", "u2"), "test": ("u1", "u3")}.items():
        put(tmp_path / part / "wav.scp", "talk talk.flac\n")
        for file in ("segments", "text", "utt2spk"):
            lines = (tmp_path / file).read_text().splitlines(keepends=True)
            put(tmp_path / part / file, "".join(line for line in lines if line.startswith(names)))
    options = ["--words", DEMO / "words.txt", "--sizes", 1, "--config", "map", "--jobs", 1]
    options += ["--out", tmp_path / "out", "--enroll", tmp_path / "enroll"]
    ran = isoword("sweep", *options, "--test", tmp_path / "test")
    assert ran.code == 0 and "100.0" in ran.out
    assert "is in both" in isoword("sweep", *options, "--test", tmp_path / "enroll").err


@pytest.mark.corpus
@pytest.mark.parametrize("layout", ["common-voice", "lab", "textgrid"])
def test_the_shared_corpora_agree(speech, layout):
    def said(name):
        corpus = read_corpus(speech.parent / "cases" / "corpora" / name)
        return [(each.path.stem, each.speaker, label(each.text)) for each in corpus.recordings]

    assert said(layout) == said("kaldi") and len(said(layout)) == 12


@settings(derandomize=True, deadline=None, database=None, max_examples=200)
@given(
    st.sampled_from(["a.TextGrid", "a.lab", "wav.scp", "segments", "text", "metadata.jsonl"]),
    st.sampled_from(["", 'File type = "ooTextFile"\n"TextGrid"\n0 1 1 "IntervalTier" "a" 0 1 ']),
    st.lists(st.sampled_from([*'a01 \t\n"|{}[]:', "1e999", "-1", "nan", '"file_name"'])),
)
def test_any_text_gives_recordings_or_our_error(tmp_path_factory, name, start, rest):
    folder = tmp_path_factory.mktemp("any")
    is_kaldi = name in ("wav.scp", "segments", "text")
    files = {"wav.scp": "a a.wav", "text": "a yes"} if is_kaldi else {"a.wav": ""}
    for each, text in (files | {name: start + "".join(rest)}).items():
        put(folder / each, text)
    try:
        assert all(each.text for each in read_corpus(folder).recordings)
    except TextFileError as error:
        assert str(error).startswith(str(folder)) and "\n" not in str(error)


@pytest.mark.parametrize(
    ("line", "decoded"),
    [
        ("flac -c -d -s a/b.flac |", ("a/b.flac", None)),
        ("/usr/bin/flac -cds 'a b.flac'|", ("a b.flac", None)),
        ("tools/sph2pipe_v2.5/sph2pipe -f wav -p -c 2 a.sph |", ("a.sph", 1)),
        ("sox a.mp3 -t wav -r 16k -b 16 -e signed-integer -c 1 - |", ("a.mp3", None)),
        ("sox -V1 -t flac a.flac -t wav - remix 2 rate 8000 |", ("a.flac", 1)),
        ("flac -c a.wav |", None),
        ("flac -cd --skip=100 a.flac |", None),
        ("flac -cd a.flac | sox -t wav - -t wav - speed 1.1 |", None),
        ("flac -cd a.flac b.flac |", None),
        ("flac -cd $HOME/a.flac |", None),
        ("sph2pipe -t 1:2 a.sph |", None),
        ("sox a.wav -t wav - trim 0 1 |", None),
        ("sox -r 8000 a.wav -t wav - |", None),
        ("sox -m a.wav b.wav -t wav - |", None),
        ("sox -t wav - |", None),
        ("cat a.wav |", None),
        ("flac -cd 'a |", None),
        ("|", None),
    ],
)
def test_only_a_pipe_that_merely_decodes_is_understood(line, decoded):
    assert decoded_by(line) == decoded


def test_a_pipe_or_a_segment_picks_its_channel(tmp_path):
    sides = np.stack([samples_of("six")[:8000], samples_of("nine")[:8000]], axis=1)
    soundfile.write(tmp_path / "call.sph", sides, RATE, format="NIST", subtype="PCM_16")
    put(tmp_path / "wav.scp", "both call.sph\nright sph2pipe -f wav -c 2 call.sph |\n")
    put(tmp_path / "segments", "a both 0 -1 0\nb both 0 0.5 1\nc right 0 0.5 0\nd both 0 0.5 2\n")
    put(tmp_path / "text", "a six\nb nine\nc nine\nd six\n")
    *found, missing = read_recordings(tmp_path)
    for each, channel in zip(found, (0, 1, 1), strict=True):
        np.testing.assert_allclose(read_audio(each.source).samples, sides[:, channel], atol=1e-4)
    with pytest.raises(AudioError, match="call.sph: has no channel 2"):
        read_audio(missing.source)


@pytest.mark.parametrize(
    ("lab", "text"),
    [
        ("10 2000 people came", "10 2000 people came"),
        ("1999 2004 were good years", "1999 2004 were good years"),
        ("0 46797 she had", "she had"),
        ("3050 5723 she\n5723 10337 had", "she had"),
        ("2500000 6000000 yes", "yes"),
        ("0 5000 people\ncame", "0 5000 people came"),
    ],
)
def test_numbers_in_a_transcript_are_words_unless_they_must_be_times(tmp_path, lab, text):
    clip(tmp_path / "a.flac", "six")
    put(tmp_path / "a.lab", lab)
    assert [each.text for each in read_recordings(tmp_path)] == [text]
