"""Words and sounds that are taught by their sound, wherever words work."""

import logging
import sys
from pathlib import Path

import numpy as np
import pytest
import soundfile
from recordings import RATE, deeper, in_a_room, samples_of, take_of

from recognizer import IsowordError, Recognizer, enroll, load_speaker, sweep

SAID = {"灯": "november", "banana": "whiskey", "门": "foxtrot", "seven": "seven"}
LISTED = [*SAID, "hello", "six"]


def pairs_of(said, count=2):
    return [((take_of(word, n), RATE), text) for text, word in said.items() for n in range(count)]


def heard(recognizer, samples):
    return recognizer.recognize(samples, rate=RATE).word


def found(recognizer, samples, **options):
    return [each.word for each in recognizer.recognize_all(samples, rate=RATE, **options)]


@pytest.fixture(scope="module")
def speaker():
    return enroll(pairs_of(SAID))


@pytest.fixture(scope="module")
def listener(speaker):
    return Recognizer(LISTED, speaker=load_speaker(speaker.to_bytes()))


@pytest.fixture(scope="module")
def sounds():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(
            sys, "path", [str(Path(__file__).parents[2] / "scripts" / "benchmarks"), *sys.path]
        )
        from sound_commands import synthetic
    made = synthetic(4, np.random.default_rng(1))
    return {name: [0.3 * each / np.abs(each).max() for each in own] for name, own in made.items()}


def sound_pairs(sounds, names, count=3):
    takes = [(each, name) for name in names for each in sounds[name][:count]]
    return [((in_a_room([each], n, 0.3), RATE), name) for n, (each, name) in enumerate(takes)]


def test_a_list_may_mix_taught_enrolled_and_new_words(speaker, listener):
    assert set(speaker.taught) == {"灯", "banana", "门"}
    said = SAID | {"hello": "hello", "six": "six"}
    assert [heard(listener, take_of(word, 9)) for word in said.values()] == list(said)
    assert [heard(listener, take_of(word, 9)) for word in ("july", "tango", "zulu")] == [None] * 3


def test_a_taught_word_that_is_not_listed_is_none(listener):
    assert heard(listener.with_words(["灯", "six"]), take_of("foxtrot", 9)) is None


def test_taught_words_are_found_live_and_inside_talk(listener):
    words = ["november", "six", "july", "whiskey"]
    stream = in_a_room([take_of(word, 9) for word in words])
    assert list(filter(None, found(listener, stream))) == ["灯", "six", "banana"]
    talk = in_a_room([np.hstack([samples_of(word) for word in words[::-1]])])
    assert found(listener.with_words(["灯"]), talk, spot=True) == ["灯"]


def test_taught_words_and_sounds_work_inside_templates(sounds, tmp_path):
    speaker = enroll(pairs_of(SAID) + sound_pairs(sounds, ["click"]))
    templates = "language: en\nintents:\n  Dim:\n    data:\n"
    templates += "      - sentences: ['{what} (six|nine)', click]\n"
    (tmp_path / "s.yaml").write_text(f"{templates}lists:\n  what:\n    values: [灯, 门]\n", "utf-8")
    listener = Recognizer(sentences=tmp_path / "s.yaml", speaker=speaker)
    result = listener.recognize(np.hstack([take_of("foxtrot", 9), take_of("nine", 9)]), rate=RATE)
    assert (result.word, result.slots) == ("门 nine", {"what": "门"}) and result.start < 0.4
    assert heard(listener, np.hstack([take_of("july", 9), take_of("nine", 9)])) is None
    assert heard(listener, in_a_room([sounds["click"][3]])) == "click"


def test_sounds_alone_are_commands_in_files_and_live(sounds):
    speaker = enroll(sound_pairs(sounds, sounds))
    assert not speaker.left_out and set(speaker.taught) == set(sounds)
    listener = Recognizer([*sounds, "six"], speaker=speaker.to_bytes())
    tests = [own[3] for own in sounds.values()]
    assert [heard(listener, in_a_room([each], pause=0.3)) for each in tests] == list(sounds)
    assert found(listener, in_a_room([*tests, samples_of("six")])) == [*sounds, "six"]
    assert heard(listener, take_of("hello", 9)) is None


