import numpy as np
import pytest
from recordings import RATE, in_a_room, raw, take_of

from recognizer import enroll, load_speaker
from recognizer.care import heard as lately

PHRASE = "goodbye"


@pytest.fixture
def voice(tmp_path, demo):
    said = ["seven", "hello", "zero"]
    enroll([(demo / "test" / f"{word}.flac", word) for word in said]).save(tmp_path / "me.speaker")
    return tmp_path / "me.speaker"


@pytest.fixture
def listen(isoword, pipe_in, tmp_path):
    (tmp_path / "words.txt").write_text("seven\nhello\ntomorrow\nzero")

    def run(chunks, *options, listed=("--words", tmp_path / "words.txt")):
        pipe_in(iter(chunks))
        ran = isoword("listen", "-", *listed, "--json", *options)
        return ran, [line["word"] for line in ran.json]

    return run


@pytest.mark.parametrize("meant", ["seven", "tomorrow"], ids=["recorded", "new"])
def test_a_refused_utterance_is_stored_under_the_word_and_counts_at_once(listen, voice, meant):
    said = raw("victor", PHRASE, meant, "victor", meant, pause=1)
    ran, words = listen([said], "--speaker", voice, "--correction", PHRASE)
    assert (ran.code, words) == (0, [None, PHRASE, meant, meant, meant])
    assert load_speaker(voice).words == ("seven", "hello", "zero", meant)
    assert f"as {meant!r}, take 4" in ran.err


def test_a_slow_word_that_got_no_answer_is_stored_whole(listen, voice):
    slow = np.concatenate([take_of(word, 0, 1.5)[4000:-4000] for word in ("victor", "november")])
    said = [(in_a_room([slow]) * 32767).astype("<i2").tobytes(), raw(PHRASE, "tomorrow", pause=1)]
    listen(said, "--speaker", voice, "--correction", PHRASE)
    assert load_speaker(voice).takes[3].audio.seconds > 0.8 * len(slow) / RATE > 1.6


def test_a_wrong_command_is_corrected_and_a_refused_attempt_may_be_made_again(listen, tmp_path):
    said = raw("zero", PHRASE, "minus", "hello", pause=1)
    _, words = listen([said], "--adapt", tmp_path / "new.speaker", "--correction", PHRASE)
    assert words == ["zero", PHRASE, None, "hello"]
    (take, *guessed) = load_speaker(tmp_path / "new.speaker").takes
    assert take.text == "hello" and not take.pseudo_labelled
    assert "zero" not in [each.text for each in guessed]


@pytest.mark.parametrize(
    "chunks",
    [
        [raw(PHRASE, "seven", pause=1)],
        [raw("minus", PHRASE, PHRASE, "seven", pause=1)],
        [raw("minus", PHRASE, pause=1), raw(pause=16), raw("seven")],
    ],
    ids=["nothing before", "called off", "too late"],
)
def test_nothing_else_is_stored(listen, voice, chunks):
    before = voice.read_bytes()
    ran, words = listen(chunks, "--speaker", voice, "--correction", PHRASE)
    assert (ran.code, words[-1], voice.read_bytes()) == (0, "seven", before)


def test_the_phrase_is_heard_beside_templates_too(listen, voice, demo):
    said = [raw("victor", PHRASE, pause=1.5), raw("seven", "minus", "two", pause=0.3), raw(pause=1)]
    options = "--speaker", voice, "--correction", PHRASE
    _, words = listen(said, *options, listed=("--sentences", demo / "sentences.yaml"))
    assert words[:2] == [None, PHRASE] and load_speaker(voice).words[3:] == (words[2],)


def test_a_correction_needs_a_file_that_may_be_changed(listen, voice):
    assert listen([], "--correction", PHRASE)[0].code == 2
    voice.chmod(0o444)
    assert "is read-only" in listen([], "--correction", PHRASE, "--speaker", voice)[0].err


def test_a_speaker_file_that_is_saved_meanwhile_is_taken_up(listen, voice, demo):
    def chunks():
        yield raw("victor")
        added = [(demo / "enroll" / "victor.flac", "tomorrow")]
        enroll(added, add_to=voice, learn_all=True).save(voice)
        yield raw("victor")

    ran, words = listen(chunks(), "--speaker", voice)
    assert words == [None, "tomorrow"] and "listening for that voice" in ran.err


def test_only_the_last_utterances_are_kept_and_only_if_asked(listen, tmp_path, monkeypatch):
    monkeypatch.setattr(lately, "MOST_KEPT", 2)
    (folder := tmp_path / "heard").mkdir()
    (folder / "mine.wav").write_bytes(b"not ours")
    ran, _ = listen([raw("zero", "seven", "minus", pause=1)], "--keep-heard", folder)
    assert [each["word"] for each in lately.LatelyHeard(folder).entries()] == [None, "seven"]
    assert len(list(folder.iterdir())) == 5 and "keeps the sound of the last" in ran.err
