import pytest
from recordings import RATE, reading_of, samples_of

from recognizer import IsowordError, Recognizer, enroll, load_model

WORDS = ["seven", "hello", "tomorrow", "goodbye"]
LOW = 12500  # at this rate the demo voice is somebody else's


@pytest.fixture(scope="module")
def family(demo, demo_speaker, tmp_path_factory):
    folder = tmp_path_factory.mktemp("family")
    demo_speaker.save(folder / "high.speaker")
    words = [path.stem for path in sorted((demo / "enroll").iterdir())]
    enroll([((samples_of(word), LOW), word) for word in words]).save(folder / "low.speaker")
    return [folder / "high.speaker", folder / "low.speaker"]


@pytest.mark.parametrize(("name", "rate"), [("high", RATE), ("low", LOW)])
def test_each_utterance_gets_the_answer_of_its_speakers_own_file(family, name, rate):
    household = Recognizer(WORDS, speaker=family)
    alone = Recognizer(WORDS, speaker=family[name == "low"])
    for word in WORDS:
        result, own = (each.recognize(samples_of(word), rate=rate) for each in (household, alone))
        assert (result.speaker, result.word, own.speaker) == (name, word, None)
        assert result.confidence == pytest.approx(own.confidence)


def test_a_stranger_is_nobody_and_is_heard_by_the_unadapted_model(family):
    result = Recognizer(WORDS, speaker=family[1:]).recognize(samples_of("tomorrow"), rate=19000)
    assert result == Recognizer(WORDS).recognize(samples_of("tomorrow"), rate=19000)


def test_a_stream_and_templates_name_the_speaker_too(family, demo):
    household = Recognizer(sentences=demo / "sentences.yaml", speaker={"ann": family[0]})
    (result,) = household.recognize_all(reading_of(["tomorrow"])[0], rate=RATE)
    assert (result.speaker, result.slots) == ("ann", {"day": "tomorrow"})


def test_a_member_with_a_front_end_of_their_own_hears_every_clip(family, demo):
    takes = [((samples_of(path.stem), LOW), path.stem) for path in (demo / "enroll").iterdir()]
    members = {"high": family[0], "warped": enroll(takes, "vtln")}
    household, paths = Recognizer(demo / "words.txt", speaker=members), list(demo.glob("test/*"))
    assert sum(household.recognize(path).word == path.stem for path in paths) >= 42
    assert household.recognize(samples_of("tomorrow"), rate=LOW).speaker == "warped"


def test_the_command_reports_the_speaker(isoword, family, demo):
    given = [demo / "test" / "hello.flac", "--words", demo / "words.txt"]
    given += ["--speaker", family[1], "--speaker", family[0]]
    assert isoword("recognize", *given).out.split()[-1] == "high"
    assert isoword("recognize", *given, "--json").json[0]["speaker"] == "high"


def test_members_that_cannot_be_told_apart_are_refused(family, demo):
    with pytest.raises(IsowordError, match="another speaker is named 'high'"):
        Recognizer(WORDS, speaker=[family[0], family[0]])
    with pytest.raises(IsowordError, match="discrete: cannot be compared"):
        Recognizer(WORDS, speaker={"discrete": enroll(demo / "enroll", "bbn-baseline")})


@pytest.mark.corpus
def test_a_household_is_within_a_point_of_each_members_own_file(script, speech):
    shares = script("household").measure(speech / "commands", load_model())
    assert shares["household"] >= shares["own file"] - 1 and shares["named"] >= 90
