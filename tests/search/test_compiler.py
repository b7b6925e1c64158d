import numpy as np
import pytest
from recordings import RATE, reading_of, samples_of

from recognizer import load_model
from recognizer.audio.clip import Audio
from recognizer.hmm.contexts import SILENCE
from recognizer.hmm.observed_clip import ObservedClip
from recognizer.hmm.scores import Scores
from recognizer.live.live_search import LiveSearch
from recognizer.live.settings import COMMANDS
from recognizer.live.window_scores import window_scores
from recognizer.search.compiler import Filler, compile_graph
from recognizer.search.viterbi import SearchSettings, best_path
from recognizer.search.word_graph import END, START, Arc, WordGraph


@pytest.fixture(scope="module")
def model():
    return load_model()


def word_list(model, *texts):
    words = WordGraph.of_words(map(model.lexicon.pronounce, texts))
    return compile_graph(model.topology, words, Filler.TALK_AFTER_A_PAUSE)


def sums(model):
    """A number, perhaps a sign and another number, and perhaps "today"."""
    say = model.lexicon.pronounce
    numbers = ("two", "six", "seven", "nine")
    arcs = [Arc(START, 2, say(text), text) for text in numbers]
    arcs += [Arc(2, 3, say("plus"), "+"), Arc(2, 3, say("minus"), "-"), Arc(2, 4, tag="alone")]
    arcs += [Arc(3, 4, say(text), text) for text in numbers]
    arcs += [Arc(4, END, say("today"), "today"), Arc(4, END, tag="undated")]
    return compile_graph(model.topology, WordGraph(tuple(arcs)))


def scores_along(model, states):
    """Four frames for each of these tied states, in which only talk comes near."""
    path, rows = np.repeat(states, 4), np.arange(model.topology.phone_states[-1] + 1)
    values = np.full((len(rows), len(path)), -140, np.float32)
    values[model.tree.state_count :, path != SILENCE] = -23
    values[path, np.arange(len(path))] = 0
    return Scores(rows, values)


def states_of(model, text):
    phones = model.lexicon.pronounce(text).pronunciations[0]
    return model.tree.states(model.contexts(phones)).ravel().tolist()


@pytest.mark.parametrize(
    ("said", "tags"),
    [
        ("six plus two", ["six", "+", "two", "undated"]),
        ("nine today", ["nine", "alone", "today"]),
        ("seven", ["seven", "alone", "undated"]),
    ],
)
@pytest.mark.parametrize("pause", [0, 0.3])
def test_a_sentence_comes_back_with_the_tags_of_all_its_arcs(model, said, tags, pause):
    clip, graph = ObservedClip(Audio(reading_of(said.split(), pause)[0], RATE)), sums(model)
    path = best_path(graph, model.topology, model.score(clip.observations(model.first_stream)))
    assert [arc.tag for arc in graph.words.route(path.spoken)] == tags


def test_each_word_of_a_sentence_pays_for_the_choices_that_it_had(model):
    clip = ObservedClip(Audio(reading_of(["six", "plus", "two"], 0.3)[0], RATE))
    search = sums(model), model.topology, model.score(clip.observations(model.first_stream))
    free, paying = (best_path(*search, SearchSettings(grammar_weight=w)) for w in (0, 5))
    assert paying.spoken == free.spoken
    assert free.score - paying.score == pytest.approx(5 * np.log(4 * 2 * 4), abs=0.01)


def test_words_that_run_together_take_each_others_contexts(model):
    joined = states_of(model, "seven minus seven")
    apart = [state for text in ("seven", "minus", "seven") for state in states_of(model, text)]
    assert joined != apart
    assert (
        best_path(sums(model), model.topology, scores_along(model, joined)).states.tolist()
        == joined
    )


@pytest.mark.parametrize(("seconds", "is_phrase"), [(1.0, True), (1.6, False)])
def test_a_pause_inside_a_phrase_may_only_last_so_long(model, seconds, is_phrase):
    pause = [SILENCE] * round(25 * seconds)
    states = [*states_of(model, "hello"), *pause, *states_of(model, "tomorrow"), *pause]
    search = LiveSearch(model, word_list(model, "hello tomorrow"), COMMANDS)
    search.advance(scores_along(model, states))
    assert bool(search.segments()[0].route) == is_phrase


def test_words_share_their_beginnings(model):
    def size(*texts):
        return len(word_list(model, *texts).kinds)

    own = size("internationally") - size()
    assert size("international", "internationally") - size("international") < own * 0.7


def test_forgetting_keeps_what_is_recent(model):
    audio = Audio(np.pad(samples_of("seven"), RATE // 4), RATE)
    scores = window_scores(model, audio, slice(None), np.arange(0), COMMANDS)
    search = LiveSearch(model, word_list(model, "six", "seven"), COMMANDS)
    for _ in range(30):
        start = search.frame
        search.advance(scores)
        search.forget(start)
        (segment,) = search.segments()
        assert segment.route[0].tag == 1 and start + 15 < segment.start < start + 50
