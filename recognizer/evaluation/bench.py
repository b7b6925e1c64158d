"""Getting a set of recordings ready: checked, analysed, and sorted by speaker."""

import logging
from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import partial
from os.path import realpath
from pathlib import Path

from recognizer.errors import AudioError, ConfigError, WordError
from recognizer.evaluation.choices import NO_WORD, Choices, SentenceChoices, WordChoices
from recognizer.evaluation.clips import Batch, Clip, analyse_batch, in_batches
from recognizer.evaluation.experiment import SpeechSet
from recognizer.evaluation.identity import engine_identity
from recognizer.evaluation.shared_model import ModelFile
from recognizer.files.identity import digest, file_identity
from recognizer.files.manifest import Recording, read_recordings
from recognizer.files.recording import Source
from recognizer.lexicon.spelling import label
from recognizer.lexicon.word import Word
from recognizer.recognition.recognizer import pronounce_words
from recognizer.sentences.sources import with_home
from recognizer.workers.interface import Progress, Workers

logger = logging.getLogger(__name__)

_MOST_VALUES = 60  # of a column that splits the results


@dataclass(frozen=True)
class Subject:
    """One speaker's part of a set."""

    name: str
    enrollment: tuple[tuple[Clip, Word], ...]
    test: tuple[Clip, ...]
    said: tuple[str, ...]  # each test clip's text
    answers: tuple[int, ...]  # and the number of its answer
    sources: tuple[str, ...]  # and its file
    columns: tuple[tuple[str, ...], ...]  # and its values in the columns that split the results

    def only(self, clips: Sequence[int]) -> "Subject":
        by_clip = self.test, self.said, self.answers, self.sources, self.columns
        return Subject(self.name, self.enrollment, *(tuple(x[n] for n in clips) for x in by_clip))  # type: ignore[arg-type]


@dataclass(frozen=True)
class Bench:
    model: ModelFile
    choices: Choices
    subjects: tuple[Subject, ...]
    left_out: tuple[str, ...]  # a message for each recording that could not be used


def prepare_bench(
    speech: SpeechSet, by: Sequence[str], cache: Path, workers: Workers, progress: Progress
) -> Bench:
    enroll, test = read_recordings(speech.enroll), read_recordings(speech.test)
    _refuse_overlap(
        enroll,
        test,
        lambda each: (realpath(str(each.path).replace("\0", "")), each.span, each.channel),
    )
    _check_columns(speech.test, test, by)
    speakers = {each.speaker for each in test}
    enroll = [each for each in enroll if each.speaker in speakers]
    if not enroll:
        raise ConfigError(f"{speech.enroll}: has none of the speakers of {speech.test}")

    model_file = ModelFile.of(speech.model)
    model = model_file.open()
    lexicon = model.lexicon.with_file(speech.lexicon)
    # A listed word that cannot be pronounced is learnt from each trial's own takes.
    unspelt = [text for text in {each.text for each in enroll} if not lexicon.can_pronounce(text)]
    to_list = lexicon.with_entries(dict.fromkeys(unspelt, model.topology.stand_in))
    said = [each.text for each in test]
    choices: Choices
    if templates := with_home(speech.sentences, speech.home):
        choices = SentenceChoices.of(templates, to_list, said)
    else:
        choices = WordChoices(
            tuple(pronounce_words(speech.words or (), to_list, model.topology.stand_in))
        )
    numbers = dict(zip(said, choices.numbers(said), strict=True))
    if outside := [text for text in said if numbers[text] == NO_WORD]:
        logger.warning("%d clips say words outside the list, as %r does", len(outside), outside[0])

    clips, left_out = _analyse(
        [*enroll, *test], model_file, bool(templates), cache, workers, progress
    )
    enroll, test = ([each for each in rows if each.source in clips] for rows in (enroll, test))
    _refuse_overlap(enroll, test, lambda each: clips[each.source].sound)
    if not test:
        raise AudioError(f"{speech.test}: none of its recordings can be read; {left_out[-1]}")

    enrollments, tests = defaultdict(list), defaultdict(list)
    listed = {label(word.text): word for word in choices.words}  # which may be spelt out there
    for each in enroll:
        try:
            word = listed.get(label(each.text)) or lexicon.pronounce(each.text)
            enrollments[each.speaker].append((clips[each.source], word))
        except WordError as problem:
            left_out.append(f"{each.source}: {problem}")
    for each in test:
        tests[each.speaker].append(each)
    for message in left_out:
        logger.error("left out %s", message)
    subjects = []
    for name, own in tests.items():
        heard, texts = tuple(clips[each.source] for each in own), tuple(each.text for each in own)
        answers = tuple(numbers[text] for text in texts)
        sources = tuple(str(each.source) for each in own)
        columns = tuple(tuple(_columns(each).get(x, "") for x in by) for each in own)
        about = texts, answers, sources, columns
        subjects.append(Subject(name, tuple(enrollments[name]), heard, *about))
    return Bench(model_file, choices, tuple(subjects), tuple(left_out))


def _columns(recording: Recording) -> dict[str, str]:
    given = {name: str(value).strip() for name, value in recording.columns.items()}
    return given | {"speaker": recording.speaker, "text": recording.text}


def _check_columns(name: str, test: Sequence[Recording], by: Sequence[str]) -> None:
    values = defaultdict(set)
    for each in test:
        for column, value in _columns(each).items():
            values[column].add(value)
    for column in by:
        if column not in values:
            raise ConfigError(f"{name}: has no column {column!r}; it has {', '.join(values)}")
        if (count := len(values[column])) > _MOST_VALUES:
            raise ConfigError(f"{name}: {column!r} has {count} values; the limit is {_MOST_VALUES}")
    # One that has a value of its own for most clips, as a path has, splits nothing.
    most = min(_MOST_VALUES, len(test) // 2)
    others = [
        x for x, own in values.items() if 1 < len(own) <= most and x not in ("speaker", "text")
    ]
    if others and not by:
        logger.info("%s: --by splits the results by a column: %s", name, ", ".join(others))


def _refuse_overlap(
    enroll: Sequence[Recording], test: Sequence[Recording], key: Callable[[Recording], Hashable]
) -> None:
    enrolled = {key(each): each.source for each in enroll}
    for each in test:
        if (twin := enrolled.get(key(each))) is not None:
            copy = "" if twin == each.source else f" (there as {twin})"
            raise ConfigError(f"{each.source}: is in both the test and the enrollment{copy}")


def _analyse(
    recordings: Sequence[Recording],
    model: ModelFile,
    whole: bool,
    cache: Path,
    workers: Workers,
    progress: Progress,
) -> tuple[dict[Source, Clip], list[str]]:
    """The clip of each path that can be read, and a message for each other one."""
    in_order = sorted(recordings, key=lambda each: each.speaker)  # so a run opens few files
    method = (engine_identity(), model, whole)
    batches = [
        Batch(cache / f"{digest(method, list(map(file_identity, paths)))}.clips", paths, whole)
        for paths in in_batches(list(dict.fromkeys(each.source for each in in_order)))
    ]
    outputs = progress(workers.map(partial(analyse_batch, model), batches), len(batches))
    clips, problems = {}, []
    for batch, output in zip(batches, outputs, strict=True):
        for path, found in zip(batch.recordings, output, strict=True):
            if isinstance(found, str):
                problems.append(found)
            else:
                clips[path] = found
    return clips, problems
