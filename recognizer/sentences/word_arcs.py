"""From a chart to a small graph of whole words."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import count

from recognizer.search.word_graph import END, START
from recognizer.sentences.chart import Chart
from recognizer.sentences.long_lists import TextArc

# Each word that may come next, with the node after it. The empty word leads to END.
_Future = tuple[tuple[str, int], ...]


def word_arcs(chart: Chart) -> list[TextArc]:
    return _with_shared_choices(_smallest_graph(chart))


def _smallest_graph(chart: Chart) -> tuple[TextArc, ...]:
    """A node stands for all the places in the chart to which the same words lead.

    Nodes with the same future are then one: Revuz (1992), "Minimisation of acyclic deterministic
    automata in linear time".
    """
    by_places: dict[frozenset[int], int | None] = {}
    by_future: dict[_Future, int] = {(("", END),): END}

    def future_of(places: frozenset[int]) -> _Future:
        words, may_end = chart.next_words(places)
        onward = [(word, node_of(frozenset(words[word]))) for word in sorted(words)]
        return (*[("", END)] * may_end, *((w, node) for w, node in onward if node is not None))

    def node_of(places: frozenset[int]) -> int | None:
        """None if no sentence ends that way."""
        if places not in by_places:
            future = future_of(places)
            by_places[places] = by_future.setdefault(future, len(by_future) + 1) if future else None
        return by_places[places]

    opening = tuple((word, node) for word, node in future_of(frozenset([START])) if word)
    futures = {START: opening} | {node: future for future, node in by_future.items() if node != END}
    return tuple((node, to, word) for node, future in futures.items() for word, to in future)


def _with_shared_choices(arcs: Sequence[TextArc]) -> list[TextArc]:
    """Nodes that reach one target by the same choice of words share those arcs.

    A word's arc becomes dozens of HMM states, and an empty arc none.
    """
    choices: dict[tuple[int, int], list[str]] = defaultdict(list)
    for source, target, word in arcs:
        if word and source != START:  # the search treats a first word apart
            choices[source, target].append(word)
    sources: dict[tuple[int, tuple[str, ...]], list[int]] = defaultdict(list)
    for (source, target), listed in choices.items():
        sources[target, tuple(listed)].append(source)
    shared = [arc for arc in arcs if not arc[2] or arc[0] == START]
    nodes = count(1 + max((max(arc[:2]) for arc in arcs), default=END))
    for (target, words), alike in sources.items():
        entrance = next(nodes) if alike[1:] else alike[0]
        shared += [(source, entrance, "") for source in alike if alike[1:]]
        shared += [(entrance, target, word) for word in words]
    return shared
