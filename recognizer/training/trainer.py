"""Running a recipe, with a checkpoint after every step."""

import logging
import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from recognizer.errors import StoredFileError
from recognizer.features.front_end import FrontEnd
from recognizer.files.archive import open_archive, save_archive
from recognizer.files.identity import digest, file_identity
from recognizer.files.recording import Recording
from recognizer.hmm.model import AcousticModel
from recognizer.hmm.model_file import MODEL_VERSION, load_model, pack_model, unpack_model
from recognizer.lexicon.lexicon import Lexicon
from recognizer.training import corpus
from recognizer.training.augmentation.noises import load_sounds
from recognizer.training.corpus import TrainingUtterance
from recognizer.training.recipe import Recipe, stage_name
from recognizer.training.stage import Checkpoint, Workshop
from recognizer.training.stages.flat_start import blank_model
from recognizer.workers.interface import Progress, Workers, no_progress

logger = logging.getLogger(__name__)


def train(
    recordings: Sequence[Recording],
    lexicon: Lexicon,
    recipe: Recipe,
    folder: Path,
    workers: Workers,
    progress: Progress = no_progress,
    sounds: Sequence[Path] = (),
) -> AcousticModel:
    """Train a model, caching pieces and checkpoints in `folder`.

    A stage's subfolder is named after all that leads up to it. So a killed run resumes, a changed
    recipe reuses the stages before the change, and nothing stale is ever picked up.
    """
    for stage in recipe.stages:
        stage.check_tools()
    load_sounds(tuple(sounds))  # so that an unreadable one is named at once
    start = None if recipe.start is None else load_model(recipe.start).by_stream[0]
    if start is not None:
        lexicon = start.lexicon.with_entries(lexicon.entries)
    everyone, unknown = corpus.pronounce_corpus(recordings, lexicon, guess=recipe.guess_words)
    utterances, held_out = _hold_out(everyone, recipe.held_out)
    if start is None:
        model = blank_model(
            FrontEnd.design(recipe.front_end), lexicon, corpus.phones_in(utterances)
        )
    else:
        model = start.with_streams([replace(start.first_stream, weight=1.0)])
        model = replace(model, lexicon=lexicon, speaker_space=None, merged_space=None, whole=None)
    state = Checkpoint(model, skipped=unknown)
    sources = (digest(each, file_identity(each.source)) for each in everyone)
    key = digest(replace(recipe, stages=()), lexicon.base, model.fingerprint, *sources)
    key = digest(key, *map(file_identity, sounds))

    for stage in recipe.stages:
        key, name = digest(key, stage)[:12], stage_name(stage)
        own_folder = folder.absolute() / f"{name}-{key}"
        workshop = Workshop(utterances, held_out, own_folder, workers, progress, tuple(sounds))
        path, done = workshop.folder / "checkpoint", 0
        _make_folder(workshop.folder)
        if path.exists():
            state, done = _load_checkpoint(path)
            logger.info("%s %d/%d: resuming from its checkpoint", name, done, stage.steps)
        for number in range(done, stage.steps):
            started = time.monotonic()
            after = stage.step(number, state, workshop)
            corpus.warn_of_skipped(after.skipped, state.skipped)
            _save_checkpoint(path, after, number + 1)
            state = _load_checkpoint(path)[0]  # so a resumed run goes on from the very same numbers
            seconds, step = time.monotonic() - started, f"{name} {number + 1}/{stage.steps}"
            logger.info("%s: %s (%.0f s)", step, after.summary, seconds)
    logger.info("%d of %d recordings were skipped", len(state.skipped), len(recordings))
    return state.model


def _hold_out(
    everyone: list[TrainingUtterance], share: float
) -> tuple[list[TrainingUtterance], list[TrainingUtterance]]:
    speakers = list(corpus.by_speaker(everyone))
    held = set(sorted(speakers, key=digest)[: int(share * len(speakers))])
    held_out = [utterance for utterance in everyone if utterance.speaker in held]
    return [utterance for utterance in everyone if utterance.speaker not in held], held_out


def _make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as problem:
        raise StoredFileError(f"{folder.parent}: cannot be written: {problem.strerror}") from None


def _save_checkpoint(path: Path, state: Checkpoint, steps_done: int) -> None:
    header, arrays = pack_model(state.model, np.float32)
    header |= {
        "steps_done": steps_done,
        "shards": [f"{shard.parent.name}/{shard.name}" for shard in state.shards],
        "aligned": [f"{shard.parent.name}/{shard.name}" for shard in state.aligned],
        "frames": state.frames,
        "skipped": dict(state.skipped),
    }
    save_archive(path, "checkpoint", MODEL_VERSION, header, arrays)


def _load_checkpoint(path: Path) -> tuple[Checkpoint, int]:
    archive = open_archive(path, "checkpoint", MODEL_VERSION)
    model, header = unpack_model(archive), archive.header
    with archive.interpreting():
        shards, aligned = (
            tuple(path.parent.parent / name for name in header[kind])
            for kind in ("shards", "aligned")
        )
        state = Checkpoint(model, shards, header["frames"], header["skipped"], aligned=aligned)
        return state, header["steps_done"]
