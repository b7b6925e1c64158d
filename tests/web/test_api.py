import base64
import io
import json
from dataclasses import asdict, replace

import numpy as np
import pytest
import soundfile
from recordings import RATE, reading_of

from recognizer import Recognizer, load_model, load_speaker
from recognizer.web import service
from recognizer.web.app import create_app
from recognizer.web.guards import MAX_RECORDINGS, MAX_REQUEST_BYTES

DIGITS = ["zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine"]
WORDS = "\n".join(DIGITS)


@pytest.fixture(scope="module")
def client():
    return create_app(service.Service(load_model())).test_client()


@pytest.fixture
def clip(demo):
    return lambda word: (demo / "test" / f"{word}.flac").read_bytes()


def post(client, route, under="api", **fields):
    """Bytes are sent as files."""

    def part(value):
        if isinstance(value, list):
            return [part(item) for item in value]
        return (io.BytesIO(value), "clip.wav") if isinstance(value, bytes) else value

    form = {name: part(value) for name, value in fields.items()}
    return client.post(f"/{under}/{route}", data=form, content_type="multipart/form-data")


def refusal(response, status=400):
    assert response.status_code == status
    assert list(response.json) == ["error"]
    return response.json["error"]


def silence(seconds=1.0):
    file = io.BytesIO()
    soundfile.write(file, np.zeros(round(16000 * seconds)), 16000, format="WAV")
    return file.getvalue()


def test_recognition_gives_the_librarys_result_and_a_waveform_around_it(client, clip):
    answer = post(client, "recognize", audio=clip("seven"), words=WORDS).json
    waveform = answer.pop("waveform")
    assert answer == json.loads(json.dumps(asdict(Recognizer(DIGITS).recognize(clip("seven")))))
    assert waveform["start"] <= answer["start"] < answer["end"] <= waveform["end"]
    assert 0 < max(waveform["peaks"]) <= 1


@pytest.mark.parametrize("seconds", [1 / 16000, 1.0, 5.0])
def test_silence_is_no_word_unless_the_threshold_is_zero(client, seconds):
    assert post(client, "recognize", audio=silence(seconds), words=WORDS).json["word"] is None
    forced = post(client, "recognize", audio=silence(seconds), words=WORDS, threshold=0, top=2).json
    assert forced["word"] in DIGITS
    assert len(forced["alternatives"]) == 2


def test_a_word_list_may_be_a_file_in_any_encoding(client):
    answer = post(client, "words", words="café\r\ntea".encode("utf-16")).json
    assert [word["word"] for word in answer["words"]] == ["café", "tea"]


def test_guesses_and_homophones_are_reported(client):
    answer = post(client, "words", words="two\ntoo\nzorblat").json
    assert [word["guessed"] for word in answer["words"]] == [False, False, True]
    [arrow] = post(client, "words", words="go →").json["words"]
    assert arrow["dropped"] == "→"
    assert answer["homophones"] == [["two", "too"]]


def test_asking_for_more_prompts_keeps_the_first_ones(client):
    few, more = (post(client, "prompts", words=WORDS, count=n).json["prompts"] for n in (4, 12))
    assert more[:4] == few
    assert sorted(more[:10]) == sorted(DIGITS)


def test_an_enrolled_speaker_can_be_sent_back_with_a_clip(client, clip):
    said = DIGITS[:4]
    answer = post(client, "enroll", audio=list(map(clip, said)), text=said, words=WORDS).json
    speaker = base64.b64decode(answer["speaker"])
    assert load_speaker(speaker).words == tuple(said)
    adapted = post(client, "recognize", audio=clip("nine"), words=WORDS, speaker=speaker).json
    expected = Recognizer(DIGITS, speaker=speaker).recognize(clip("nine"))
    assert adapted["confidence"] == expected.confidence
    assert adapted != post(client, "recognize", audio=clip("nine"), words=WORDS).json


def test_a_word_that_cannot_be_read_waits_to_be_taught(client, clip):
    words = f"{WORDS}\n灯"
    assert post(client, "words", words=words).json["untaught"] == ["灯"]
    assert post(client, "prompts", words=words, count=3).json["prompts"][:2] == ["灯"] * 2
    assert post(client, "recognize", audio=clip("tomorrow"), words=words).json["word"] is None
    audio, texts = [clip("tomorrow"), clip("goodbye")], ["灯", "two"]
    answer = post(client, "enroll", audio=audio, text=texts, words=words, learn_all=1).json
    speaker = base64.b64decode(answer["speaker"])
    assert answer["taught"] == texts
    assert post(client, "words", words=words, speaker=speaker).json["untaught"] == []
    for content, text in zip(audio, texts, strict=True):
        assert (
            post(client, "recognize", audio=content, words=words, speaker=speaker).json["word"]
            == text
        )


