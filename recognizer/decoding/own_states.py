"""Taught words in a graph search. Their own states are numbered after the phone loop's."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from recognizer.hmm.contexts import SILENCE
from recognizer.hmm.model import AcousticModel
from recognizer.hmm.observed_clip import ObservedClip
from recognizer.hmm.scores import Scores
from recognizer.hmm.streams import ALL_FRAMES
from recognizer.hmm.word_chains import BRIEF_STATES, WordChains
from recognizer.lexicon.spelling import label
from recognizer.search.compiler import OwnWord

# A frame's lead over the chains' background, in usual fits, stands for a lead over the phone
# models' background: silence, or talk, which lies so many usual nats under the best tied state.
_EVEN_LEAD, _NATS_A_FIT, _TALK = 0.06, 40.0, -5.0
_SLOW_STATES, _PAUSE_COST = 20, 0.2  # a chain so long may wait in a pause, at that cost a frame


def taught_words(
    model: AcousticModel, *, live: bool = False
) -> Iterator[tuple[WordChains, int, range]]:
    """Each one's models, its place among them, and the numbers of its states in a graph.

    If a `live` search must score any of a speaker's chains, all of them help it find end points.
    """
    first = model.topology.first_own_state
    for chains in model.first_stream.word_models:
        for word in _searched(chains, live).tolist():
            yield chains, word, range(first, first := first + int(chains.lengths[word]))


def _searched(chains: WordChains, live: bool) -> np.ndarray:
    return np.arange(len(chains.words)) if live and len(chains.taught) else chains.taught


def own_words(model: AcousticModel, *, live: bool = False) -> dict[str, list[OwnWord]]:
    """For the graph compiler, by label. Members of a household may have taught the same word."""
    words = defaultdict(list)
    for chains, word, states in taught_words(model, live=live):
        words[label(chains.words[word])].append(OwnWord(states, bool(chains.weights[word] < 1)))
    return dict(words)


def brief_words(model: AcousticModel) -> set[str]:
    """The labels of taught words so short that listening would otherwise pass over them."""
    words = taught_words(model)
    return {label(chains.words[n]) for chains, n, states in words if len(states) <= BRIEF_STATES}


def with_own_states(
    scores: Scores,
    model: AcousticModel,
    clip: ObservedClip,
    frames: slice = ALL_FRAMES,
    *,
    live: bool = False,
) -> Scores:
    """Adds the taught words' states to scores that count from each frame's best tied state."""
    stream, rows = model.first_stream, [scores.values]
    for chains in (each for each in stream.word_models if len(each.taught)):
        cosines, room, background = chains.cosines(clip.hidden_layers(stream)[frames])
        words = np.arange(len(chains.words)).repeat(chains.lengths)
        is_taught, nat = np.isin(words, _searched(chains, live)), stream.calibrated.nat
        leads = cosines[is_taught] - np.maximum(room, background)
        leads /= chains.usual_fits[words[is_taught], None]
        other = np.maximum(scores.values[SILENCE], _TALK * nat)
        own = other + _NATS_A_FIT * nat * (leads - _EVEN_LEAD)
        pauses = (chains.is_pause & (chains.lengths[words] >= _SLOW_STATES))[is_taught]
        own[pauses] = np.maximum(own[pauses], scores.values[SILENCE] - _PAUSE_COST * nat)
        rows.append(own)
    if len(rows) == 1:
        return scores
    states = model.topology.first_own_state + np.arange(sum(map(len, rows[1:])))
    return Scores(np.concatenate([scores.states, states]), np.vstack(rows, dtype=np.float32))
