"""The graph compiler: a word graph, silence and a loop of phones, as one graph of HMM states.

    ┌──────────────────────────────────────┐
    └─► silence ─┬─► word graph ───────────┤
                 └─► any phone ─┬──────────┘
                       ▲────────┘

With no words, that is the free phone loop. With `Filler.SILENCE`, it has no loop.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import cache, lru_cache, partial
from itertools import count

from recognizer.hmm.contexts import (
    FAR,
    LEFT,
    RIGHT,
    SILENCE,
    SINCE_PAUSE,
    STATES_PER_PHONE,
    UNTIL_PAUSE,
    WordPhones,
)
from recognizer.hmm.topology import Topology
from recognizer.hmm.word_chains import BRIEF_STATES
from recognizer.lexicon.spelling import label
from recognizer.search.spelling import Context, Spelling, spell, words_in
from recognizer.search.state_graph import (
    AFTER_PHONE,
    AFTER_SENTENCE,
    AFTER_SILENCE,
    AT_END,
    AT_START,
    FIRST_WORD,
    FREE_PHONE,
    LATER_WORD,
    NO_LABEL,
    PAUSE,
    PHONE_ENDED,
    QUIET,
    SILENCE_ENDED,
    GraphBuilder,
    StateGraph,
)
from recognizer.search.word_graph import END, START, WordGraph

SHORTEST_SILENCE = 4  # frames, between two utterances
_ASIDE, _ASIDE_PAUSE = 10, 7  # frames, at least: of an aside, and of each pause around it
_SPELT_AT_ONCE = 500  # words; all of a house's would take 35 MB
NO_WORDS = WordGraph(())


class Filler(Enum):
    """The filler model: what may be heard around a sentence of the graph."""

    SILENCE = auto()  # nothing else: the graph holds exactly one sentence
    TALK_AFTER_A_PAUSE = auto()  # sentences and other talk, which silence keeps apart
    RUNNING_TALK = auto()  # keyword spotting


@dataclass(frozen=True)
class OwnWord:
    """A word's chain of states of its own."""

    states: range
    has_phones: bool  # whether it may be said by its pronunciations too


def compile_graph(
    topology: Topology,
    words: WordGraph,
    filler: Filler = Filler.SILENCE,
    own_words: Mapping[str, Sequence[OwnWord]] | None = None,
) -> StateGraph:
    """`own_words` go by the words' labels."""
    builder = GraphBuilder()
    parts = list(dict.fromkeys(_parts_of(topology, words, own_words or {})))
    if filler is Filler.SILENCE:
        builder.link(builder.run((AT_START,), [SILENCE], QUIET), AFTER_SILENCE, SILENCE_ENDED)
        builder.link(builder.run((AFTER_SENTENCE,), [SILENCE], QUIET), AT_END, SILENCE_ENDED)
        if words.has_asides:
            aside = builder.run((AT_START, AFTER_SILENCE), _aside_and_pause(topology), QUIET)
            builder.link(aside, AFTER_SILENCE, SILENCE_ENDED)
        _WordCompiler(builder, topology, words, parts, (AFTER_SILENCE,)).add_words()
        return builder.graph(words, (AFTER_SENTENCE, AT_END))
    silence = builder.run((AFTER_PHONE, AFTER_SENTENCE), [SILENCE] * SHORTEST_SILENCE, QUIET)
    builder.link(AT_START, silence)
    builder.link(silence, AFTER_SILENCE, SILENCE_ENDED)
    anywhere = AFTER_SILENCE, AFTER_PHONE, AFTER_SENTENCE
    spotting = filler is Filler.RUNNING_TALK
    for states in topology.phone_states.reshape(-1, STATES_PER_PHONE).tolist():
        phone = builder.run(anywhere if spotting else anywhere[:2], states, FREE_PHONE)
        builder.link(phone, AFTER_PHONE, PHONE_ENDED)
    openings = anywhere if spotting else anywhere[:1]
    _WordCompiler(builder, topology, words, parts, openings).add_words()
    return builder.graph(words, anywhere)


