"""Live listening and wake words on real speech, scored as the benchmarks score them."""

import pytest

from recognizer import load_model
from recognizer.decoding.confidence import DEFAULT_THRESHOLD

pytestmark = pytest.mark.corpus
# The least share found, in percent, and the most false words: the target, and what is reached.
LIMITS = {
    "quiet": ((93, 6), (89, 9)),
    "talk": ((85, 6), (85, 8)),
    "sounds": ((85, 6), (85, 12)),
    "gain-control": ((88, 6), (85, 13)),
    "breath": ((90, 6), (90, 9)),
    "stutter": ((80, 6), (88, 9)),
    "chained": ((85, 6), (88, 8)),
    "phrases": ((92, 6), (92, 6)),
    "coughs": ((0, 2), (0, 2)),
}


@pytest.mark.parametrize("situation", LIMITS)
def test_commands_are_found_where_life_goes_on(script, speech, situation):
    benchmark = script("benchmark_live")
    scene = benchmark.stored_scene(speech.parent / "cases" / "live", situation)
    score = benchmark.score(scene, load_model())
    on_target, as_before = (
        score.found >= least_found and score.false <= most_false
        for least_found, most_false in LIMITS[situation]
    )
    assert as_before, str(score)
    if not on_target:
        pytest.xfail(f"{score} misses the target, {LIMITS[situation][0]}")


def test_wake_words_are_found_inside_talk_with_few_false_alarms(script, speech):
    benchmark = script("benchmark_wake_words")
    phrases, sentences, texts, hours = benchmark.material(speech, every=12, count=80)
    detections = benchmark.isoword_detections(phrases, sentences, load_model())
    curve = benchmark.Curve(detections, phrases, texts, hours)
    false_alarms, misses = curve.at_threshold(DEFAULT_THRESHOLD)
    assert misses <= 12 and false_alarms <= 1.3
