import pytest

from recognizer.adaptation.config import load_config
from recognizer.errors import ConfigError


def test_yaml_names_a_chain_and_its_settings_survive_a_round_trip(tmp_path):
    (tmp_path / "mine.yaml").write_text(
        "stages:\n- {adapter: eigenvoice, space: ours.voices}\n"
        "- {adapter: mllr, prior: 1e2, room: on}"
    )
    config = load_config(tmp_path / "mine.yaml")
    voices, mllr = config.adapter.stages
    assert (config.name, mllr.prior, mllr.room) == ("mine", 100, True)
    assert voices.space == str(tmp_path / "ours.voices")
    assert load_config(config.settings).adapter == config.adapter


def test_an_override_reaches_every_stage_or_the_named_one():
    chain = {"stages": [{"adapter": "mllr"}, {"adapter": "map"}]}
    assert [s.prior for s in load_config(chain, {"prior": 3}).adapter.stages] == [3, 3]
    assert [s.prior for s in load_config(chain, {"map.prior": 3}).adapter.stages] == [0, 3]


@pytest.mark.parametrize(
    ("source", "overrides", "message"),
    [
        ({"adapter": "mllr", "shap": "full"}, None, "shap.*prior.*shape"),
        ({"adapter": "mllr", "shape": "round"}, None, "bias.*diagonal.*block.*full"),
        ({"adapter": "mllr", "prior": -1}, None, "negative"),
        ({"adapter": "mlr"}, None, "unknown adapter 'mlr'.*mllr"),
        ({"adapter": ["mllr"]}, None, "unknown adapter"),
        ({"prior": 1}, None, "adapter: NAME"),
        ({"stages": []}, None, "adapter: NAME"),
        ({"stages": [{"adapter": "map"}], "prior": 1}, None, "unknown setting 'prior'"),
        ("map", {"tau": 1}, "unknown setting 'tau'.*prior, tie"),
        ("nonesuch", None, "nonesuch.*auto"),
    ],
)
def test_a_mistake_is_named_along_with_what_is_known(source, overrides, message):
    with pytest.raises(ConfigError, match=message):
        load_config(source, overrides)
