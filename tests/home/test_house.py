"""A house's sentences. Home Assistant's own matcher is the reference."""

import random
import shutil
from collections import defaultdict

import hassil
import pytest
import yaml
from recordings import RATE, reading_of

from recognizer import IsowordError, Recognizer, sweep
from recognizer.home.home import home_at
from recognizer.home.house import house_as_yaml, read_house
from recognizer.search.word_graph import END, START
from recognizer.sentences.grammar import Grammar
from recognizer.sentences.more_wordings import english_intents

HOUSE = """
floors: [{name: Upstairs, aliases: [top floor]}]
areas: [Kitchen, {name: Living Room, floor: Upstairs}]
entities:
  - {name: Desk Lamp, domain: light, area: Kitchen}
  - {name: "Lamp (left)", domain: light}
  - {name: Lamp 2, domain: light}
  - {name: Tree 🎄, domain: light}
  - {name: Tango, domain: switch, aliases: [foxtrot]}
  - {name: Front Door, domain: lock}
  - {name: Good Night, domain: script}
  - {name: 007, domain: scene}
triggers: [hello tomorrow, run good night, "buy {thing}", "paint it {color}"]
"""
CUSTOM = """
language: en
intents: {Dust: {data: [{sentences: ["dust [<the>] {name}"], requires_context: {domain: light}}]}}
lists: {color: {values: [teal]}}
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("house")
    (folder / "house.yaml").write_text(HOUSE, "utf-8")
    (folder / "custom.yaml").write_text(CUSTOM, "utf-8")
    return folder


@pytest.fixture(autouse=True)
def own_cache(shared_cache):
    """So that the house is compiled once."""


@pytest.fixture(scope="module")
def listener(folder):
    return Recognizer(home=folder / "house.yaml", sentences=folder / "custom.yaml")


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("lock the front door", ("HassTurnOn", {"name": "Front Door"})),
        ("lock the desk lamp", None),
        ("turn off foxtrot", ("HassTurnOff", {"name": "foxtrot"})),
        ("turn on Tree 🎄", ("HassTurnOn", {"name": "Tree 🎄"})),
        ("turn on tree", ("HassTurnOn", {"name": "Tree 🎄"})),
        ("activate 007", ("HassTurnOn", {"name": "007"})),
        ("top floor lights off", ("HassTurnOff", {"floor": "Upstairs", "domain": "light"})),
        ("set lamp 2 brightness to 50%", ("HassLightSet", {"name": "Lamp 2", "brightness": 50})),
        ("set the desk lamp to teal", ("HassLightSet", {"name": "Desk Lamp", "color": "teal"})),
        ("set the desk lamp to red", ("HassLightSet", {"name": "Desk Lamp", "color": "red"})),
        ("dust my desk lamp", ("Dust", {"name": "Desk Lamp"})),
        ("dust the front door", None),
        ("run good night", ("SentenceTrigger", {"sentence": "run good night"})),
        ("buy milk", None),
        ("paint it teal", ("SentenceTrigger", {"sentence": "paint it {color}", "color": "teal"})),
    ],
)
def test_each_template_gets_the_names_whose_domain_fits_it(listener, text, meaning):
    assert listener.vocabulary.meaning(text) == meaning


def test_home_assistant_reads_each_transcript_as_we_do(listener, folder):
    lists = {
        key: hassil.TextSlotList.from_tuples(
            [
                (name, x.name if key == "floor" else name, {"domain": x.domain} if x.domain else {})
                for x in named
                for name in x.names
            ],
            allow_template=False,
        )
        for key, named in read_house(folder / "house.yaml").lists.items()
    }
    theirs, leaving, choice = (
        hassil.Intents.from_dict(english_intents()),
        defaultdict(list),
        random.Random(0).choice,
    )
    for arc in listener.vocabulary.word_graph().arcs:
        leaving[arc.source] += [arc] * (arc.source != arc.target)
    compared = 0
    for _ in range(150):
        node, words = START, []
        while node != END:
            node = (arc := choice(leaving[node])).target
            words += arc.word.text.split() if arc.word else []
        ours = listener.vocabulary.grammar.meaning(words)
        if ours.intent.startswith("Hass") and "teal" not in words:
            options = {"intent_context": {"area": "here"}, "best_slot_name": "name"}
            found = hassil.recognize_best(ours.text, theirs, lists, **options)
            slots = {
                key: slot.value for key, slot in found.entities.items() if slot.value != "here"
            }
            assert (found.intent.name, slots) == (ours.intent, ours.slots), ours.text
            compared += 1
    assert compared > 120


def test_names_and_triggers_are_recognised_and_other_speech_is_not(listener):
    def heard(*words):
        return listener.recognize(reading_of(words, 0.1)[0], rate=RATE)

    assert heard("foxtrot").slots == {"name": "foxtrot"}
    assert heard("hello", "tomorrow").intent == "SentenceTrigger"
    assert heard("november", "whiskey", "uniform").word is None


def test_a_second_start_compiles_nothing(listener, folder, monkeypatch):
    def start():
        again = Recognizer(home=folder / "house.yaml", sentences=folder / "custom.yaml")
        return again.recognize(reading_of(["foxtrot"])[0], rate=RATE)

    expected = start()
    monkeypatch.setattr("recognizer.sentences.grammar.chart_of", None)
    monkeypatch.setattr("recognizer.search.caching.compile_graph", None)
    assert start() == expected


def test_the_commands_take_a_home(isoword, folder, demo, tmp_path):
    listed = "--home", folder / "house.yaml", "--sentences", folder / "custom.yaml"
    ran = isoword("recognize", demo / "enroll" / "tango.flac", *listed, "--json")
    assert ran.json[0]["slots"] == {"name": "Tango"}
    assert len(ran.messages) == 1 and "wildcard {thing}" in ran.err
    for name, word in ("test", "foxtrot"), ("enroll", "tango"):
        row = f"{demo}/enroll/{word}.flac\t{word}\tme"
        (tmp_path / f"{name}.tsv").write_text(f"path\ttext\tspeaker\n{row}\n")
    assert "1 of 1" in isoword("evaluate", tmp_path / "test.tsv", *listed).out
    assert len(isoword("prompts", *listed, "--count", "3").out.splitlines()) == 3
    sets = {name: tmp_path / f"{name}.tsv" for name in ("enroll", "test")}
    swept = sweep(**sets, home=listed[1], sentences=listed[3], sizes=[1], configs=["map"], jobs=1)
    assert "100" in str(swept)
    assert isoword("recognize", "a.wav", "--words", "words.txt", *listed[:2]).code == 2


def test_check_lists_the_names_that_cannot_be_said_or_sound_alike(isoword, tmp_path):
    names = ["灯", "Knight Light", "Night Light", "Bed Light", "Heater", "Heater"]
    entities = [{"name": name, "domain": "light"} for name in names]
    entities.append({"name": "Colour Wall", "aliases": ["Color Wall"], "domain": "light"})
    (house := tmp_path / "house.yaml").write_text(yaml.safe_dump({"entities": entities}))
    ran = isoword("check", "--home", house, "--json")
    [report] = ran.json
    assert ran.code == 1 and report["unsayable"] == ["灯"]
    assert ["Night Light", "Bed Light"] in report["confusable"]
    assert report["notes"] == [
        "'Knight Light' and 'Night Light' sound alike (homophones)",
        "2 entities are called 'heater'",
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "is empty"),
        ("rooms: [Den]", "has 'rooms'"),
        ("areas: Den", "areas: expected each one after a '- '"),
        ("entities: [Lamp]", "entities, number 1: needs a domain"),
        ("entities: [{name: [a], domain: light}]", "put it in quotes"),
        ("entities: [{name: a, domain: light, alias: b}]", "unknown key 'alias'"),
        ("triggers: [{a: b}]", "triggers: expected text"),
    ],
)
def test_a_faulty_house_gets_one_line(isoword, tmp_path, text, cause):
    (house := tmp_path / "house.yaml").write_text(text)
    ran = isoword("check", "--home", house)
    assert ran.code == 1 and len(ran.messages) == 1 and "house.yaml" in ran.err and cause in ran.err


def test_a_house_that_is_written_out_reads_the_same(folder, tmp_path):
    house = read_house(folder / "house.yaml")
    (tmp_path / "copy.yaml").write_text(house_as_yaml(house), "utf-8")
    assert read_house(tmp_path / "copy.yaml") == house


LAID_OUT = {
    "intents.yaml": "Flip: {slot_combinations: {named: {name_domain_groups: {small: [switch]}}}}",
    "lists/levels.yaml": "lists: {level: {range: {from: 1, to: 3}}}",
    "lists/en/sides.yaml": "lists: {side: {values: [left]}}",
    "lists/de/sides.yaml": "language: de\nlists: {side: {values: [links]}}",
    "rules/en/verbs.yaml": "expansion_rules: {flip: (flip|toss)}",
    "sentences/en/_common.yaml": "language: en\nskip_words: [kindly]",
    "sentences/en/Flip/named.yaml": "data: [{sentences: ['<flip> {name}'], name_domains: small}]",
    "sentences/en/Flip/fans.yaml": (
        "data: [{sentences: ['<flip> {side} fans to {level}'], inferred_domain: fan}]"
    ),
    "sentences/de/Flip/fans.yaml": "language: de\ndata: [{sentences: [dreh]}]",
    "tests/en/Flip/fans.yaml": "tests: 3\nintents: 4",
}


@pytest.fixture
def laid_out(tmp_path):
    for name, text in LAID_OUT.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    return tmp_path


@pytest.mark.parametrize("part", ["", "sentences", "sentences/en", "sentences/en/Flip/fans.yaml"])
def test_any_part_of_todays_layout_finds_its_lists_and_rules(laid_out, part, caplog):
    grammar = Grammar.read(laid_out / part)
    slots = {"domain": "fan", "side": "left", "level": 2}
    assert grammar.intent_and_slots("kindly toss left fans to 2") == ("Flip", slots)
    assert "links" not in grammar.names and "dreh" not in grammar.names
    assert ("give --home" in caplog.text) == (not part.endswith("yaml"))


def test_name_domains_choose_among_the_names_of_a_house(laid_out, folder):
    grammar = Grammar.read([home_at(folder / "house.yaml"), laid_out])
    assert grammar.intent_and_slots("flip tango") == ("Flip", {"name": "Tango"})
    assert grammar.intent_and_slots("flip desk lamp") is None
    shutil.copy(laid_out / "lists/levels.yaml", laid_out / "intents.yaml")
    with pytest.raises(IsowordError, match="named.yaml.*name_domains must list domains"):
        Grammar.read(laid_out)


@pytest.mark.corpus
def test_the_published_files_load_and_mean_what_the_package_does(speech):
    cases = speech.parent / "cases" / "home"
    home = home_at(cases / "house.yaml")
    package, both = Grammar.read(home), Grammar.read([home, cases / "intents"])
    texts = [line.partition("\t")[2] for line in (cases / "expected.tsv").read_text().splitlines()]
    understood = [text for text in texts if package.intent_and_slots(text)]
    assert len(understood) >= 52
    assert all(both.intent_and_slots(x) == package.intent_and_slots(x) for x in understood)
    assert Grammar.read(cases / "intents").intent_and_slots("turn on the lights")


@pytest.mark.corpus
def test_a_houses_commands_are_understood_and_talk_is_refused(speech):
    cases = speech.parent / "cases" / "home"
    listener = Recognizer(home=cases / "house.yaml")
    rows = [line.split("\t") for line in (cases / "expected.tsv").read_text().splitlines()[1:]]
    right = [
        ((result := listener.recognize(cases / path)).intent, result.slots) == meaning
        for path, text in rows
        if (meaning := listener.vocabulary.meaning(text))
    ]
    others = [cases / path for path, text in rows if not text]
    others += sorted(speech.glob("talk/*/*.opus"))[1::3]
    refused = [listener.recognize(path).word is None for path in others]
    assert sum(right) >= 0.95 * len(right) > 45 and sum(refused) >= 0.97 * len(refused) > 190
