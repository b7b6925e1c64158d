"""The server on a port of the loopback, with the wyoming package's own client."""

import asyncio
import json
import subprocess
import sys
from contextlib import contextmanager, suppress

import numpy as np
import pytest
from recordings import RATE, deeper, reading_of, take_of
from scipy.signal import resample_poly
from wyoming.asr import Transcribe, Transcript
from wyoming.audio import AudioChunk, AudioStart, AudioStop
from wyoming.client import AsyncClient, AsyncTcpClient
from wyoming.event import async_read_event
from wyoming.info import Describe, Info
from wyoming.wake import Detect, Detection

from recognizer import Recognizer, enroll
from recognizer.wyoming.server import Server
from recognizer.wyoming.services import Services

PATIENCE = 120  # seconds, so that a loaded machine only takes longer


@pytest.fixture(scope="module")
def services():
    commands = Recognizer(["Seven", "hello", "minus"])
    return Services(commands, commands.with_words(["tomorrow", "goodbye"]))


@pytest.fixture
def talk(services):
    """Runs `conversation(port)` against a server of its own."""

    def run(conversation, patience=PATIENCE):
        async def both():
            async with Server(services, patience).listening("127.0.0.1", 0) as address:
                port = int(address.rpartition(":")[2])
                return await asyncio.wait_for(conversation(port), PATIENCE)

        return asyncio.run(both())

    return run


def sound(words, rate=RATE, width=2, channels=1, pause=0.4):
    return events_of(reading_of(words, pause)[0], rate, width, channels)


def events_of(samples, rate=RATE, width=2, channels=1):
    samples = resample_poly(samples, rate, RATE).repeat(channels)
    whole = (0.8 * samples * 2**31).astype("<i4").view(np.uint8).reshape(-1, 4)
    data = whole[:, 4 - width :].tobytes()
    # Chunks of an odd size, which end inside a sample.
    chunks = [
        AudioChunk(rate, width, channels, data[n : n + 2047]) for n in range(0, len(data), 2047)
    ]
    return [AudioStart(rate, width, channels), *chunks, AudioStop()]


async def ask(port, *messages):
    async with AsyncTcpClient("127.0.0.1", port) as client:
        for message in messages:
            await client.write_event(message.event())
            await asyncio.sleep(0)
        return await client.read_event()


async def transcript(port, words, **audio_format):
    return Transcript.from_event(await ask(port, Transcribe(), *sound(words, **audio_format))).text


def test_it_describes_its_phrases_and_each_wake_word(talk):
    info = Info.from_event(talk(lambda port: ask(port, Describe())))
    assert info.asr[0].installed and info.asr[0].models[0].languages == ["en"]
    assert [model.phrase for model in info.wake[0].models] == ["tomorrow", "goodbye"]


@pytest.mark.parametrize(
    ("rate", "width", "channels"), [(16000, 2, 1), (48000, 3, 2), (8000, 4, 1)]
)
def test_any_format_is_transcribed_in_the_lists_spelling(talk, rate, width, channels):
    audio_format = {"rate": rate, "width": width, "channels": channels}
    assert talk(lambda port: transcript(port, ["seven"], **audio_format)) == "Seven"


@pytest.mark.parametrize("words", [["foxtrot"], []])
def test_what_is_not_listed_has_an_empty_transcript(talk, words):
    assert talk(lambda port: transcript(port, words)) == ""


def test_a_wake_word_is_detected_inside_talk_before_the_stream_ends(talk):
    words = ["charlie", "tomorrow", "whiskey", "sierra"]
    found = talk(lambda port: ask(port, Detect(), *sound(words, pause=0.02)[:-1]))
    start, end = reading_of(words, 0.02)[1][1]
    detection = Detection.from_event(found)
    assert detection.name == "tomorrow" and start < detection.timestamp / 1000 < end + 0.1


@pytest.mark.parametrize(("names", "said"), [(None, "whiskey"), (["goodbye"], "tomorrow")])
def test_without_a_wake_word_that_was_asked_for_nothing_is_detected(talk, names, said):
    assert talk(lambda port: ask(port, Detect(names), *sound([said]))).type == "not-detected"


def test_clients_at_once_each_get_their_own_answer(talk):
    async def three(port):
        return await asyncio.gather(*(transcript(port, [w]) for w in ("hello", "seven", "minus")))

    assert talk(three) == ["hello", "Seven", "minus"]


