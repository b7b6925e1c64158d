"""Large state graphs take seconds to compile, so they are kept on the disk."""

from collections.abc import Mapping, Sequence
from dataclasses import astuple, replace
from functools import partial
from hashlib import sha256
from typing import Any

from recognizer.files.cache import compiled
from recognizer.hmm.topology import Topology
from recognizer.search.compiler import NO_WORDS, Filler, OwnWord, compile_graph
from recognizer.search.state_graph import StateGraph
from recognizer.search.word_graph import WordGraph

_MANY_ARCS = 1000


def cached_graph(
    topology: Topology, words: WordGraph, filler: Filler, own: Mapping[str, Sequence[OwnWord]]
) -> StateGraph:
    """What `compile_graph` gives."""
    if len(words.arcs) < _MANY_ARCS:
        return compile_graph(topology, words, filler, own)
    tree = sha256(b"".join(each.tobytes() for each in astuple(topology.tree))).digest()
    arcs = [(arc.source, arc.target, arc.word and arc.word.text) for arc in words.arcs]
    sounds = {arc.word.text: arc.word.pronunciations for arc in words.arcs if arc.word}
    inputs = (
        tree,
        topology.phones,
        arcs,
        sounds,
        words.shortest_pause,
        words.has_asides,
        filler,
        own,
    )
    build = partial(_without_words, topology, words, filler, own)
    return replace(compiled(build, inputs, ("search", "hmm", "lexicon")), words=words)


def _without_words(*arguments: Any) -> StateGraph:
    """The caller's own arcs must be the graph's, and not copies."""
    return replace(compile_graph(*arguments), words=NO_WORDS)
