import pytest

from recognizer.errors import ConfigError
from recognizer.evaluation.experiment import load_experiment
from recognizer.files.bundled import bundled_configs

FILES = "enroll: e.tsv\ntest: t.tsv\nwords: w.txt\n"


@pytest.fixture
def load(tmp_path):
    def load_text(text, *arguments, **options):
        (tmp_path / "it.yaml").write_text(text)
        return load_experiment(tmp_path / "it.yaml", *arguments, **options)

    return load_text


@pytest.mark.parametrize("name", bundled_configs("experiments"))
def test_every_bundled_experiment_loads(name):
    assert len(load_experiment(name).configs) > 1


def test_a_grid_gives_a_named_config_for_each_point(load):
    text = "configs: [{config: mllr, classes: 2, grid: {prior: [1, 2], shape: [block, full]}}]"
    configs = load(FILES + text).configs
    assert [config.name for config in configs][1:3] == [
        "mllr prior=1 shape=full",
        "mllr prior=2 shape=block",
    ]
    assert [(each.adapter.prior, each.adapter.classes) for each in configs] == [
        (prior, 2) for prior in (1, 1, 2, 2)
    ]


def test_a_grid_from_outside_varies_only_the_configs_that_have_the_setting(load):
    configs = load(FILES + "configs: [map, eigenvoice]", grid={"voices": [3, 4]}).configs
    assert [each.name for each in configs] == ["map", "eigenvoice voices=3", "eigenvoice voices=4"]


def test_paths_are_relative_to_the_file_or_to_the_data_folder(load, tmp_path):
    text = FILES + "configs: [{adapter: eigenvoice, space: my.space}]"
    for data, folder in ((None, tmp_path), (tmp_path / "data", tmp_path / "data")):
        experiment = load(text, data=data)
        assert [each.words for each in experiment.sets.values()] == [str(folder / "w.txt")]
        assert experiment.configs[0].adapter.space == str(folder / "my.space")


def test_a_set_overrides_the_file_and_a_flag_overrides_both(load):
    text = FILES + "sizes: [5, 1]\nsets: {a: {}, b: {sizes: [2]}}"
    assert [each.sizes for each in load(text).sets.values()] == [(1, 5), (2,)]
    assert [each.sizes for each in load(text, {"sizes": [3]}).sets.values()] == [(3,), (3,)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("sizes: [-1]", "sizes must be"),
        ("sizes: many", "sizes must be a list"),
        ("size: [1]", "unknown setting 'size'; .*sizes"),
        ("configs: mllr", "configs must be a list"),
        ("configs: [mllr, mllr]", "two configs are named 'mllr'"),
        ("configs: [{adapter: map, name: none}]", "two configs are named 'none'"),
        ("configs: [{adapter: map, grid: {tau: [1]}}]", "unknown setting 'tau'"),
        ("configs: [{adapter: map, grid: {prior: []}}]", "a grid must have"),
        ("configs: [{adapter: map, grid: {prior: [1, -1]}}]", "prior cannot be negative"),
        ("configs: [nothing]", "nothing: no such file"),
        ("configs: [3]", "config must be text"),
        ("sets: [a]", "sets must be"),
        ("threshold: 2", "threshold must be"),
    ],
)
def test_a_wrong_experiment_is_refused_with_the_cause(load, text, message):
    with pytest.raises(ConfigError, match=message):
        load(FILES + text)
