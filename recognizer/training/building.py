"""Training models and building speaker spaces: the library's entrance to both."""

import shutil
from collections.abc import Iterable
from functools import reduce
from os import PathLike as OsPath
from pathlib import Path

from recognizer.adaptation.spaces import BUNDLED, find_space
from recognizer.errors import ConfigError
from recognizer.files.archive import refuse_to_replace_other_file
from recognizer.files.disk import PathLike
from recognizer.files.manifest import Recording, list_audio, read_recordings
from recognizer.files.settings import build_settings
from recognizer.hmm.model import AcousticModel
from recognizer.hmm.model_file import ModelSource, load_model, save_model, save_space
from recognizer.hmm.speaker_space import SpeakerSpace, merge
from recognizer.runtime.threads import one_thread
from recognizer.training import trainer
from recognizer.training.language import choose_lexicon
from recognizer.training.recipe import load_recipe
from recognizer.training.stages.voices import Voices, build_space
from recognizer.workers.interface import no_progress
from recognizer.workers.pool import open_workers
from recognizer.workers.progress import show_progress

Paths = PathLike | Iterable[PathLike]


def train(
    manifests: Paths,
    out: PathLike,
    config: PathLike = "default",
    *,
    lexicon: PathLike | None = None,
    sounds: PathLike | None = None,
    work: PathLike | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: bool = False,
) -> AcousticModel:
    """Train a model on transcribed recordings by the recipe `config`, and save it as `out`.

    Features and checkpoints are kept in `work`, so that the same call resumes after a kill. By
    default that is a folder beside `out`, which is removed at the end.
    """
    refuse_to_replace_other_file(out, "model")
    recipe, recordings = load_recipe(config), _recordings_in(manifests)
    chosen = choose_lexicon(recipe.lexicon, lexicon, recordings)
    noises = list_audio(sounds) if sounds else []
    folder, shown = Path(work or f"{out}.work"), show_progress if progress else no_progress
    with open_workers(jobs, scheduler) as workers:
        model = trainer.train(recordings, chosen, recipe, folder, workers, shown, noises)
    save_model(model, out)
    if not work:
        shutil.rmtree(folder)
    return load_model(Path(out))


@one_thread
def build_voices(
    manifests: Paths,
    out: PathLike,
    *,
    voices: int = 40,
    seconds: float = 5,
    model: ModelSource = None,
    lexicon: PathLike | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: bool = False,
) -> SpeakerSpace:
    """Make a space of the speakers who have at least `seconds` of speech, and save it as `out`."""
    refuse_to_replace_other_file(out, "speaker space")
    settings = build_settings(Voices, {"voices": voices, "seconds": seconds}, where=str(out))
    model, recordings = load_model(model), _recordings_in(manifests)
    known = model.lexicon.with_file(lexicon)
    shown = show_progress if progress else no_progress
    with open_workers(jobs, scheduler) as workers:
        space = build_space(model, recordings, known, settings, out, workers, shown)
    save_space(space, model, out)
    return space


@one_thread
def merge_voices(
    spaces: Paths, out: PathLike, *, voices: int = 40, model: ModelSource = None
) -> SpeakerSpace:
    """Merge speaker spaces, and save the result as `out`.

    "bundled" is the model's own space, with which a single one is merged.
    """
    refuse_to_replace_other_file(out, "speaker space")
    model, names = load_model(model), [str(each) for each in _listed(spaces)]
    if not names or voices < 1:
        raise ConfigError(f"{out}: needs at least one space to merge, and at least one voice")
    found = [find_space(model, name) for name in (names if names[1:] else [BUNDLED, *names])]
    space = reduce(merge, found).leading(voices)
    save_space(space, model, out)
    return space


def _recordings_in(manifests: Paths) -> list[Recording]:
    return [each for manifest in _listed(manifests) for each in read_recordings(manifest)]


def _listed(paths: Paths) -> list[PathLike]:
    return [paths] if isinstance(paths, str | OsPath) else list(paths)