def test_no_recording_is_tested_on_a_voice_that_was_enrolled_with_it(client, clip, monkeypatch):
    trials = []

    class Watched(Recognizer):
        def __init__(self, words, *, speaker, **options):
            super().__init__(words, speaker=speaker, **options)
            self.speaker = speaker

        def recognize(self, audio):
            if self.speaker is not None:
                enrolled = [take.audio.samples for take in self.speaker.takes]
                trials.append(any(np.array_equal(audio.samples, each) for each in enrolled))
            return super().recognize(audio)

    monkeypatch.setattr(service, "Recognizer", Watched)
    said = DIGITS[:7]
    post(client, "enroll", audio=list(map(clip, said)), text=said, words=WORDS, config="map")
    assert trials == [False] * len(said)


def test_a_mislabelled_or_silent_recording_is_named_and_still_counts_as_wrong(client, clip):
    audio = [clip("one"), silence(), clip("six"), clip("seven"), clip("six")]
    text = ["ONE", "two", "six", "seven", "one"]
    answer = post(client, "enroll", audio=audio, text=text, words=WORDS, config="mllr").json
    recordings = answer["recordings"]
    assert [bool(each["left_out"]) for each in recordings] == [False, True, False, False, True]
    assert (recordings[0]["text"], recordings[4]["after"]) == ("one", "six")
    for when, tally in answer["held_out"].items():
        assert tally["correct"] == sum(each[when] == each["text"] for each in recordings)


def test_words_that_were_taught_in_rounds_of_five_are_known_when_held_out(client, clip):
    said = dict(zip("灯门水火山", ["tomorrow", "goodbye", "minus", "seven", "hello"], strict=True))
    audio, texts = [clip(word) for word in said.values()] * 2, list(said) * 2
    answer = post(client, "enroll", audio=audio, text=texts, words="\n".join(said)).json
    assert answer["held_out"]["after"]["correct"] == 10


def test_one_recording_enrolls_but_measures_nothing(client, clip):
    answer = post(client, "enroll", audio=clip("one"), text="one", words=WORDS).json
    assert answer["held_out"] is None
    assert answer["recordings"][0]["after"] is None


def test_phones_in_the_word_list_go_into_the_speaker_file(client, clip):
    answer = post(client, "enroll", audio=clip("seven"), text="vii", words="vii\tS EH1 V AH0 N")
    (take,) = load_speaker(base64.b64decode(answer.json["speaker"])).takes
    assert len(take.typed[0]) == 5


