"""Templates against hassil's own sampler and matcher."""

import textwrap
from itertools import product

import hassil
import pytest
import yaml
from hassil.sample import sample_intents

from recognizer import IsowordError, load_model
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
UNQUOTED = "intents:\n  Do:\n    data:\n      - sentences:\n        - "
DOUBLING = "\nexpansion_rules:\n  r0: go\n" + "".join(
    f"  r{n + 1}: <r{n}> <r{n}>\n" for n in range(30)
)
NAMES = [f"{a} {b}" for a, b in product("abcdefghij", ("lamp", "door", "fan", *"stuvwxyz"))]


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
        (one_template(f"({';'.join('abcdefghij')})"), "too large a graph"),
        (one_template("say <r30>") + DOUBLING, "'say <r30>': makes too large"),
        ("language: de\n" + one_template("nimm {0..1000000:n}"), "'nimm {0..1000000:n}'"),
        (UNQUOTED + "[please] stop", "line 5: a text starts with [ or {; put it in quotes"),
        (UNQUOTED + "{name} on", "put it in quotes"),
        (UNQUOTED + "{name}", "put it in quotes"),
    ],
)
def test_a_faulty_file_gets_one_line_that_names_it(grammar, text, cause, monkeypatch):
    monkeypatch.setattr("recognizer.sentences.chart.MAX_TEMPLATE_STEPS", 20_000)
    with pytest.raises(IsowordError, match=r"home\.yaml") as refusal:
        grammar(text)
    assert cause in str(refusal.value) and "\n" not in str(refusal.value)


@pytest.mark.parametrize("others", [[], NAMES], ids=["short list", "long list"])
@pytest.mark.parametrize(
    ("written", "said", "value"),
    [
        ("Lamp (left)", "lamp left", "Lamp (left)"),
        ("Lamp 💡", "lamp", "Lamp 💡"),
        ("007", "007", "007"),
        ("1.10", "1.10", "1.10"),
        ("true", "true", "true"),
        ("7", "7", 7),
        ("2.5", "2.5", 2.5),
        ("'7'", "7", "7"),
        ("{in: bond, out: 007}", "bond", "007"),
        ("'(big|main) light'", "main light", "main light"),
    ],
)
def test_a_slots_value_is_exactly_as_written(grammar, written, said, value, others):
    ours = grammar(one_template("say {x}", f"{{x: {{values: [{', '.join([written, *others])}]}}}}"))
    found = ours.meaning(["say", *said.split()]).slots["x"]
    assert (found, type(found)) == (value, type(value))


def test_what_cannot_be_said_is_left_out_with_a_warning(grammar, caplog):
    lexicon = load_model().lexicon
    ours = grammar(one_template("find {x}", "{x: {values: [lamp 💡, 🔒, big 灯, fan]}}"))
    graph = ours.graph(ours.words(lexicon))
    assert {arc.word.text for arc in graph.arcs if arc.word} == {"find", "lamp", "fan"}
    assert all(symbol in caplog.text for symbol in "💡🔒灯")
    with pytest.raises(IsowordError, match="cannot pronounce '灯'"):
        grammar(one_template("find 灯")).words(lexicon)


@pytest.mark.parametrize(("affordable", "copies"), [(0, 2), (2500, 4)])
def test_a_long_list_is_shared_if_it_must_be_and_means_what_it_means_to_hassil(
    grammar, monkeypatch, affordable, copies
):
    monkeypatch.setattr("recognizer.sentences.long_lists._COPIED", affordable)
    templates = ["open {x} now", "is {x} shut", "move {x} to {x:y}", "read {x}'s state"]
    intents = {f"Do{n}": {"data": [{"sentences": [text]}]} for n, text in enumerate(templates)}
    content = {"language": "en", "intents": intents, "lists": {"x": {"values": NAMES}}}
    ours, theirs = grammar(yaml.safe_dump(content)), hassil.Intents.from_dict(content)
    assert sum(text == "b door" for _, _, text in ours.arcs) == copies
    for text in ("open b door now", "is j z shut", "move a fan to c lamp", "read c fan's state"):
        found = hassil.recognize(text, theirs)
        slots = {name: entity.value for name, entity in found.entities.items()}
        assert ours.intent_and_slots(text) == (found.intent.name, slots)
    assert ours.meaning(["move", "a", "fan", "to", "c", "t"]).places == {
        "x": range(1, 3),
        "y": range(4, 6),
    }
    assert ours.intent_and_slots("open b door shut") is None


def test_any_number_of_skip_words_may_stand_at_either_end(grammar):
    ours = grammar(HOME + "skip_words: [please, could you]")
    meaning = ours.meaning(["could", "you", "please", "make", "lamp", "red", "please", "please"])
    assert (meaning.slots["shade"], meaning.places["shade"]) == ("red", range(5, 6))
    assert ours.intent_and_slots("make lamp please red") is None
    assert ours.intent_and_slots("could you please") is None


def test_files_and_folders_are_merged(tmp_path):
    (tmp_path / "en").mkdir()
    (tmp_path / "en" / "home.yaml").write_text(HOME)
    (tmp_path / "en" / "_common.yml").write_text("lists: {name: {values: [fan]}}")
    (tmp_path / "en" / "._home.yaml").write_bytes(b"\0\5\26")
    (tmp_path / "more.yaml").write_text(one_template("stop <every> {name}"))
    for sources in (tmp_path, [tmp_path / "en", tmp_path / "more.yaml"]):
        ours = Grammar.read(sources)
        assert ours.intent_and_slots("stop every lamp") == ("Do", {"name": "lamp"})
        assert ours.intent_and_slots("turn on the fan") == (
            "TurnOn",
            {"name": "fan", "state": "lit"},
        )
    (tmp_path / "other.yaml").write_text("expansion_rules: {every: each}")
    with pytest.raises(IsowordError, match=r"other\.yaml: the rule <every> differs"):
        Grammar.read(tmp_path)
    (tmp_path / "empty").mkdir()
    with pytest.raises(IsowordError, match="empty: holds no"):
        Grammar.read(tmp_path / "empty")