def _aside_and_pause(topology: Topology) -> list[int]:
    return [topology.aside_state] * _ASIDE + [topology.clear_pause_state] * _ASIDE_PAUSE + [SILENCE]


@lru_cache(maxsize=8)
def phone_loop(topology: Topology) -> StateGraph:
    return compile_graph(topology, NO_WORDS, Filler.TALK_AFTER_A_PAUSE)


def chain_graph(states: Sequence[int], shortest_pause: int = 1) -> StateGraph:
    """For speech whose tied states are known. Each silence among them is optional."""
    builder, sources = GraphBuilder(), [AT_START]
    for place, state in enumerate(states):
        if state != SILENCE:
            sources = [builder.run(tuple(sources), (state,), FIRST_WORD)]
        else:
            frames = shortest_pause if 0 < place < len(states) - 1 else 1
            sources.append(builder.run(tuple(sources), [SILENCE] * frames, QUIET))
    for source in set(sources) - {AT_START}:
        builder.link(source, AT_END)
    return builder.graph(NO_WORDS, (AT_END,))


@dataclass(frozen=True)
class _Part:
    """One pronunciation of one word, from a node of the word graph to another."""

    source: Hashable
    target: Hashable
    phones: WordPhones
    label: int
    own_states: range = range(0)  # in place of phones; to its neighbours it is then like silence


class _WordCompiler:
    """Where no pause parts two words, each gives the other its context."""

    def __init__(
        self,
        builder: GraphBuilder,
        topology: Topology,
        graph: WordGraph,
        parts: list[_Part],
        openings: tuple[int, ...],
    ) -> None:
        self._builder, self._topology, self._openings = builder, topology, openings
        self._pause = [SILENCE] * graph.shortest_pause
        before = [SILENCE] + [topology.clear_pause_state] * _ASIDE_PAUSE
        self._aside = (before + _aside_and_pause(topology)) * graph.has_asides
        self._parts, self._pauses = parts, dict[Hashable, tuple[int, int]]()
        # The phones that may stand before and after a sentence.
        self._outside = range(len(topology.phones) if AFTER_PHONE in openings else 1)
        self._opening, self._closing = set(graph.reachable(START)), set()
        self._lasts, firsts = defaultdict(set), defaultdict(set)
        for part in self._parts:
            self._lasts[part.target].add(part.phones[-1][0])
            firsts[part.source].add(part.phones[0][0])
        self._firsts: dict[Hashable, set[int]] = defaultdict(set)  # of the words after a node
        self._before = defaultdict(list)  # the nodes at which the word before a node may end
        for target in self._lasts:
            for node in graph.reachable(target) if isinstance(target, int) else [target]:
                self._firsts[target] |= firsts[node]
                self._before[node].append(target)
                if node == END:
                    self._closing.add(target)

    def add_words(self) -> None:
        sources_of = cache(self._sources)
        plans = [(part, sources_of(part.source, part.phones[0][0])) for part in self._parts]
        for part, sources in plans:
            if sources and part.own_states:
                self._add_own_states(part, sources)
        plans = [(part, sources) for part, sources in plans if sources and not part.own_states]
        for first in range(0, len(plans), _SPELT_AT_ONCE):
            self._add_parts(plans[first : first + _SPELT_AT_ONCE])

    def _add_parts(self, plans: list[tuple[_Part, dict[int, list[int]]]]) -> None:
        words = [(part.phones, tuple(sources), self._rights(part)) for part, sources in plans]
        spellings = spell(self._topology, words)
        for (part, sources), word in zip(plans, words, strict=True):
            self._add_part(part, sources, spellings[word])

    def _sources(self, node: Hashable, first: int) -> dict[int, list[int]]:
        """For each phone that may come before a word, the junctions from which it is entered."""
        junction = self._builder.junction
        sources: dict[int, list[int]] = defaultdict(list)
        if node in self._opening:
            sources.update({left: list(self._openings) for left in self._outside})
        for target in self._before.get(node, ()):
            sources[SILENCE].append(junction(("after pause", target)))
            for left in sorted(self._lasts[target]):
                sources[left].append(junction(("joined", target, left, first)))
        return sources

    def _rights(self, part: _Part) -> tuple[int, ...]:
        outside = self._outside if part.target in self._closing else [SILENCE]
        return tuple(sorted({*outside, *self._firsts[part.target]}))

    def _kind(self, part: _Part) -> int:
        return FIRST_WORD if part.source in self._opening else LATER_WORD

    def _add_own_states(self, part: _Part, sources: dict[int, list[int]]) -> None:
        entrances = tuple(sorted({node for nodes in sources.values() for node in nodes}))
        # Two frames a state, or a fragment of any sound could rush through a long word.
        states = sorted([*part.own_states] * (1 if len(part.own_states) <= BRIEF_STATES else 2))
        last = self._builder.run(entrances, states, self._kind(part))
        for right in self._rights(part):
            for junction in self._junctions_after(part, right):
                self._builder.link(last, junction, part.label)

    def _add_part(self, part: _Part, sources: dict[int, list[int]], spelling: Spelling) -> None:
        kind = self._kind(part)
        ends: dict[tuple[int, Context], None] = {}  # the last phone's nodes, each with a context
        for place, choices in enumerate(spelling):
            entered: dict[tuple[Context, tuple[int, ...]], set[int]] = defaultdict(set)
            for context, states in choices.items():
                # Contexts that differ only on the left have the same future, and so may merge.
                key = (SILENCE, *context[LEFT + 1 :]), states
                entered[key].update(_before(context, ends) if place else sources[context[LEFT]])
            ends = {
                (self._builder.run(tuple(sorted(nodes)), states, kind), context): None
                for (context, states), nodes in entered.items()
            }
        for node, context in ends:
            for junction in self._junctions_after(part, context[RIGHT]):
                self._builder.link(node, junction, part.label)

    def _junctions_after(self, part: _Part, right: int) -> Iterator[int]:
        builder, firsts = self._builder, self._firsts[part.target]
        if part.target in self._closing and right in self._outside:
            yield AFTER_SENTENCE
        if right in firsts:
            yield builder.junction(("joined", part.target, part.phones[-1][0], right))
        if right == SILENCE and firsts:
            yield from self._pause_at(part.target)

    def _pause_at(self, node: Hashable) -> tuple[int, int]:
        """The junctions before and after it."""
        if node not in self._pauses:
            builder = self._builder
            before, after = (builder.junction((name, node)) for name in ("pause", "after pause"))
            # A phrase's own nodes are no integers, and nothing is passed over inside it.
            for states in filter(None, [self._pause, self._aside * isinstance(node, int)]):
                builder.link(builder.run((before,), states, PAUSE), after)
            self._pauses[node] = before, after
        return self._pauses[node]


