import numpy as np
import pytest
from recordings import DEMO, RATE, reading_of, samples_of

from recognizer import Recognizer, load_model
from recognizer.audio.clip import Audio
from recognizer.decoding.confidence import confidences
from recognizer.decoding.decoder import Decoder
from recognizer.hmm.observed_clip import ObservedClip
from recognizer.hmm.streams import FeatureStream
from recognizer.recognition.recognizer import pronounce_words

WORDS = (DEMO / "words.txt").read_text().split()
MODELS = ["english", "small", "plain"]


@pytest.mark.parametrize("name", MODELS)
def test_passes_on_fewer_words_find_what_an_exhaustive_search_does(name, monkeypatch):
    model = load_model(name).by_stream[0]
    words, scored, score = pronounce_words(WORDS, model.lexicon), [], FeatureStream.score
    monkeypatch.setattr(
        FeatureStream, "score", lambda *given: scored.append(len(given[2])) or score(*given)
    )
    quick, thorough = Decoder(model, words), Decoder(model, words, exhaustive=True)
    for clip in demo_clips():
        found, expected = quick.decode(clip), thorough.decode(clip)
        assert found.best == expected.best
        leaders = np.argsort(-found.scores)[:5]
        np.testing.assert_allclose(found.scores[leaders], expected.scores[leaders], atol=0.05)
        np.testing.assert_allclose(confidences(found), confidences(expected), atol=0.02)
    assert np.mean(scored) < len(quick.tree.states) / 2


def test_the_second_stream_is_asked_only_in_doubt_and_the_answer_is_the_same():
    model, asked = load_model(), []
    words = pronounce_words(WORDS, model.lexicon)
    first, quick = Decoder(model.by_stream[0], words), Decoder(model, words)
    thorough = Decoder(model, words, exhaustive=True)
    for clip in demo_clips():
        found, expected = quick.decode(clip), thorough.decode(clip)
        assert found.best == expected.best
        asked.append(not np.array_equal(found.scores, first.decode(clip).scores))
        if asked[-1]:
            assert found.scores.max() == pytest.approx(expected.scores.max(), abs=0.1)
    assert 0 < sum(asked) < len(asked)


def demo_clips():
    paths = sorted(DEMO.glob("test/*.flac"))
    return [ObservedClip(Audio(samples_of(path.stem), RATE)) for path in paths]


def test_homophones_share_their_confidence_however_many_they_are():
    alike = ["six", *(f"w{letter}\tS IH1 K S" for letter in "abcdefg")]
    result = Recognizer([*alike, *WORDS[:9]], top=8).recognize(samples_of("six"), rate=RATE)
    assert result.alternatives[0].word == "six"
    assert len({each.confidence for each in result.alternatives}) == 1


@pytest.mark.parametrize("name", MODELS)
def test_silent_ends_are_not_searched_and_still_count_in_the_times(name, monkeypatch):
    model, audio = load_model(name), Audio(reading_of(["seven"], pause=0.5)[0], RATE)
    decoder = Decoder(model, pronounce_words(WORDS, model.lexicon))
    trimmed = decoder.decode(ObservedClip(audio))
    monkeypatch.setattr(type(model.front_end), "trim_silence", lambda _, f: slice(0, len(f)))
    whole = decoder.decode(ObservedClip(audio))
    assert len(trimmed.path) < len(whole.path) - 70
    assert np.array_equal(trimmed.clip_path, whole.path)
