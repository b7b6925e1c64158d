"""Training recipes: the front end and the list of stages, as YAML gives them."""

from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any

from recognizer.errors import ConfigError
from recognizer.features.front_end import FrontEndSettings
from recognizer.files.bundled import find_config
from recognizer.files.disk import PathLike
from recognizer.files.settings import build_settings, read_yaml, require
from recognizer.hmm.model_file import bundled_name
from recognizer.training.language import Base
from recognizer.training.stage import Stage
from recognizer.training.stages.add_stream import AddStream
from recognizer.training.stages.aligning import Align
from recognizer.training.stages.baum_welch import BaumWelch
from recognizer.training.stages.calibration import Calibrate
from recognizer.training.stages.clustering import Tie
from recognizer.training.stages.cutting import Cut
from recognizer.training.stages.feature_correction import FeatureCorrection
from recognizer.training.stages.fine_tuning import FineTuning
from recognizer.training.stages.flat_start import FlatStart
from recognizer.training.stages.mmi import BoostedMmi
from recognizer.training.stages.scene_pieces import ScenePieces
from recognizer.training.stages.semi_tied import SemiTied
from recognizer.training.stages.voices import Voices

STAGES: dict[str, type[Stage]] = {
    "flat-start": FlatStart,
    "baum-welch": BaumWelch,
    "cut": Cut,
    "tie": Tie,
    "semi-tied": SemiTied,
    "feature-correction": FeatureCorrection,
    "align": Align,
    "network": FineTuning,
    "scenes": ScenePieces,
    "boosted-mmi": BoostedMmi,
    "voices": Voices,
    "calibrate": Calibrate,
    "add-stream": AddStream,
}


@dataclass(frozen=True)
class Recipe:
    front_end: FrontEndSettings = field(default_factory=FrontEndSettings)
    lexicon: Base = "auto"  # pronounces what the user's lexicon lacks: english, letters or none
    guess_words: bool = False  # pronounce English words that CMUdict lacks, or skip their clips
    held_out: float = 0.0  # the share of the speakers that is kept for calibration alone
    start: str | None = None  # a model to go on from, in place of a flat start
    stages: tuple[Any, ...] = ()

    def __post_init__(self) -> None:
        require(0 <= self.held_out <= 0.5, "held_out must be from 0 to 0.5")


def load_recipe(config: PathLike = "default") -> Recipe:
    """A bundled recipe by name, or a YAML file. A file that lists no stages gets the default's."""
    path = find_config("training", config)
    settings = read_yaml(path)
    listed = settings.pop("stages", None)
    recipe = build_settings(Recipe, settings, where=str(config))
    if listed is None:
        return replace(recipe, stages=load_recipe().stages)
    if not isinstance(listed, list) or not all(isinstance(stage, dict) for stage in listed):
        raise ConfigError(f"{config}: stages must be a list such as [{{stage: flat-start}}]")
    stages = tuple(_build_stage(dict(stage), str(config)) for stage in listed)
    if not stages or isinstance(stages[0], FlatStart) == (recipe.start is not None):
        raise ConfigError(f"{config}: the first stage must be flat-start, unless `start` is set")
    if any(isinstance(a, AddStream) > isinstance(b, AddStream) for a, b in pairwise(stages)):
        raise ConfigError(f"{config}: add-stream must come last, since training takes one stream")

    def located(model: str) -> str:
        return model if bundled_name(model) else str(path.parent / model)

    found = (replace(s, model=located(s.model)) if isinstance(s, AddStream) else s for s in stages)
    return replace(recipe, start=recipe.start and located(recipe.start), stages=tuple(found))


def stage_name(stage: Stage) -> str:
    return next(name for name, kind in STAGES.items() if type(stage) is kind)


def _build_stage(settings: dict[str, Any], where: str) -> Stage:
    name = str(settings.pop("stage", None))
    if name not in STAGES:
        raise ConfigError(f"{where}: unknown stage {name!r}; the stages are {', '.join(STAGES)}")
    return build_settings(STAGES[name], settings, where=f"{where}: {name}")
