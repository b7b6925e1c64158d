from dataclasses import replace

import numpy as np
import pytest
from recordings import DEMO, RATE, samples_of

from recognizer import Enrollment, enroll, load_model, load_speaker
from recognizer.adaptation.adaptations import PerStream, Steps
from recognizer.adaptation.enrollment import SpokenWord
from recognizer.audio.clip import Audio
from recognizer.enrolling.stream_weights import choose_weights

WORDS = sorted(path.stem for path in DEMO.glob("test/*.flac"))[:12]
UNCHANGED = PerStream((Steps(), Steps()), (False, False))


def enrollment_for(model, words):
    audios = {word: Audio(samples_of(word), RATE) for word in words}
    clips = (SpokenWord.of_audio(model, audios[w], model.lexicon.pronounce(w)) for w in words)
    return Enrollment(tuple(clips))


@pytest.mark.parametrize("spoilt", [0, 1])
def test_a_stream_that_misleads_gets_little_weight(spoilt):
    small = load_model("small")
    means = np.random.default_rng(0).permutation(small.gaussians.means)
    streams = [small.first_stream] * 2
    streams[spoilt] = small.with_means(means).first_stream
    model = small.with_streams([replace(each, weight=0.5) for each in streams])
    weights = choose_weights(model, enrollment_for(model, WORDS), lambda _: UNCHANGED)
    assert weights[spoilt] < 0.3 and sum(weights) == pytest.approx(1)


def test_each_take_is_judged_by_a_model_that_was_not_adapted_on_it(monkeypatch):
    model, taught, judged = load_model(), [], []
    monkeypatch.setattr(
        "recognizer.enrolling.stream_weights._log_odds_of_rivals",
        lambda _, held_out, __: judged.append(set(held_out)) or (),
    )
    enrollment = enrollment_for(model, WORDS)
    choose_weights(model, enrollment, lambda part: taught.append(set(part.clips)) or UNCHANGED)
    assert set.union(*judged) == set(enrollment.clips)
    assert not any(map(set.intersection, taught, judged))


def test_a_speaker_file_keeps_the_weights_that_auto_chose(demo_speaker):
    model = load_model()
    chosen = list(load_speaker(demo_speaker.to_bytes()).adapted(model).weights.values())
    assert chosen == pytest.approx(demo_speaker.adaptation.weights)
    assert chosen != pytest.approx(list(model.weights.values()), abs=0.02)


@pytest.mark.parametrize(("count", "settings"), [(3, {}), (12, {"weigh_streams": False})])
def test_few_takes_or_the_setting_keep_the_models_own_weights(count, settings):
    takes = [((samples_of(word), RATE), word) for word in WORDS[:count]]
    adapted = enroll(takes, settings=settings).adapted(load_model())
    assert list(adapted.weights.values()) == list(load_model().weights.values())
