"""Running an experiment: every adapter, at every size, for every speaker."""

import logging
import zlib
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from recognizer.adaptation.config import load_config
from recognizer.errors import StoredFileError
from recognizer.evaluation.bench import Bench, Subject, prepare_bench
from recognizer.evaluation.experiment import UNADAPTED, Experiment
from recognizer.evaluation.identity import adapter_identity
from recognizer.evaluation.journal import Journal
from recognizer.evaluation.trial import Outcome, Trials, run_trials
from recognizer.files.disk import PathLike, explain
from recognizer.files.identity import digest
from recognizer.lexicon.spelling import label
from recognizer.workers.interface import Progress, Workers, no_progress
from recognizer.workers.pool import LocalWorkers

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Run:
    """One adapter, enrolled once on one speaker: a row of results.csv."""

    set: str
    adapter: str
    size: int
    subject: Subject
    repeat: int
    seconds: float  # of enrollment audio
    outcome: Outcome
    unit: str  # of the size: words, or takes of each word
    enrolled: frozenset[str]  # the labels of those words

    @property
    def is_enrolled(self) -> np.ndarray:
        """Whether each test clip (clips,) says a word that was enrolled."""
        return np.array([label(text) in self.enrolled for text in self.subject.said], bool)

    @property
    def hits(self) -> np.ndarray:
        """Whether each test clip was heard rightly (clips,). A failed run has none."""
        heard = self.outcome.heard
        return np.equal(heard, self.subject.answers[: len(heard)])


@dataclass(frozen=True)
class Sweep:
    experiment: Experiment
    benches: dict[str, Bench]
    runs: list[Run]

    @property
    def left_out(self) -> list[str]:
        return [message for bench in self.benches.values() for message in bench.left_out]


@dataclass(frozen=True)
class _Job:
    set: str
    adapter: str
    repeat: int
    trials: Trials
    identity: str  # of all but the enrollment's order and size
    unit: str
    sizes: dict[int, int]  # the number of clips that each stands for

    def key(self, size: int) -> str:
        return digest(self.identity, size, self.trials.order[:size])


def run_sweep(
    experiment: Experiment,
    folder: PathLike,
    workers: Workers | None = None,
    progress: Progress = no_progress,
) -> Sweep:
    """Measure whatever `folder` does not hold already, from an earlier or a killed sweep."""
    workers, cache = workers or LocalWorkers(), Path(folder).absolute() / "cache"
    try:
        cache.mkdir(parents=True, exist_ok=True)
    except (OSError, ValueError) as problem:
        raise StoredFileError(f"{folder}: cannot be written: {explain(problem)}") from None
    benches = {
        name: prepare_bench(speech, experiment.by, cache, workers, progress)
        for name, speech in experiment.sets.items()
    }
    jobs = [job for name, bench in benches.items() for job in _jobs(experiment, name, bench)]
    journal = Journal(cache / "outcomes.jsonl")
    _run_missing(jobs, journal, workers, progress)

    runs = [run for job in jobs for run in _runs_of(job, journal)]
    names = [UNADAPTED, *(name for name, _, _ in experiment.curves)]
    runs.sort(key=lambda run: (list(benches).index(run.set), names.index(run.adapter), run.size))
    return Sweep(experiment, benches, runs)


def _jobs(experiment: Experiment, name: str, bench: Bench) -> Iterator[_Job]:
    """Speaker by speaker, so that a worker can keep one speaker's alignments at hand."""
    speech = experiment.sets[name]
    unit = "takes" if speech.takes else "words"
    identities = {config.name: adapter_identity(config.adapter) for config in experiment.configs}
    teacher = adapter_identity(load_config("auto").adapter)  # which finds the hidden labels
    for subject in bench.subjects:
        unadapted = Trials(
            bench.model, bench.choices, experiment.threshold, subject, None, (), (0,)
        )
        # A clip's cache file is named after its audio, the model and the engine's code.
        clips = [(clip.file.name, clip.number) for clip in subject.test]
        spoken = [(clip.file.name, clip.number, word) for clip, word in subject.enrollment]
        common = digest(bench.model, bench.choices, experiment.threshold, clips, spoken)
        yield _Job(name, UNADAPTED, 0, unadapted, common, unit, {0: 0})
        for repeat in range(1, experiment.repeats + 1) or (0,):
            order, sizes = _order(subject, repeat, experiment.seed), {n: n for n in speech.sizes}
            if speech.takes:
                order, sizes = _in_rounds(subject, order, speech.takes)
            counts = tuple(dict.fromkeys(sizes.values()))
            for curve, config, labelled in experiment.curves:
                trials = replace(
                    unadapted, adapter=config.adapter, order=order, sizes=counts, labelled=labelled
                )
                identity = digest(common, identities[config.name], labelled or teacher)
                yield _Job(name, curve, repeat, trials, identity, unit, sizes)


def _order(subject: Subject, repeat: int, seed: int) -> tuple[int, ...]:
    """Repeat 0 is the manifest's order. A shuffle does not depend on who else is in the sweep."""
    if repeat == 0:
        return tuple(range(len(subject.enrollment)))
    random = np.random.default_rng([seed, repeat, zlib.crc32(subject.name.encode())])
    return tuple(random.permutation(len(subject.enrollment)).tolist())


def _in_rounds(
    subject: Subject, order: tuple[int, ...], takes: tuple[int, ...]
) -> tuple[tuple[int, ...], dict[int, int]]:
    """Every word's first take, then every second one, and so on; and how many clips each size is.

    A word with fewer takes gives all that it has. A size that no word reaches is too many.
    """
    seen, rounds = Counter[str](), {}
    for number in order:
        seen[word := label(subject.enrollment[number][1].text)] += 1
        rounds[number] = seen[word]
    most = max(seen.values(), default=0)
    sizes = {n: sum(min(n, count) for count in seen.values()) + (n > most) for n in takes}
    return tuple(sorted(order, key=rounds.__getitem__)), sizes


def _run_missing(jobs: list[_Job], journal: Journal, workers: Workers, progress: Progress) -> None:
    pending = []
    for job in jobs:
        if sizes := tuple(n for n in job.trials.sizes if job.key(n) not in journal.outcomes):
            pending.append(replace(job, trials=replace(job.trials, sizes=sizes)))
    total, left = (sum(len(job.trials.sizes) for job in some) for some in (jobs, pending))
    logger.info("%d runs%s", total, f"; resuming with {left} to do" if left < total else "")
    outputs = progress(workers.map(run_trials, [job.trials for job in pending]), len(pending))
    for job, outcomes in zip(pending, outputs, strict=True):
        for size, outcome in zip(job.trials.sizes, outcomes, strict=True):
            journal.record(job.key(size), outcome)


def _runs_of(job: _Job, journal: Journal) -> Iterator[Run]:
    subject = job.trials.subject
    for size, count in job.sizes.items():
        spoken = [subject.enrollment[number] for number in job.trials.order[:count]]
        seconds, outcome = sum(clip.seconds for clip, _ in spoken), journal.outcomes[job.key(count)]
        if job.unit == "takes" and count > len(subject.enrollment):
            outcome = Outcome(failure=f"the speaker has no word with {size} takes")
        enrolled = frozenset(label(word.text) for _, word in spoken)
        yield Run(
            job.set, job.adapter, size, subject, job.repeat, seconds, outcome, job.unit, enrolled
        )
