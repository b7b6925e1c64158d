"""Building a speaker space: one model for each speaker (MLLR, then MAP), and their analysis."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial, reduce
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from recognizer.errors import TrainingError
from recognizer.files.disk import PathLike
from recognizer.files.manifest import Recording
from recognizer.files.settings import require
from recognizer.hmm.contexts import SILENCE
from recognizer.hmm.model import AcousticModel
from recognizer.hmm.regression import RowEquations, extended, prior_equations, tied_shifts
from recognizer.hmm.speaker_space import SpeakerSpace, merge
from recognizer.hmm.statistics import Statistics
from recognizer.lexicon.lexicon import Lexicon
from recognizer.training.corpus import pronounce_corpus, warn_of_skipped
from recognizer.training.pieces import Sample, align_pieces, load_pieces
from recognizer.training.stage import Checkpoint, Stage, Workshop, check_hours
from recognizer.training.stages.cutting import Cut
from recognizer.workers.interface import Progress, Workers, no_progress

_SPEAKERS_AT_ONCE = 256  # more are merged in by groups, so memory stays flat
_SPEAKERS_IN_A_TASK = 8


@dataclass(frozen=True)
class Voices(Stage):
    """Puts two spaces in the model: that of all the speakers, and a merge of their two halves."""

    voices: int = 40
    seconds: float = 30.0  # a speaker with fewer seconds of pieces is left out
    mllr_prior: float = 200.0  # in frames
    map_prior: float = 40.0
    hours: float | None = None

    def __post_init__(self) -> None:
        require(self.voices >= 1, "voices must be at least 1")
        require(self.seconds >= 0, "seconds cannot be negative")
        require(min(self.mllr_prior, self.map_prior) > 0, "the priors must be above 0")
        check_hours(self.hours)

    def step(self, number: int, before: Checkpoint, workshop: Workshop) -> Checkpoint:
        model = before.model
        analyse = partial(
            SpeakerSpace.of_supervectors, units=model.typical_deviations, voices=self.voices
        )
        join = partial(merge, voices=self.voices)
        supervectors = self.supervectors(before, workshop)
        whole: list[SpeakerSpace] = []
        merged: list[SpeakerSpace] = []
        while len(group := np.array(list(islice(supervectors, _SPEAKERS_AT_ONCE)))):
            halves = [analyse(half) for half in (group[::2], group[1::2]) if len(half)]
            whole = [reduce(join, [*whole, analyse(group)])]
            merged = [reduce(join, merged + halves)]
        if not whole:
            return before.with_model(
                model, f"no speaker has {self.seconds:g} s, so there is no space"
            )
        summary = f"{len(whole[0].voices)} voices from {whole[0].speakers} speakers"
        return before.with_model(
            replace(model, speaker_space=whole[0], merged_space=merged[0]), summary
        )

    def supervectors(self, corpus: Checkpoint, workshop: Workshop) -> Iterator[np.ndarray]:
        """(states, dimensions) for each speaker with enough speech."""
        frames: Counter[str] = Counter()
        shards = defaultdict(list)
        counted = workshop.map(_frames_by_speaker, corpus.shards)
        for shard, counts in zip(corpus.shards, counted, strict=True):
            frames += counts
            for speaker in counts:
                shards[speaker].append(shard)
        enough = self.seconds / corpus.model.front_end.frame_seconds
        speakers = [(name, own) for name, own in shards.items() if frames[name] >= enough]
        starts = range(0, len(speakers), _SPEAKERS_IN_A_TASK)
        tasks = [speakers[start : start + _SPEAKERS_IN_A_TASK] for start in starts]
        estimate = partial(self._estimate, corpus.model, corpus.sample(self.hours))
        for supervectors in workshop.map(estimate, tasks):
            yield from supervectors

    def _estimate(
        self, model: AcousticModel, sample: Sample, speakers: Sequence[tuple[str, list[Path]]]
    ) -> list[np.ndarray]:
        supervectors = []
        for speaker, shards in speakers:
            statistics = Statistics.zeros(model.gaussians)
            for shard in shards:
                own = [piece for piece in load_pieces(shard) if piece.speaker == speaker]
                for _, alignment in align_pieces(model, sample.of(own)):
                    alignment.add_to(statistics, model)
            supervectors.append(self.supervector(model, statistics))
        return supervectors

    def supervector(self, model: AcousticModel, statistics: Statistics) -> np.ndarray:
        gaussians, states = model.gaussians, model.gaussians.states
        inputs = extended(gaussians.means)
        equations = RowEquations.for_mean_shifts(gaussians, statistics, inputs, model.is_speech)
        gram = equations.gram + self.mllr_prior * prior_equations(model, inputs).gram
        matrix = np.linalg.solve(gram, equations.target[..., None])[..., 0]
        shifts = extended(gaussians.collapsed().means) @ matrix.T
        moved = replace(gaussians, means=gaussians.means + shifts[states])
        shifts += tied_shifts(moved, statistics, states, self.map_prior)
        shifts[SILENCE] = 0
        return (shifts / model.typical_deviations).astype(np.float32)


def build_space(
    model: AcousticModel,
    recordings: Sequence[Recording],
    lexicon: Lexicon,
    settings: Voices,
    out: PathLike,
    workers: Workers,
    progress: Progress = no_progress,
) -> SpeakerSpace:
    """The space of these recordings' speakers. Features are cached beside `out` meanwhile."""
    utterances, _ = pronounce_corpus(recordings, lexicon, guess=True)
    Path(out).parent.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(suffix=".work", dir=Path(out).absolute().parent) as folder:
        workshop = Workshop(utterances, (), Path(folder), workers, progress)
        as_recorded = Cut(copies=1, copies_at_pauses=0, plain=1, abrupt=0, repeats=10**9)
        start = Checkpoint(replace(model.by_stream[0], speaker_space=None))
        pieces = as_recorded.step(0, start, workshop)
        warn_of_skipped(pieces.skipped, {})
        space = settings.step(0, pieces, workshop).model.speaker_space
    if space is None:
        raise TrainingError(f"no speaker has the {settings.seconds:g} s of speech that it takes")
    return space


def _frames_by_speaker(shard: Path) -> Counter[str]:
    frames: Counter[str] = Counter()
    for piece in load_pieces(shard):
        frames[piece.speaker] += len(piece.features)
    return frames
