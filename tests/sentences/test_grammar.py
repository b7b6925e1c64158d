"""Templates against hassil's own sampler and matcher."""

import textwrap

import hassil
import pytest
import yaml
from hassil.sample import sample_intents

from recognizer import IsowordError
from recognizer.lexicon.numbers import cardinal
from recognizer.search.word_graph import END, START
from recognizer.sentences.grammar import Grammar

HOME = """
language: en
intents:
  TurnOn:
    data:
      - sentences: ["(turn|switch) (on;[the] {name})", "<every> light[s] on"]
        slots: {state: lit}
  Paint:
    data:
      - sentences: ["make ({name};{colour:shade})"]
expansion_rules:
  every: "(all|every)"
lists:
  name:
    values: [lamp, {in: "(big|main) light", out: ceiling}]
  colour:
    values: [red, deep blue]
"""


@pytest.fixture
def grammar(tmp_path):
    def read(text):
        (tmp_path / "home.yaml").write_text(textwrap.dedent(text), "utf-8")
        return Grammar.read(tmp_path / "home.yaml")

    return read


def one_template(template, lists="{}"):
    return f"intents: {{Do: {{data: [{{sentences: ['{template}']}}]}}}}\nlists: {lists}"


def sentences_of(grammar, node=START):
    if node == END:
        return [""]
    return [
        f"{word} {rest}".strip()
        for source, target, word in grammar.arcs
        if source == node
        for rest in sentences_of(grammar, target)
    ]


def test_the_graph_says_each_of_hassils_sentences_once_and_no_other(grammar):
    sampled = sample_intents(hassil.Intents.from_dict(yaml.safe_load(HOME)))
    expected = {" ".join(text.split()) for _, text in sampled}
    assert len(expected) > 30 and sorted(sentences_of(grammar(HOME))) == sorted(expected)


def test_every_sentence_means_what_it_means_to_hassil(grammar):
    ours, theirs = grammar(HOME), hassil.Intents.from_dict(yaml.safe_load(HOME))
    for sentence in sentences_of(ours):
        found = hassil.recognize(sentence, theirs)
        slots = {name: entity.value for name, entity in found.entities.items()}
        assert ours.intent_and_slots(sentence) == (found.intent.name, slots)
    assert ours.intent_and_slots("turn on the radio") is None


@pytest.mark.parametrize(("low", "high", "step"), [(0, 130, 1), (-25, 40, 5), (990, 1210, 11)])
def test_a_range_says_its_numbers_and_no_others(grammar, low, high, step):
    lists = f"{{n: {{range: {{from: {low}, to: {high}, step: {step}}}}}}}"
    ours = grammar(one_template("set {n}", lists))
    said = {ours.meaning(sentence.split()).slots["n"] for sentence in sentences_of(ours)}
    assert said == set(range(low, high + 1, step))
    last = max(said)
    assert ours.meaning(["set", *cardinal(last)]).text == f"set {last}"


def test_a_billion_numbers_and_40_000_orders_make_small_graphs(grammar):
    numbers = grammar(one_template("{n}", "{n: {range: {from: 0, to: 999999999}}}"))
    assert len(numbers.arcs) < 3000
    assert numbers.intent_and_slots("two million and five") == ("Do", {"n": 2_000_005})
    assert len(grammar(one_template("(a;b;c;d;e;f;g;h)")).arcs) == 8 * 2**7


def test_yes_no_on_and_off_in_a_list_stay_words(grammar):
    ours = grammar(one_template("say {x}", "{x: {values: [on, off, yes, no]}}"))
    assert ours.intent_and_slots("say off") == ("Do", {"x": "off"})


def test_a_template_with_a_wildcard_is_left_out_with_a_warning(grammar, caplog):
    ours = grammar(one_template("(play {song}|stop)", "{song: {wildcard: true}}"))
    assert sentences_of(ours) == ["stop"] and "wildcard {song}" in caplog.text


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("yes\nno", "home.yaml"),
        ("language: en", "has no 'intents'"),
        ("intents: {Do: [go]}", "expected 'data:'"),
        (one_template("turn (on"), "check its brackets"),
        (one_template("turn {name}"), "{name} needs its values"),
        (one_template("<ask> go"), "<ask> is not under"),
        (one_template("<a>") + "\nexpansion_rules: {a: 'go <a>'}", "refers to itself"),
        (one_template("{n}", "{n: {range: {from: 1}}}"), "list n"),
        (one_template(f"({';'.join('abcdefghijklmnopqrstuvwxyz')})"), "too large a graph"),
    ],
)
def test_a_faulty_file_gets_one_line_that_names_it(grammar, text, cause, monkeypatch):
    monkeypatch.setattr("recognizer.sentences.chart.MAX_TEMPLATE_STEPS", 20_000)
    with pytest.raises(IsowordError, match=r"home\.yaml") as refusal:
        grammar(text)
    assert cause in str(refusal.value) and "\n" not in str(refusal.value)
