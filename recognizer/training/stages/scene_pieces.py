"""The `scenes` stage: every speaker says their words under several conditions, as pieces.

Each condition counts as a speaker of its own, so the speaker space learns other rooms, microphones
and vocal tracts as well as other voices.
"""

import zlib
from collections import defaultdict
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

import numpy as np

from recognizer.errors import TrainingError
from recognizer.files.settings import require
from recognizer.hmm.contexts import SILENCE
from recognizer.hmm.model import AcousticModel
from recognizer.training.aligned import load_aligned
from recognizer.training.augmentation.disturbances import Conditions, Disturbances
from recognizer.training.augmentation.noises import Random, load_sounds
from recognizer.training.augmentation.scenes import Scenes
from recognizer.training.pieces import Piece, save_pieces
from recognizer.training.stage import Checkpoint, Stage, Workshop

_SHARDS_IN_A_TASK = 8
_NON_SPEECH = 0.04  # of the pieces: they teach the silence model


@dataclass(frozen=True)
class ScenePieces(Stage):
    settings: int = 3  # conditions for each speaker; the first is as recorded
    seconds: float = 40.0  # in each, at most
    least_seconds: float = 0.0  # a speaker who has less speech is left out
    disturbances: Disturbances = field(default_factory=lambda: Disturbances(plain=0))

    def __post_init__(self) -> None:
        require(1 <= self.settings <= 100, "settings must be from 1 to 100")
        require(self.seconds > 0, "seconds must be above 0")

    def step(self, number: int, before: Checkpoint, workshop: Workshop) -> Checkpoint:
        aligned = before.require_aligned("scenes")
        tasks: list[tuple[Path, dict[str, list[Path]]]] = []
        homes: dict[str, list[Path]] = defaultdict(list)
        for place, shard in enumerate(aligned):
            if place % _SHARDS_IN_A_TASK == 0:
                tasks.append((workshop.folder / f"{len(tasks):05}.npz", {}))
            for speaker in dict.fromkeys(each.speaker for each in load_aligned(shard)):
                if speaker not in homes:
                    tasks[-1][1][speaker] = homes[speaker]
                homes[speaker].append(shard)
        tasks = [task for task in tasks if task[1]]
        counts = list(workshop.map(partial(self._write, before.model, workshop.sounds), tasks))
        if not (frames := sum(counts)):
            raise TrainingError(f"no speaker has the {self.least_seconds:g} s that scenes asks for")
        hours = frames * before.model.front_end.frame_seconds / 3600
        shards = tuple(path for (path, _), count in zip(tasks, counts, strict=True) if count)
        return replace(before, shards=shards, frames=frames, summary=f"{hours:.2f} hours of pieces")

    def _write(
        self,
        model: AcousticModel,
        files: tuple[Path, ...],
        task: tuple[Path, dict[str, list[Path]]],
    ) -> int:
        path, speakers = task
        shards = dict.fromkeys(shard for own in speakers.values() for shard in own)
        recordings = [each for shard in shards for each in load_aligned(shard)]
        sounds = load_sounds(files)
        everyone, pieces = Scenes(recordings, sounds, model.tree), []
        for speaker in speakers:
            own = [each for each in recordings if each.speaker == speaker]
            if (spoken := sum(each.speech_seconds for each in own)) < self.least_seconds:
                continue
            # Little more than they have: a few words, over and over, would pass for a whole voice.
            frames = min(self.seconds, 1.5 * spoken) / model.front_end.frame_seconds
            scenes = Scenes(own, sounds, model.tree)
            random = np.random.default_rng(zlib.crc32(speaker.encode(errors="replace")))
            for place in range(self.settings):
                conditions = (
                    everyone.conditions(self.disturbances, random) if place else Conditions()
                )
                pieces += _pieces(model, scenes, conditions, frames, f"{speaker}/{place}", random)
        if pieces:
            save_pieces(path, pieces)
        return sum(len(piece.features) for piece in pieces)


def _pieces(
    model: AcousticModel,
    scenes: Scenes,
    conditions: Conditions,
    frames: float,
    name: str,
    random: Random,
) -> list[Piece]:
    pieces = []
    while frames > 0:
        scene = (
            scenes.non_speech(random) if random.random() < _NON_SPEECH else scenes.phrase(random)
        )
        power, states = scene.heard(conditions, model.front_end.settings, random)
        features = model.first_stream.extract(model.front_end.features_of_power(power))
        pieces.append(Piece(features.astype(np.float16), scene.contexts, name))
        frames -= max(int(np.count_nonzero(states != SILENCE)), len(states) // 2)
    return pieces
