from collections import Counter

import numpy as np
import pytest
import soundfile
from recordings import RATE, reading_of, samples_of

from recognizer import IsowordError, enroll, enroll_unlabelled, load_model, load_speaker
from recognizer.audio.clip import Audio
from recognizer.speakers.take import Take
from recognizer.unlabelled import take_pool

WORDS = ["zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine"]


def clips(words, rate=RATE):
    return [(samples_of(word), rate) for word in words]


def test_each_word_is_found_in_a_long_recording_and_kept_in_the_file(isoword, tmp_path):
    soundfile.write(tmp_path / "use.wav", reading_of(WORDS)[0], RATE)
    (tmp_path / "words.txt").write_text("\n".join(WORDS))
    out = tmp_path / "me.speaker"
    audio = [tmp_path / "use.wav", tmp_path / "lost.wav"]
    ran = isoword("enroll", "--unlabelled", *audio, "--words", tmp_path / "words.txt", "--out", out)
    speaker = load_speaker(out)
    assert (ran.code, "lost.wav" in ran.err) == (1, True)
    assert f"{speaker.guessed} of them unlabelled" in ran.out
    assert speaker.guessed >= 8
    assert list(speaker.words) == [word for word in WORDS if word in speaker.words]


@pytest.mark.parametrize(
    "arguments",
    [[], ["--unlabelled", "a.wav"], ["a.wav", "--words", "w"], ["--unlabelled", "--words", "w"]],
)
def test_options_that_do_not_go_together_are_wrong_usage(isoword, tmp_path, arguments):
    assert isoword("enroll", "--out", tmp_path / "me.speaker", *arguments).code == 2


def test_recordings_of_none_of_the_words_give_no_speaker():
    with pytest.raises(IsowordError, match="no recording is surely one of the words"):
        enroll_unlabelled(clips(["whiskey", "november"]) + [(np.zeros(8000), RATE)], WORDS)


def test_a_listed_word_amid_other_speech_is_not_learnt():
    talk = ["whiskey", "november", "charlie", "seven", "quebec", "uniform", "papa"]
    with pytest.raises(IsowordError, match="no recording is surely"):
        enroll_unlabelled([(reading_of(talk, pause=0.5)[0], RATE)], WORDS)
    alone = enroll_unlabelled([(reading_of(talk[2:5], pause=6)[0], RATE)], WORDS)
    assert alone.words == ("seven",)


def test_an_enrolled_speaker_learns_from_their_own_voice_and_not_from_another(demo_speaker):
    deeper = clips(WORDS, rate=13000)
    assert enroll_unlabelled(deeper, WORDS).guessed >= 5  # so it is the voice that is refused
    assert enroll_unlabelled(deeper, WORDS, add_to=demo_speaker).guessed == 0
    more = enroll_unlabelled(clips(WORDS), WORDS, add_to=demo_speaker)
    assert more.guessed >= 5
    assert more.words[:20] == demo_speaker.words


def test_labelled_recordings_come_first_and_guesses_teach_no_pronunciation():
    guessed = enroll_unlabelled(clips(["seven", "seven"]), ["lucky\tS EH V AH N", "zero"])
    speaker = load_speaker(enroll([(clips(["zero"])[0], "zero")], add_to=guessed).to_bytes())
    assert (speaker.words, speaker.guessed) == (("zero", "lucky", "lucky"), 2)
    lexicon = load_model().lexicon
    assert speaker.lexicon(load_model()).pronounce("lucky") == lexicon.pronounce("lucky")


def test_old_guesses_make_way_for_new_but_never_the_first_twenty():
    def take(text, pseudo=True):
        return Take(Audio(np.zeros(1), RATE), text, "", pseudo_labelled=pseudo)

    takes = [take("labelled", pseudo=False) for _ in range(12)]
    new = [take("often" if number % 2 else f"word {number % 60}") for number in range(600)]
    for each in new:
        take_pool._add(takes, each)
    counts = Counter(each.text for each in takes)
    assert (counts["labelled"], counts.total()) == (12, 112)
    assert counts["often"] <= 10
    assert takes[12:20] == new[:8]
    assert takes[-1] is new[-1]


@pytest.mark.corpus
def test_unlabelled_words_remove_a_fifth_of_the_errors_in_a_distant_voice(script, speech):
    counts = script("without_labels").gain(speech / "distant")
    assert counts["after"] <= 0.8 * counts["before"]


@pytest.mark.corpus
def test_neither_other_voices_nor_talk_sway_an_enrolled_speaker(script, speech):
    benchmark = script("without_labels")
    for counts in benchmark.other_voices(speech), benchmark.talk(speech, every=6):
        assert counts["taken"] <= 0.1 * counts["offered"]
        assert counts["after"] <= counts["before"] + 0.005 * counts["clips"]
