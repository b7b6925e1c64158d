"""The sets whose words are cut from sentences, where the small model aligns them."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmark_sets.writing import SetWriter
from recognizer.audio.clip import Audio
from recognizer.errors import AudioError
from recognizer.files.manifest import list_audio, read_recordings
from recognizer.files.recording import Recording
from recognizer.files.text import read_lines
from recognizer.hmm.contexts import PLACE, WORD_END, WORD_START
from recognizer.hmm.model import AcousticModel
from recognizer.hmm.model_file import load_model
from recognizer.training.corpus import pronounce_corpus
from recognizer.training.forced_alignment import align_states

CARRIER = "please select the word"
RHYME_TALKERS = ("F1", "M3")
OLDEST_CHILD, YOUNGEST_ADULT = 12, 18
SHORTEST_SECONDS = 0.3  # of a learner's word; shorter ones cannot be told out of their sentence
MARGIN_SECONDS = 0.03


def rhyme(folder: Path, writer: SetWriter) -> None:
    """TALKER_bBATCH_wWORD.wav says the carrier, and then its word."""
    batches = [line.split() for line in read_lines(Path(__file__).with_name("rhyme.txt"))]
    model, clips = load_model("small"), []
    for path in list_audio(folder):
        name = re.fullmatch("([FM][0-9])_b([1-4]?[0-9]|50)_w([1-6])", path.stem)
        if name and name[1] in RHYME_TALKERS:
            said = Recording(path, f"{CARRIER} {batches[int(name[2])][int(name[3]) - 1]}", name[1])
            for word, start, _, audio in list(words_in(model, said))[-1:]:
                cut = cut_out(audio, start, audio.seconds)
                clips.append(Recording(writer.audio(f"rhyme/{path.stem}", cut), word, name[1]))
    writer.divide("rhyme", clips, 50, new_words=True)


def learners(folder: Path, writer: SetWriter) -> None:
    """Two Kaldi data folders, `train` and `test`."""
    writer.manifest("learners-train/train.tsv", read_recordings(folder / "train"))
    ages = dict(line.split() for line in read_lines(folder / "test" / "spk2age") if line.strip())
    model, sentences = load_model("small"), read_recordings(folder / "test")
    groups = {
        "children": [each for each in sentences if int(ages[each.speaker]) <= OLDEST_CHILD],
        "learners": [each for each in sentences if int(ages[each.speaker]) >= YOUNGEST_ADULT],
    }
    writer.manifest("talk/test.tsv", groups["learners"])
    for name, group in groups.items():
        clips = []
        for said in group:
            for place, (word, start, end, audio) in enumerate(words_in(model, said)):
                if end - start >= SHORTEST_SECONDS:
                    file = f"{name}/{said.speaker}/{said.path.stem}_{place}"
                    path = writer.audio(file, cut_out(audio, start, end))
                    clips.append(Recording(path, word, said.speaker))
        writer.divide(name, clips, 20, new_words=True)


def words_in(model: AcousticModel, said: Recording) -> Iterator[tuple[str, float, float, Audio]]:
    """Each word with its start and end in the sentence's audio. None if a word is unknown."""
    utterances, unknown = pronounce_corpus([said], model.lexicon, guess=False)
    for message in unknown.values():
        print(f"skipped {message}")
    for utterance in utterances:
        try:
            contexts, frames = align_states(model, utterance, audio := utterance.read())
        except AudioError as problem:
            print(f"skipped {problem}")
            continue
        times = frames * model.front_end.frame_seconds
        starts = times[np.flatnonzero(contexts[:, PLACE] & WORD_START), 0]
        ends = times[np.flatnonzero(contexts[:, PLACE] & WORD_END), -1]
        if len(starts) == len(utterance.words):  # not so if one, such as "21", is said as several
            for word, start, end in zip(utterance.words, starts, ends, strict=True):
                yield word.text, start, end, audio


def cut_out(audio: Audio, start: float, end: float) -> Audio:
    first, last = max(0.0, start - MARGIN_SECONDS), end + MARGIN_SECONDS
    return Audio(audio.samples[round(first * audio.rate) : round(last * audio.rate)], audio.rate)
