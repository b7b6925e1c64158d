import functools
import io
import os
import struct
import subprocess
import sys
import tracemalloc
from pathlib import Path

import av
import numpy as np
import pytest
import soundfile
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from recognizer import data, limits
from recognizer.audio.clip import Audio
from recognizer.audio.reading import read_audio, stream_audio
from recognizer.audio.resampling import resample
from recognizer.errors import AudioError
from recognizer.files.manifest import read_manifest

SEVEN = Path(data.__file__).parent / "demo" / "test" / "seven.flac"
CLEAN = read_audio(SEVEN)


class Pipe(io.BytesIO):
    """An encoder cannot go back to fill in the sizes, as when a browser records."""

    def seekable(self):
        return False


def by_libsndfile(container="WAV", subtype=None, samples=CLEAN.samples, rate=16000):
    buffer = io.BytesIO()
    soundfile.write(buffer, samples, rate, subtype, format=container)
    return buffer.getvalue()


def by_ffmpeg(container, codec, file_type=io.BytesIO, rate=48000):
    buffer = file_type()
    with av.open(buffer, "w", format=container) as output:
        stream = output.add_stream(codec, rate=rate, layout="stereo")
        samples = np.tile(resample(CLEAN, 48000).samples, (2, 1))
        frame = av.AudioFrame.from_ndarray(samples, format="fltp", layout="stereo")
        frame.rate, frame.pts = 48000, 0
        output.mux(stream.encode(frame) + stream.encode(None))
    return buffer.getvalue()