def test_sounds_in_which_no_phones_are_heard_are_kept_whatever_their_names(sounds):
    names = ["whistle", "hum"]
    pairs = [((np.pad(each, RATE // 3), RATE), name) for name in names for each in sounds[name][:3]]
    speaker = enroll(pairs)
    assert not speaker.left_out and set(speaker.taught) == set(names)


def test_sounds_that_were_taught_in_a_noisy_room_are_found_in_a_quiet_one(sounds):
    random, names = np.random.default_rng(0), ["click", "pop", "hiss"]
    pairs = [
        ((samples + random.normal(0, 0.005, len(samples)), rate), name)
        for (samples, rate), name in sound_pairs(sounds, names)
    ]
    listener = Recognizer(names, speaker=enroll(pairs))
    assert found(listener, in_a_room([sounds[name][3] for name in names])) == names


def test_a_click_is_answered_within_a_quarter_of_a_second(sounds):
    listener = Recognizer(["click"], speaker=enroll(sound_pairs(sounds, ["click"])))
    for pause in (1.0, 1.07, 1.14, 1.21, 1.28):
        stream, samples = listener.stream(RATE), in_a_room([sounds["click"][3]], pause=pause)
        end = round((pause + 0.25) * RATE) + len(sounds["click"][3])
        (result,) = stream.feed(samples[:end])
        assert result.word == "click" and abs(result.start - pause) < 0.05


def test_one_sound_or_two_of_plain_noise_are_left_out_unless_the_sound_is_asked_for(sounds):
    noise = [((in_a_room([], n, 1.0), RATE), "room") for n in range(2)]
    pairs = pairs_of({"six": "six"}) + sound_pairs(sounds, ["click"], 1) + noise
    assert set(enroll(pairs).words) == {"six"}
    assert set(enroll(pairs, learn=["click", "room"]).words) == {"six", "click"}


def test_a_stored_sound_survives_an_adapter_that_cannot_use_it(sounds):
    speaker = enroll(sound_pairs(sounds, ["click"]))
    with pytest.raises(IsowordError, match="mllr learns no sounds"):
        enroll([], "mllr", add_to=speaker)
    without = enroll(pairs_of({"six": "six"}), "mllr", add_to=speaker.to_bytes())
    again = Recognizer(["click", "six"], speaker=enroll([], "auto", add_to=without.to_bytes()))
    assert heard(again, in_a_room([sounds["click"][3]], pause=0.3)) == "click"


def test_two_very_slow_takes_need_no_flag():
    said = {"water": "november", "help": "whiskey"}
    pairs = [((take_of(w, n, 5 + n / 2), RATE), text) for text, w in said.items() for n in range(2)]
    assert max(len(samples) for (samples, _), _ in pairs) > 4.5 * RATE
    speaker = enroll(pairs)
    assert min(take.audio.seconds for take in speaker.takes) > 2.5
    listener = Recognizer(said, speaker=speaker)
    for text, word in said.items():
        assert heard(listener, take_of(word, 9, 4.8)) == text
        assert list(filter(None, found(listener, in_a_room([take_of(word, 9, 4.8)])))) == [text]


@pytest.mark.parametrize("model", ["english", "plain"])
def test_many_single_mismatches_name_the_flag_that_learns_them(model, isoword, tmp_path):
    said = {"water": "november", "help": "whiskey", "light": "foxtrot", "door": "charlie"}
    (tmp_path / "takes").mkdir()
    for text, word in said.items():
        soundfile.write(tmp_path / "takes" / f"{text}.wav", take_of(word, 0), RATE)
    command = "enroll", tmp_path / "takes", "--out", tmp_path / "me", "--model", model
    assert "--learn-all" in isoword(*command).err
    ran = isoword(*command, "--learn-all")
    assert ran.code == 0 and not ran.messages and ran.out.count("from its sound") == 4
    listener = Recognizer(said, speaker=tmp_path / "me", model=model)
    assert [heard(listener, take_of(word, 9)) for word in said.values()] == list(said)


def test_a_word_learnt_unasked_and_two_that_are_alike_are_named(speaker, caplog):
    assert len(speaker.advice) == 1 and "'banana'" in speaker.advice[0]
    twins = [((take_of("november", n), RATE), "窗") for n in (5, 6)]
    with caplog.at_level(logging.WARNING):
        enroll(twins, add_to=speaker)
    assert caplog.messages == ["'灯' and '窗' sound alike; say one of them another way"]


def test_a_take_that_is_added_as_a_correction_is_recognised(speaker, listener):
    odd = in_a_room(
        [np.hstack([samples_of("november")[:5500], samples_of("july")[4000:]])], pause=0.2
    )
    assert heard(listener, odd) is None
    corrected = enroll([((odd, RATE), "灯")], add_to=speaker)
    assert heard(Recognizer(LISTED, speaker=corrected), odd) == "灯"


def test_each_member_of_a_household_has_their_own_taught_words(speaker):
    other = enroll([((deeper(take_of("charlie", n)), RATE), "水") for n in range(2)])
    listener = Recognizer([*LISTED, "水"], speaker={"ann": speaker, "ben": other})
    stream = in_a_room([take_of("november", 9), deeper(take_of("charlie", 9))])
    results = listener.recognize_all(stream, rate=RATE)
    assert [(each.word, each.speaker) for each in results] == [("灯", "ann"), ("水", "ben")]


def test_only_the_speakers_voice_gives_a_word(speaker, isoword, tmp_path):
    speaker.save(tmp_path / "me")
    (tmp_path / "words").write_text("\n".join(LISTED), "utf-8")
    own = [take_of(word, 9) for word in ("november", "seven")]
    for n, samples in enumerate([*own, *map(deeper, own)]):
        soundfile.write(tmp_path / f"{n}.wav", samples, RATE)
    command = "recognize", *sorted(tmp_path.glob("*.wav")), "--words", tmp_path / "words", "--json"

    def words(*options):
        return [each["word"] for each in isoword(*command, *options).json]

    assert words("--speaker", tmp_path / "me", "--threshold", 0) == ["灯", "seven"] * 2
    assert words("--speaker", tmp_path / "me", "--only-speaker") == ["灯", "seven", None, None]
    refused = isoword(*command[:-1], "--only-speaker")
    assert refused.code == 1 and "needs their speaker file" in refused.err


def test_a_sweep_learns_words_that_cannot_be_pronounced(tmp_path):
    said = {"灯": "november", "门": "foxtrot", "水": "charlie"}
    for number, name in enumerate(("enroll", "test")):
        rows = ["path\tspeaker\ttext"]
        for text, word in said.items():
            soundfile.write(tmp_path / f"{word}{number}.wav", take_of(word, number), RATE)
            rows.append(f"{word}{number}.wav\tme\t{text}")
        (tmp_path / name).write_text("\n".join(rows), "utf-8")
    (tmp_path / "words").write_text("\n".join(said), "utf-8")
    files = {name: tmp_path / name for name in ("enroll", "test", "words")}
    records = sweep(**files, sizes=[3], configs=["auto"], jobs=1).records
    assert {row["size"]: row["correct"] for row in records} == {0: 1, 3: 3}