def _before(context: Context, ends: Iterable[tuple[int, Context]]) -> Iterator[int]:
    """The nodes of the phone before that agree with this context on where the pauses are."""
    since, until = context[SINCE_PAUSE], min(context[UNTIL_PAUSE] + 1, FAR)
    for node, earlier in ends:
        if earlier[UNTIL_PAUSE] == until and min(earlier[SINCE_PAUSE] + 1, FAR) == since:
            yield node


def _parts_of(
    topology: Topology, graph: WordGraph, own_words: Mapping[str, Sequence[OwnWord]]
) -> Iterator[_Part]:
    """A phrase's words become parts of their own, so that a pause may come between them."""
    words_for = cache(partial(words_in, topology))
    for number, arc in enumerate(graph.arcs):
        chains = own_words.get(label(arc.word.text), ()) if arc.word and own_words else ()
        for chain in chains:
            yield _Part(arc.source, arc.target, ((SILENCE, 0, 0),), number, chain.states)
        has_phones = all(chain.has_phones for chain in chains)
        for pronunciation in arc.word.pronunciations if arc.word and has_phones else ():
            words = words_for(pronunciation)
            source: Hashable = arc.source
            for word, left in zip(words, count(len(words) - 1, -1)):
                target = (source, word) if left else arc.target
                yield _Part(source, target, word, NO_LABEL if left else number)
                source = target