@pytest.mark.parametrize(
    ("route", "fields", "message"),
    [
        ("recognize", {"audio": b"no audio", "words": WORDS}, "clip.wav: not audio"),
        ("recognize", {"audio": b"", "words": WORDS}, "the file is empty"),
        ("recognize", {"words": WORDS}, "audio: expected one file"),
        ("recognize", {"audio": silence()}, "words: is missing"),
        ("recognize", {"audio": silence(), "words": "a", "threshold": "nan"}, "from 0 to 1"),
        ("words", {"words": " \n"}, "has no words"),
        ("words", {"words": "yes\tY QQ S"}, "line 1"),
        ("words", {"words": "yes", "speaker": b"junk"}, "not an isoword speaker file"),
        ("words", {"word": "yes"}, "unknown field 'word'"),
        ("prompts", {"words": "yes", "count": "1e9"}, "a whole number from 1 to"),
        ("enroll", {"audio": [silence()] * 2, "text": "a", "words": "a"}, "one for each"),
        ("enroll", {"audio": silence(), "text": "b", "words": "a"}, "not in the word list"),
        ("enroll", {"audio": silence(), "text": "a", "words": "a"}, "no recording can be used"),
        ("enroll", {"audio": b"junk", "text": "a", "words": "a"}, "recording 1: not audio"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input_is_refused_in_one_line(client, route, fields, message):
    assert message in refusal(post(client, route, **fields))


def test_a_wrong_address_method_or_body_is_refused_in_json(client):
    assert "nothing at" in refusal(client.get("/api/nothing"), 404)
    assert "GET" in refusal(client.get("/api/enroll"), 405)
    assert "multipart form" in refusal(client.post("/api/words", json={"words": "yes"}))


def test_no_field_is_taken_for_a_path(client, clip, demo, tmp_path):
    config = tmp_path / "mine.yaml"
    config.write_text("adapter: none")
    one = {"audio": clip("one"), "text": "one", "words": WORDS}
    assert "one of auto" in refusal(post(client, "enroll", config=str(config), **one))
    path = str(demo / "test" / "one.flac")
    assert "not its name" in refusal(post(client, "recognize", audio=path, words=WORDS))
    assert "not its name" in refusal(post(client, "words", speaker=path, words=WORDS))
    assert client.get("/static/../app.py").status_code == 404


def test_a_word_list_that_names_a_file_is_one_word(client, clip, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "secret").write_text("one\ntwo")
    answer = post(client, "recognize", audio=clip("one"), words="secret").json
    assert [each["word"] for each in answer["alternatives"]] == ["secret"]


def test_an_older_speaker_is_enrolled_again_unless_its_config_names_a_file(client, demo_speaker):
    older = replace(demo_speaker, model_fingerprint="older", takes=demo_speaker.takes[:2])
    assert post(client, "words", words="yes", speaker=older.to_bytes()).status_code == 200
    naming = replace(older, config={"stages": [{"adapter": "eigenvoice", "space": "my.voices"}]})
    assert "names files" in refusal(post(client, "words", words="yes", speaker=naming.to_bytes()))


def test_the_pages_own_routes_follow_no_path_in_an_uploaded_config(client, demo_speaker):
    config = {"stages": [{"adapter": "eigenvoice", "space": "my.voices"}]}
    naming = replace(demo_speaker, config=config, takes=demo_speaker.takes[:1]).to_bytes()
    for route, fields in (("check", {}), ("enroll", {"keep": "1", "keep_text": "bravo"})):
        answer = post(client, route, under="page", words="bravo", speaker=naming, **fields)
        assert "names files" in refusal(answer)


@pytest.mark.parametrize(
    ("route", "fields", "status"),
    [
        ("open", {}, 400),
        ("enroll", {"words": "a", "keep": "one", "keep_text": "a"}, 400),
        ("enroll", {"words": "a", "keep": "3", "keep_text": "a"}, 400),
        ("enroll", {"words": "a"}, 400),
        *((route, {}, 404) for route in ("load", "save", "heard")),
    ],
)
def test_the_pages_own_routes_refuse_bad_input_and_files_not_given(client, route, fields, status):
    assert refusal(post(client, route, under="page", **fields), status)


def test_a_voice_of_one_silent_take_says_why_it_is_none(client):
    answer = post(client, "enroll", under="page", audio=silence(), text="a", words="a").json
    assert answer["speaker"] is None and "silent" in answer["takes"][0]["left_out"]


@pytest.mark.parametrize("host", ["localhost:8765", "127.0.0.1:9000", "[::1]:8765", "LOCALHOST"])
def test_the_loopback_names_are_served(client, host):
    headers = {"Host": host, "Origin": f"http://{host}"}
    assert client.post("/api/words", data={"words": "yes"}, headers=headers).status_code == 200


@pytest.mark.parametrize("host", ["site.example", "localhost.example:8765", "192.0.2.1", "[::1"])
@pytest.mark.parametrize("route", ["/", "/api/info"])
def test_another_host_header_is_refused(client, host, route):
    assert "Host" in refusal(client.get(route, environ_overrides={"HTTP_HOST": host}), 403)


def test_a_server_on_every_address_takes_any_address_but_still_no_name():
    client = create_app(service.Service(load_model()), host="0.0.0.0").test_client()
    assert client.get("/api/info", headers={"Host": "192.0.2.1:8765"}).status_code == 200
    assert client.get("/api/info", headers={"Host": "site.example"}).status_code == 403


@pytest.mark.parametrize("origin", ["https://site.example", "http://localhost:3000", "null", ""])
def test_another_origin_is_refused(client, origin):
    response = client.post("/api/words", data={"words": "yes"}, headers={"Origin": origin})
    assert "other web sites" in refusal(response, 403)


def test_uploads_are_limited_in_size_and_in_number(client):
    too_large = post(client, "recognize", audio=bytes(MAX_REQUEST_BYTES), words=WORDS)
    assert "limit of 50 MB" in refusal(too_large, 413)
    many = MAX_RECORDINGS + 1
    too_many = post(client, "enroll", audio=[b"x"] * many, text=["one"] * many, words=WORDS)
    assert f"1 to {MAX_RECORDINGS} files" in refusal(too_many)


def test_the_page_may_load_nothing_from_elsewhere(client):
    with client.get("/") as response:
        assert "default-src 'self'" in response.headers["Content-Security-Policy"]


def test_speech_is_found_once_a_pause_has_followed_and_each_word_only_once(client):
    samples, spans = reading_of(["seven", "hello", "two"], pause=0.8)
    samples[round(spans[2][0] * RATE) :] *= 0.1

    def find(seconds, **fields):
        file = io.BytesIO()
        soundfile.write(file, samples[: round(seconds * RATE)], RATE, format="WAV")
        return post(client, "speech", audio=file.getvalue(), words=WORDS, **fields).json

    early = find(spans[0][1])
    assert early["speech"] is None and early["settled"] < spans[0][0] + 0.2
    first = find(spans[0][1], ended=1)
    unlisted = find(9, after=first["settled"], level=first["level"])
    for answer, (start, end) in zip((first, unlisted), spans, strict=False):
        assert answer["speech"] == pytest.approx({"start": start, "end": end}, abs=0.25)
    assert find(9, after=unlisted["settled"])["speech"]
    assert find(9, after=unlisted["settled"], level=unlisted["level"])["speech"] is None


def test_listening_gives_each_command_once_however_the_sound_is_sent_again(client):
    samples, spans = reading_of(["seven", "two"])
    heard, after = [], 0.0
    for seconds in np.arange(0.5, len(samples) / RATE + 0.5, 0.5):
        soundfile.write(file := io.BytesIO(), samples[: int(seconds * RATE)], RATE, format="WAV")
        answer = post(client, "listen", audio=file.getvalue(), words=WORDS, after=str(after)).json
        heard, after = heard + answer["results"], answer["settled"]
    assert [each["word"] for each in heard] == ["seven", "two"]
    assert [each["start"] for each in heard] == pytest.approx([at for at, _ in spans], abs=0.2)
