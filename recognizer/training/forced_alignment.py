"""Finding when each phone of a transcript is spoken, and in which of its pronunciations."""

import numpy as np

from recognizer.audio.clip import Audio
from recognizer.errors import AudioError
from recognizer.hmm.contexts import SILENCE, SILENCE_CONTEXT, STATES_PER_PHONE, linked
from recognizer.hmm.model import AcousticModel
from recognizer.hmm.scores import Scores
from recognizer.search.compiler import compile_graph
from recognizer.search.viterbi import SearchSettings, best_path
from recognizer.search.word_graph import WordGraph
from recognizer.training.corpus import TrainingUtterance
from recognizer.training.pieces import SHORTEST_PAUSE

_BEAM = 600.0  # usual nats


def align_states(
    model: AcousticModel, utterance: TrainingUtterance, audio: Audio
) -> tuple[np.ndarray, np.ndarray]:
    """The phones and pauses (n, columns), and when their states begin and they end (n, 4)."""
    topology, stream = model.topology, model.first_stream
    graph = compile_graph(topology, WordGraph.of_transcript(utterance.words, SHORTEST_PAUSE))
    observations = stream.observe(stream.front_end.features(audio))
    states = np.unique(graph.states)
    scores = Scores(states, stream.gaussians.scorer(states, stream.dimensions)(observations))
    path = best_path(graph, topology, scores, SearchSettings(_BEAM * stream.calibrated.nat))
    if path is None:
        raise AudioError(f"{utterance.source}: too short for its transcript")
    said = [topology.contexts(arc.word.pronunciations[0]) for arc in path.spoken if arc.word]
    firsts = np.flatnonzero(path.states != SILENCE)[::STATES_PER_PHONE]
    times = path.bounds[firsts[:, None] + np.arange(STATES_PER_PHONE + 1)]
    gaps = np.concatenate([[0], times[:, [0, -1]].ravel(), path.bounds[-1:]]).reshape(-1, 2)
    (pauses,) = (gaps[:, 0] < gaps[:, 1]).nonzero()
    contexts = np.insert(np.concatenate(said), pauses, SILENCE_CONTEXT, axis=0)
    return linked(contexts), np.insert(times, pauses, gaps[pauses][:, [0, 1, 1, 1]], axis=0)