def header(kind, data=None, **more):
    return json.dumps({"type": kind, "data": data, **more}).encode() + b"\n"


FORMAT = {"rate": 4000, "width": 1, "channels": 1}
BAD_CLIENTS = {
    "no Wyoming event": b"GET / HTTP/1.1\r\n\r\n",
    "is no Wyoming event": b"x" * 100_000,
    "no JSON object": header("describe", [1]),
    "over the limit of 4 MB": header("audio-chunk", FORMAT, payload_length=10**12),
    "a width of 1 to 4": header("audio-start", FORMAT | {"width": 9}),
    "rate": header("audio-start", FORMAT | {"rate": -1}),
    "list of wake words": header("detect", {"names": 5}),
    "limit of 60 seconds": 61 * (header("audio-chunk", FORMAT, payload_length=4000) + bytes(4000)),
}


async def cut_off(port, content):
    reader, writer = await asyncio.open_connection("127.0.0.1", port)
    writer.write(content)
    event = await async_read_event(reader)
    with suppress(ConnectionResetError):
        assert await reader.read() == b""
    writer.close()
    return event.data["text"]


@pytest.mark.parametrize("cause", BAD_CLIENTS)
def test_a_bad_client_is_cut_off_and_does_not_harm_another(talk, cause):
    async def both(port):
        return await asyncio.gather(transcript(port, ["hello"]), cut_off(port, BAD_CLIENTS[cause]))

    heard, reason = talk(both)
    assert heard == "hello" and cause in reason


@pytest.mark.parametrize("content", [b"", header("audio-chunk", FORMAT, payload_length=9) + b"a"])
def test_a_client_that_stalls_is_cut_off(talk, content):
    assert "stalled" in talk(lambda port: cut_off(port, content), patience=0.2)


def test_silent_clients_cannot_keep_a_new_one_out(talk, monkeypatch):
    monkeypatch.setattr("recognizer.limits.MAX_WYOMING_CLIENTS", 3)

    async def crowded(port):
        silent = [await asyncio.open_connection("127.0.0.1", port) for _ in range(3)]
        return await transcript(port, ["hello"]), await silent[0][0].read()

    assert talk(crowded) == ("hello", b"")


@contextmanager
def command_serving(*options):
    """The port of `isoword wyoming`, on the loopback."""
    command = [sys.executable, "-m", "recognizer", "wyoming", "--uri", "tcp://127.0.0.1:0"]
    with subprocess.Popen([*command, *options], stdout=subprocess.PIPE, text=True) as server:
        try:
            yield AsyncClient.from_uri(server.stdout.readline().strip()).port
        finally:
            server.terminate()


def test_the_command_serves_sentences_on_the_loopback(demo):
    with command_serving("--sentences", demo / "sentences.yaml") as port:
        assert asyncio.run(transcript(port, ["six", "plus", "two"], pause=0.1)) == "6 plus 2"
        assert "without --wake" in asyncio.run(ask(port, Detect())).data["text"]


@pytest.mark.parametrize("only", [[], ["--only-speaker"]])
def test_with_only_speaker_another_voice_gives_no_command_and_does_not_wake(only, tmp_path):
    said = {"灯": "november", "门": "foxtrot", "seven": "seven", "tomorrow": "tomorrow"}
    takes = [((take_of(word, n), RATE), text) for text, word in said.items() for n in range(2)]
    enroll(takes).save(tmp_path / "me")
    (words := tmp_path / "words").write_text("灯\ntomorrow", "utf-8")
    own = take_of("tomorrow", 9)
    options = "--words", words, "--wake", words, "--speaker", tmp_path / "me", *only
    with command_serving(*options) as port:
        for samples, counts in ((own, True), (deeper(own), not only)):
            heard = asyncio.run(ask(port, Transcribe(), *events_of(samples)))
            woken = asyncio.run(ask(port, Detect(), *events_of(samples)))
            assert (heard.data["text"], woken.type == "detection") == ("tomorrow" * counts, counts)


def test_the_default_address_is_the_loopback_and_some_words_are_needed(isoword):
    from recognizer.cli.main import _parse

    assert _parse(["wyoming"]).uri == ("127.0.0.1", 10300)
    assert isoword("wyoming").code == 2
