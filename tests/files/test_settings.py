from dataclasses import dataclass, field
from typing import Literal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from recognizer.errors import ConfigError
from recognizer.files.settings import build_settings, parse_value, read_yaml, require


@dataclass(frozen=True)
class Bank:
    filters: int = 20
    band: tuple[float, float] = (0.0, 8000.0)

    def __post_init__(self):
        require(self.filters > 0, "filters must be positive")


@dataclass(frozen=True)
class Recipe:
    states: int | Literal["auto"] = "auto"
    prior: float = 1.0
    center: bool = True
    name: str | None = None
    sizes: tuple[int, ...] = ()
    bank: Bank = field(default_factory=lambda: Bank(filters=40))


def build(text):
    return build_settings(Recipe, parse_value(text), where="my.yaml")


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("[yes, no, on, off, NO]", ["yes", "no", "on", "off", "NO"]),
        ("{yes: 1, 7: 2}", {"yes": 1, "7": 2}),
        ("[1e-3, -.5, 010, 100_000, '7']", [0.001, -0.5, 10, 100_000, "7"]),
        ("[true, False, null, 2024-01-02, 1:30]", [True, False, None, "2024-01-02", "1:30"]),
        ("[&a {x: 1, y: 1}, {<<: *a, y: 2}]", [{"x": 1, "y": 1}, {"x": 1, "y": 2}]),
    ],
)
def test_values_are_read_as_a_person_means_them(text, value):
    assert repr(parse_value(text)) == repr(value)


ALIAS_BOMB = "a0: &a0 [x]\n" + "".join(
    f"a{level + 1}: &a{level + 1} [{f'*a{level}, ' * 9}]\n" for level in range(12)
)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("prior: 1\nprior: 2", "line 2: the key 'prior' is given twice"),
        ("bank:\n\tfilters: 2", "line 2: .*spaces, not tabs"),
        ("- prior", "key: value"),
        ("a: !!python/name:os.getcwd", "tag"),
        ("a: &a [*a]", "nested"),
        pytest.param("a: " + "[" * 700, "nested", id="deep"),
        pytest.param(ALIAS_BOMB, "expands to more than", id="alias bomb"),
    ],
)
def test_bad_yaml_is_refused_with_its_file_and_cause(tmp_path, text, message):
    (tmp_path / "my.yaml").write_text(text)
    with pytest.raises(ConfigError, match=rf"my\.yaml.*{message}"):
        read_yaml(tmp_path / "my.yaml")


def test_yaml_from_notepad_is_read_and_an_empty_file_has_no_settings(tmp_path):
    (tmp_path / "my.yaml").write_bytes("name: café\r\n".encode("utf-16"))
    (tmp_path / "empty.yaml").write_text("# nothing\n")
    assert read_yaml(tmp_path / "my.yaml") == {"name": "café"}
    assert read_yaml(tmp_path / "empty.yaml") == {}


def test_settings_take_the_types_of_their_annotations():
    recipe = build("{states: 2e3, prior: 5, center: off, name: no, sizes: [1, 5]}")
    assert repr(recipe) == repr(Recipe(2000, 5.0, False, "no", (1, 5)))


def test_a_nested_group_given_in_part_keeps_the_rest_of_its_default():
    assert build("bank: {band: [100, 4000]}").bank == Bank(40, (100.0, 4000.0))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("priors: 1", "unknown setting 'priors'; the settings are states, prior, center"),
        ("states: many", "states must be a whole number or 'auto', not 'many'"),
        ("states: true", "states must be a whole number"),
        ("states: 1.5", "states must be a whole number"),
        ("prior: 1e999", "prior must be a number, not inf"),
        ("center: 1", "center must be true or false"),
        ("sizes: 5", "sizes must be a list"),
        ("bank: 5", "bank must be a group"),
        ("bank: {band: [1]}", r"bank: band must be a list \[a number, a number\]"),
        ("bank: {filters: 0}", "bank: filters must be positive"),
    ],
)
def test_a_bad_setting_is_named_with_what_it_should_be(text, message):
    with pytest.raises(ConfigError, match=rf"^my\.yaml: {message}"):
        build(text)


def test_a_setting_without_a_default_must_be_given():
    @dataclass
    class Experiment:
        words: str

    with pytest.raises(ConfigError, match="'words' is missing"):
        build_settings(Experiment, {}, where="my.yaml")


FRAGMENTS = [*"[]{}:,-?&*!|>'\"\\%#\n\t 1e.", "prior: ", "bank: ", "sizes: ", "<<: ", "\\U9", "---"]


@settings(derandomize=True, deadline=None, database=None, max_examples=300)
@given(
    st.binary() | st.lists(st.sampled_from(FRAGMENTS)).map(lambda parts: "".join(parts).encode())
)
def test_any_bytes_give_settings_or_our_error(tmp_path_factory, data):
    path = tmp_path_factory.getbasetemp() / "any.yaml"
    path.write_bytes(data)
    try:
        assert isinstance(build_settings(Recipe, read_yaml(path), where=str(path)), Recipe)
    except ConfigError as error:
        assert str(error).startswith(str(path)) and "\n" not in str(error)