def stale_rf64(size):
    rf64 = by_libsndfile("RF64")
    return rf64[:20] + struct.pack("<QQQ", size, size, size // 2) + rf64[44:]


FORMS = {
    **{
        f"wav {subtype}": functools.partial(by_libsndfile, "WAV", subtype)
        for subtype in ("PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE", "ULAW", "ALAW")
    },
    "wav adpcm": lambda: by_libsndfile("WAV", "IMA_ADPCM"),
    "wav extensible": lambda: by_libsndfile("WAVEX", "PCM_24"),
    "wav from a pipe": lambda: by_ffmpeg("wav", "pcm_s16le", Pipe),
    "rf64": lambda: by_libsndfile("RF64"),
    "rf64 from a pipe": lambda: stale_rf64(0),
    "rf64 with an early size": lambda: stale_rf64(2048),
    "aiff from a pipe": lambda: by_ffmpeg("aiff", "pcm_s16be", Pipe),
    "w64 from a pipe": lambda: by_ffmpeg("w64", "pcm_s16le", Pipe),
    "au from a pipe": lambda: by_ffmpeg("au", "pcm_s16be", Pipe),
    "avi": lambda: by_ffmpeg("avi", "pcm_s16le"),
    "mpeg-ts": lambda: by_ffmpeg("mpegts", "mp2"),
    "ac3": lambda: by_ffmpeg("ac3", "ac3"),
    "aiff": lambda: by_libsndfile("AIFF"),
    "flac": lambda: by_libsndfile("FLAC"),
    "flac from a pipe": lambda: by_ffmpeg("flac", "flac", Pipe),
    "vorbis": lambda: by_libsndfile("OGG", "VORBIS"),
    "opus": lambda: by_ffmpeg("ogg", "libopus"),
    "mp3": lambda: by_ffmpeg("mp3", "libmp3lame"),
    "m4a": lambda: by_ffmpeg("ipod", "aac"),
    "webm": lambda: by_ffmpeg("webm", "libopus", Pipe),
}


@functools.cache
def encoded(form):
    return FORMS[form]()


def likeness(audio):
    """The correlation with the clean clip, allowing for a codec's delay."""
    samples = resample(audio, CLEAN.rate).samples
    best = np.correlate(np.pad(samples, 800), CLEAN.samples).max()
    return best / np.linalg.norm(samples) / np.linalg.norm(CLEAN.samples)


@pytest.mark.parametrize("form", FORMS)
def test_every_format_gives_the_clean_sound_whatever_its_name(tmp_path, caplog, form):
    path = tmp_path / "clip.wav"
    path.write_bytes(encoded(form))
    audio = read_audio(path)
    assert audio.samples.dtype == np.float32
    assert audio.seconds == pytest.approx(CLEAN.seconds, abs=0.06)
    assert likeness(audio) > 0.97
    np.testing.assert_array_equal(read_audio(encoded(form)).samples, audio.samples)
    assert not caplog.messages


@pytest.mark.parametrize("size", [0, 2048, 0x7FFFFFFF, 0xFFFFFFFF])
def test_a_wav_whose_sizes_were_never_finished_is_read_to_its_end(size):
    wav = bytearray(by_libsndfile())
    wav[4:8], wav[40:44] = struct.pack("<I", min(size + 36, 0xFFFFFFFF)), struct.pack("<I", size)
    np.testing.assert_array_equal(read_audio(bytes(wav)).samples, CLEAN.samples)


@pytest.mark.parametrize("tag", [b"LIST", b"id3 ", b"TAG"])
def test_a_tag_after_the_samples_is_not_played(tag):
    wav = by_libsndfile() + tag + struct.pack("<I", 100) + b"x" * 100
    np.testing.assert_array_equal(read_audio(wav).samples, CLEAN.samples)


JOINABLE = {
    **{form: FORMS[form] for form in ("wav PCM_16", "flac", "vorbis", "opus", "mp3")},
    "wav at 48 kHz": lambda: by_ffmpeg("wav", "pcm_s16le"),
    "flac at 48 kHz": lambda: by_ffmpeg("flac", "flac"),
    "mp3 at 22 kHz": lambda: by_ffmpeg("mp3", "libmp3lame", rate=22050),
}


@pytest.mark.parametrize(
    ("first", "second"),
    [(form, form) for form in JOINABLE]
    + [("wav PCM_16", "wav at 48 kHz"), ("flac at 48 kHz", "flac")]
    + [("vorbis", "opus"), ("mp3", "mp3 at 22 kHz")],
)
def test_joined_files_are_each_heard_once_whatever_their_rates_and_channels(first, second):
    audio = read_audio(JOINABLE[first]() + JOINABLE[second]())
    assert audio.seconds == pytest.approx(2 * CLEAN.seconds, abs=0.15)
    for half in np.array_split(audio.samples, 2):
        assert likeness(Audio(half, audio.rate)) > 0.9


@pytest.mark.parametrize(
    ("tail", "amount"), [(b"\n", "1 byte "), (b"LYRICSBEGIN" + b"la " * 30, "101 bytes")]
)
def test_bytes_after_an_mp3_are_skipped_and_counted(caplog, tail, amount):
    audio = read_audio(encoded("mp3") + tail, name="tagged")
    np.testing.assert_array_equal(audio.samples, read_audio(encoded("mp3")).samples)
    [message] = caplog.messages
    assert message.startswith(f"tagged: skipped {amount}")


LONG = np.round(np.random.default_rng(0).normal(0, 3000, 160 * 4096)).astype(np.float32) / 2**15


def flac_frames(samples):
    """A FLAC's header, and each of its frames of 4,096 samples."""
    flac = by_libsndfile("FLAC", samples=samples)
    with av.open(io.BytesIO(flac)) as container:
        frames = [bytes(packet) for packet in container.demux() if packet.size]
    return flac[: flac.index(frames[0])], frames


@pytest.mark.parametrize(("first", "last"), [(0, 5), (3, 9), (10, 160), (70, 150)])
def test_a_flac_cut_without_recoding_gives_what_is_left_once(monkeypatch, caplog, first, last):
    monkeypatch.setattr(limits, "MAX_CLIP_SECONDS", 40)  # less than the header states
    header, frames = flac_frames(LONG)
    audio = read_audio(header + b"".join(frames[first:last]))
    np.testing.assert_array_equal(audio.samples, LONG[first * 4096 : last * 4096])
    assert f"{(160 - last + first) * 4096 / 16000:.2f} s of its stated length" in caplog.text


def test_a_flac_extended_without_recoding_is_read_past_its_stated_length():
    header, frames = flac_frames(LONG[: 4 * 4096])
    audio = read_audio(header + b"".join(frames + flac_frames(LONG[-4 * 4096 :])[1]))
    np.testing.assert_array_equal(audio.samples, np.r_[LONG[: 4 * 4096], LONG[-4 * 4096 :]])


@pytest.mark.parametrize("good_reads", [0, 1, 2])
def test_ffmpeg_takes_over_at_the_sample_where_libsndfile_gives_up(monkeypatch, caplog, good_reads):
    read, reads = soundfile.SoundFile.read, iter(range(good_reads))

    def failing(sound, *arguments, **options):
        if next(reads, None) is None:
            raise soundfile.SoundFileError("lost sync")
        return read(sound, *arguments, **options)

    monkeypatch.setattr(soundfile.SoundFile, "read", failing)
    np.testing.assert_array_equal(read_audio(by_libsndfile("FLAC", samples=LONG)).samples, LONG)
    assert not caplog.messages


@pytest.mark.parametrize(
    "form", [("FLAC", None), ("OGG", "VORBIS"), ("OGG", "OPUS"), ("MP3", None)]
)
def test_damage_in_the_middle_costs_little_and_is_reported(caplog, form):
    samples = np.r_[LONG[:320_000] / 10, CLEAN.samples]
    data = bytearray(by_libsndfile(*form, samples=samples))
    data[len(data) // 2 : len(data) // 2 + 600] = np.random.default_rng(0).bytes(600)
    audio = read_audio(bytes(data), name="scratched")
    assert len(samples) / 16000 - 2.1 < audio.seconds < len(samples) / 16000 + 0.05
    assert likeness(Audio(audio.samples[-len(CLEAN.samples) :], audio.rate)) > 0.95
    [message] = caplog.messages
    assert message.startswith("scratched: ")


@pytest.mark.corpus
def test_the_shared_awkward_files_give_their_words(isoword, speech):
    cases = speech.parent / "cases"
    for case in read_manifest(cases / "audio" / "expected.tsv"):
        ran = isoword(
            "recognize", case.path, "--split", "--json", "--words", cases / "live/words.txt"
        )
        heard = [line["word"] == "yes" for line in ran.json]  # their "stop" has no audible s
        assert (ran.code, heard) == (0, [word == "yes" for word in case.text.split()]), case.path


@pytest.mark.parametrize("name", ["clip.raw", "clip", "clip.mp3", "ä: 1%d.wav"])
def test_a_misleading_name_does_not_matter(tmp_path, name):
    (tmp_path / name).write_bytes(SEVEN.read_bytes())
    np.testing.assert_array_equal(read_audio(tmp_path / name).samples, CLEAN.samples)


@pytest.mark.parametrize("form", ["flac", "m4a"])
def test_a_dash_reads_standard_input(monkeypatch, form):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(Pipe(encoded(form))))
    assert likeness(read_audio("-")) > 0.97


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "no such file"),
        (b"", "empty"),
        (b"some notes", "not audio"),
        (by_libsndfile()[:44], "no samples"),
        (SEVEN.read_bytes()[:300], "damaged or cut short"),
        (by_libsndfile(subtype="FLOAT", samples=np.full(9, np.nan)), "NaN"),
        (by_libsndfile(rate=1), "sample rate"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_gets_one_line_with_its_name_and_cause(tmp_path, content, message):
    if content is not None:
        (tmp_path / "clip.wav").write_bytes(content)
    with pytest.raises(AudioError, match=rf"clip\.wav: .*{message}"):
        read_audio(tmp_path / "clip.wav")


@pytest.mark.parametrize(
    "playlist",
    [
        "ffconcat version 1.0\nfile other.mp3\n",
        "#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\nother.mp3\n#EXT-X-ENDLIST\n",
    ],
)
def test_a_playlist_cannot_open_another_file(tmp_path, monkeypatch, playlist):
    monkeypatch.chdir(tmp_path)
    Path("other.mp3").write_bytes(encoded("mp3"))
    Path("list.m3u8").write_text(playlist)
    with pytest.raises(AudioError, match="not audio"):
        read_audio("list.m3u8")


@pytest.mark.parametrize("form", ["flac", "webm"])
def test_the_length_limit_holds_for_clips_but_not_for_streams(monkeypatch, form):
    whole = read_audio(encoded(form))
    monkeypatch.setattr(limits, "MAX_CLIP_SECONDS", 0.5)
    with pytest.raises(AudioError, match="^upload: longer than the limit"):
        read_audio(encoded(form), name="upload")
    rate, blocks = stream_audio(encoded(form))
    assert rate == whole.rate
    np.testing.assert_array_equal(np.concatenate(list(blocks)), whole.samples)


def test_streaming_holds_only_a_small_part_of_a_long_file(tmp_path):
    soundfile.write(tmp_path / "long.wav", np.zeros(8_000_000, np.int16), 8000)
    tracemalloc.start()
    length = sum(map(len, stream_audio(tmp_path / "long.wav")[1]))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert length == 8_000_000
    assert peak < 5_000_000


def test_reading_a_flac_and_a_word_list_imports_nothing_slow():
    program = (
        "import sys\n"
        "import recognizer.audio.stretches, recognizer.files.settings\n"
        "from recognizer.audio.reading import read_audio\n"
        "from recognizer.lexicon.wordlist import Lexicon, parse_word_list\n"
        "read_audio(sys.argv[1]), parse_word_list(['7'], Lexicon('english'))\n"
        "print(*sys.modules)"
    )
    modules = subprocess.check_output([sys.executable, "-c", program, os.fspath(SEVEN)], text=True)
    slow = {"av", "yaml", "scipy", "librosa", "recognizer.lexicon.letter_to_sound"}
    assert not slow & set(modules.split())


@pytest.mark.filterwarnings("error")
@settings(
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=300,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
@given(
    form=st.sampled_from(sorted(FORMS)),
    at=st.integers(0, 100) | st.integers(0, 20_000),
    written=st.binary(max_size=8),
    cut=st.booleans(),
)
def test_any_bytes_give_finite_samples_or_our_error_in_silence(capfd, form, at, written, cut):
    rest = b"" if cut else encoded(form)[at + len(written) :]
    try:
        assert np.isfinite(read_audio(encoded(form)[:at] + written + rest).samples).all()
    except AudioError as error:
        assert "\n" not in str(error)
    assert capfd.readouterr() == ("", "")
