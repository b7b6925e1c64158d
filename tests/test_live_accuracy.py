"""Live listening and wake words on real speech, scored as the benchmarks score them."""

import pytest

from recognizer import load_model
from recognizer.decoding.confidence import DEFAULT_THRESHOLD

pytestmark = pytest.mark.corpus
# The least share found, in percent, and the most false words.
LIMITS = {
    "quiet": (94, 4),
    "talk": (91, 4),
    "sounds": (92, 6),
    "gain-control": (91, 6),
    "breath": (93, 5),
    "stutter": (92, 6),
    "chained": (90, 4),
    "phrases": (95, 3),
    "coughs": (0, 2),
}


@pytest.mark.parametrize("situation", LIMITS)
def test_commands_are_found_where_life_goes_on(script, speech, situation):
    benchmark, (least_found, most_false) = script("live_listening"), LIMITS[situation]
    scene = benchmark.stored_scene(speech.parent / "cases" / "live", situation)
    score = benchmark.score(scene, load_model())
    assert score.found >= least_found and score.false <= most_false, str(score)


def test_wake_words_are_found_inside_talk_with_few_false_alarms(script, speech):
    benchmark = script("wake_words")
    phrases, sentences, texts, hours = benchmark.material(speech, every=12, count=80)
    detections = benchmark.isoword_detections(phrases, sentences, load_model())
    curve = benchmark.Curve(detections, phrases, texts, hours)
    false_alarms, misses = curve.at_threshold(DEFAULT_THRESHOLD)
    assert misses <= 12 and false_alarms <= 1.3
