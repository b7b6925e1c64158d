"""Transcripts that lie beside their audio: .lab, .txt, TextGrid, and LibriSpeech's lists."""

import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from recognizer.errors import TextFileError
from recognizer.files.layouts.transcripts import spoken_words
from recognizer.files.recording import Corpus, Recording
from recognizer.files.text import read_lines, unquote
from recognizer.files.textgrid import Interval, Tier, read_textgrid

_ENDINGS = (".textgrid", ".lab", ".normalized.txt", ".txt")  # the first that is there is read
_LIBRISPEECH_ENDING = ".trans.txt"
_SECONDS = r'"?([0-9]+(?:[.,][0-9]+)?(?:[eE][-+]?[0-9]+)?)"?'
_AUDACITY_LABEL = re.compile(rf"{_SECONDS}\t{_SECONDS}(?:\t(.*))?")
_ANY_TIMES = re.compile(r'^\W*\d+\.\d+["\s,;]+\d+\.\d+')
_SAMPLE_COUNTS = re.compile(r"([0-9]{1,18}) +([0-9]{1,18}) +(.+)")  # in HTK's files and TIMIT's
_FEWEST_SAMPLES, _HTK_TENTH = 1000, 1_000_000  # HTK counts in 100 ns
# A tier of these kinds may be named after its speaker too, as in "anna - words".
_TIERS_OF_WORDS = ("words?", "text|ort(ho.*)?|transcript(ion)?s?|sentences?|utterances?")
_OTHER_TIERS = "phon.*|segments?|syll.*|tones?|notes?|comments?|mau|kan|ipa|gloss|translation"


def read_librispeech(audio: Sequence[Path], files: Sequence[Path]) -> Corpus | None:
    """SPEAKER-CHAPTER.trans.txt has a line for each SPEAKER-CHAPTER-NUMBER.flac."""
    lists = [file for file in files if file.name.endswith(_LIBRISPEECH_ENDING)]
    if not lists:
        return None
    corpus, unlisted = Corpus("LibriSpeech"), {file.with_suffix(""): file for file in audio}
    for path in lists:
        for number, line in enumerate(read_lines(path), 1):
            name, _, text = " ".join(line.split()).partition(" ")
            if text and (file := unlisted.pop(path.parent / name, None)):
                corpus.recordings.append(Recording(file, text, name.partition("-")[0]))
            elif name:
                corpus.skipped.append(f"{path}, line {number}: {name!r} has no audio or no words")
    corpus.skipped += [f"{file}: has no transcript" for file in unlisted.values()]
    return corpus


def read_transcribed(folder: Path, audio: Sequence[Path], files: Sequence[Path]) -> Corpus | None:
    """Each audio file has a transcript of its own name. Its subfolder names its speaker."""
    by_name = {(file.parent, file.name.lower()): file for file in files}
    transcripts = {file: _transcript_of(file, by_name) for file in audio}
    kinds = sorted({path.suffix for path in transcripts.values() if path})
    if not kinds:
        return None
    corpus = Corpus(f"audio beside {' and '.join(kinds)} files")
    for file, transcript in transcripts.items():
        speaker = "" if file.parent == folder else file.parent.relative_to(folder).as_posix()
        try:
            if transcript is None:
                raise TextFileError(f"{file}: has no transcript beside it")
            read = _from_textgrid if transcript.suffix.lower() == ".textgrid" else _from_text
            found = [each for each in read(file, transcript, speaker) if each.text]
            if not found:
                raise TextFileError(f"{transcript}: has no words")
            corpus.recordings += found
        except TextFileError as problem:
            corpus.skipped.append(str(problem))
    return corpus


def _transcript_of(audio: Path, by_name: Mapping[tuple[Path, str], Path]) -> Path | None:
    names = (f"{name}{ending}".lower() for ending in _ENDINGS for name in (audio.stem, audio.name))
    return next(filter(None, (by_name.get((audio.parent, name)) for name in names)), None)


def _from_text(audio: Path, transcript: Path, speaker: str) -> Iterator[Recording]:
    # Audacity puts a label's frequencies on a line of their own, after a backslash.
    lines = ["" if line.startswith("\\\t") else line.strip() for line in read_lines(transcript)]
    labels = [_AUDACITY_LABEL.fullmatch(line) for line in lines]
    if not (any(labels) or any(map(_ANY_TIMES.match, lines))):
        yield Recording(audio, spoken_words(" ".join(_without_times(lines))), speaker)
        return
    for number, (line, label) in enumerate(zip(lines, labels, strict=True), 1):
        if not line:
            continue
        if label is None:
            raise TextFileError(
                f"{transcript}, line {number}: expected a start, an end and words, between tabs"
            )
        start, end = (float(time.replace(",", ".")) for time in label.group(1, 2))
        yield _timed(audio, transcript, Interval(start, end, unquote(label[3] or "")), speaker)


def _without_times(lines: list[str]) -> list[str]:
    """Numbers are times only if every line has them, in order, and they last as long as speech.

    So "10 2000 people came" keeps its numbers.
    """
    lines = [line for line in lines if line not in ("", ".")]  # HTK may close with a stop
    timed = [found for line in lines if (found := _SAMPLE_COUNTS.fullmatch(line))]
    times = [int(time) for found in timed for time in found.group(1, 2)]
    if not timed or len(timed) < len(lines) or times != sorted(times):
        return lines
    is_timed = times[-1] - times[0] >= _FEWEST_SAMPLES and (len(timed) > 1 or not times[0])
    return [found[3] for found in timed] if is_timed or times[-1] >= _HTK_TENTH else lines


def _from_textgrid(audio: Path, transcript: Path, speaker: str) -> Iterator[Recording]:
    tiers = _spoken_tiers(read_textgrid(transcript))
    for name, tier in tiers:
        who = name if len(tiers) > 1 else speaker or name
        if len(tier.intervals) == 1 and tier.intervals[0].start == 0:  # it spans the file
            yield Recording(audio, spoken_words(tier.intervals[0].text), who)
        else:
            yield from (_timed(audio, transcript, interval, who) for interval in tier.intervals)


def _spoken_tiers(tiers: list[Tier]) -> list[tuple[str, Tier]]:
    """The tiers that hold what is said, each with its speaker's name if it gives one."""
    tiers = [tier for tier in tiers if any(interval.text.strip() for interval in tier.intervals)]

    def named(kind: str, tier: Tier) -> re.Match[str] | None:
        return re.fullmatch(rf"(?:(.*?) ?[-_ ] ?)?(?:{kind})", tier.name.strip(), re.IGNORECASE)

    for kind in _TIERS_OF_WORDS:
        if found := [(match[1] or "", tier) for tier in tiers if (match := named(kind, tier))]:
            return found
    return [(tier.name, tier) for tier in tiers if not named(_OTHER_TIERS, tier)]


def _timed(audio: Path, transcript: Path, interval: Interval, speaker: str) -> Recording:
    text = spoken_words(interval.text)
    if text and not 0 <= interval.start < interval.end:
        raise TextFileError(f"{transcript}: {text!r} at {interval.start:g} s has no length")
    return Recording(audio, text, speaker, span=(interval.start, interval.end))
