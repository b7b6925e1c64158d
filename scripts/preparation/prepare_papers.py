"""Train the models, and write the spaces and sets, that the papers' experiments name.

python scripts/preparation/prepare_papers.py papers --corpus SPEECH
isoword sweep bilinear --data papers --out papers/results/bilinear
"""

import argparse
import logging
import sys
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from pathlib import Path

from benchmark_sets.sentences import cut_out, words_in
from benchmark_sets.writing import SetWriter, WordSet

from recognizer.errors import IsowordError
from recognizer.files.manifest import Recording, read_manifest
from recognizer.hmm.model import AcousticModel
from recognizer.hmm.model_file import load_model, save_model, save_space
from recognizer.training.language import choose_lexicon
from recognizer.training.recipe import load_recipe
from recognizer.training.stages.voices import Voices, build_space
from recognizer.training.trainer import train
from recognizer.workers.pool import LocalWorkers

CORPUS = Path(__file__).resolve().parents[3] / "shared" / "speech"
SEXES = {"men": "m", "women": "f"}
HELD_OUT = 18  # readers of each sex, on whom no model here is trained
ENROLLED, TESTED = 50, 50  # different words of each of them, at most
# In phones. Triphones get nearly every long word right, and monophones too few short ones.
LENGTHS = {"short": range(5, 8), "long": range(7, 99)}
MERGED_SPEAKERS = 109  # as in Resource Management
MERGED_SPLITS = (55, 100)  # the speakers of the old space; the rest are added
LOW_PITCHED_ARABIC_SPEAKER = "s01"  # the one test speaker who is like those of the training set

Reader = list[Recording]


@dataclass(frozen=True)
class Preparation:
    corpus: Path
    out: Path
    workers: LocalWorkers

    def bilinear(self) -> None:
        self.train("bilinear", "bilinear", self.men())
        self.cut_set("men", "short")

    def merging(self) -> None:
        speakers = [own[:12] for own in self.training_readers()[:MERGED_SPEAKERS]]
        model = self.train("merging", "merging", joined(speakers))
        groups = {"all": speakers}
        for old in MERGED_SPLITS:
            groups |= {
                f"first-{old}": speakers[:old],
                f"last-{len(speakers) - old}": speakers[old:],
            }
        settings = Voices(voices=20, seconds=5)
        for name, group in groups.items():
            path = self.out / f"merging-{name}.space"
            space = build_space(model, joined(group), model.lexicon, settings, path, self.workers)
            save_space(space, model, path)
        for name in SEXES:
            self.cut_set(name, "long")

    def satd(self) -> None:
        self.train("satd-men", "satd", self.men(sentences=30))
        self.cut_set("women", "long")
        arabic = self.corpus / "arabic"
        recordings = read_manifest(arabic / "train.tsv")
        self.train("satd-arabic", "satd", recordings, arabic / "lexicon.txt")
        self.copy_set("arabic", "arabic-high", lambda r: r.speaker != LOW_PITCHED_ARABIC_SPEAKER)

    def bbn(self) -> None:
        references = read_manifest(self.corpus / "commands-train" / "train.tsv")
        self.train("bbn", "bbn", references)
        self.writer.manifest("references.tsv", references)
        words = sorted({each.text for each in references})
        self.copy_set("commands", "nine-commands", lambda each: each.text in words)
        self.writer.lines("nine-commands/words.txt", words)

    @cached_property
    def readers(self) -> list[Reader]:
        """Each LibriSpeech speaker's sentences."""
        speakers = defaultdict(list)
        for recording in read_manifest(self.corpus / "librispeech" / "train.tsv"):
            speakers[recording.speaker].append(recording)
        return [speakers[name] for name in sorted(speakers)]

    def held_out(self, name: str) -> list[Reader]:
        return [own for own in self.readers if own[0].columns["sex"] == SEXES[name]][-HELD_OUT:]

    def training_readers(self) -> list[Reader]:
        tested = {own[0].speaker for name in SEXES for own in self.held_out(name)}
        return [own for own in self.readers if own[0].speaker not in tested]

    def men(self, sentences: int | None = None) -> list[Recording]:
        men = [own for own in self.training_readers() if own[0].columns["sex"] == "m"]
        return joined([own[:sentences] for own in men[:40]])

    def train(
        self, name: str, config: str, recordings: list[Recording], lexicon: Path | None = None
    ) -> AcousticModel:
        recipe, path = load_recipe(config), self.out / f"{name}.model"
        known = choose_lexicon(recipe.lexicon, lexicon, recordings)
        save_model(train(recordings, known, recipe, self.out / "work", self.workers), path)
        return load_model(path)  # a space belongs to the stored model, by its fingerprint

    def cut_set(self, sex: str, length: str) -> None:
        """Words cut from held-out readers' sentences. No test word is enrolled."""
        name = f"{sex}-{length}"
        if (self.out / name / "words.txt").exists():
            return
        enroll, test = [], []
        for reader in self.held_out(sex):
            clips = list(islice(self.words_of(reader, LENGTHS[length], name), ENROLLED + TESTED))
            if len(clips) > ENROLLED:
                enroll, test = enroll + clips[:ENROLLED], test + clips[ENROLLED:]
        self.writer.write(name, WordSet(enroll, test, sorted({each.text for each in test})))

    def words_of(self, reader: Reader, lengths: range, folder: str) -> Iterator[Recording]:
        """Each word once. Words that begin alike, as a plural does, count as one."""
        model, seen = load_model("small"), set()
        for said in reader:
            for text, start, end, audio in words_in(model, said):
                phones = model.lexicon.pronounce(text).pronunciations[0]
                if len(phones) in lengths and phones[: lengths.start] not in seen:
                    seen.add(phones[: lengths.start])
                    name = f"{folder}/{said.speaker}/{text}"
                    path = self.writer.audio(name, cut_out(audio, start, end))
                    yield Recording(path, text, said.speaker)

    def copy_set(self, source: str, name: str, keep: Callable[[Recording], bool]) -> None:
        enroll, test = (
            list(filter(keep, read_manifest(self.corpus / source / part)))
            for part in ("enroll.tsv", "test.tsv")
        )
        words = (self.corpus / source / "words.txt").read_text("utf-8").splitlines()
        self.writer.write(name, WordSet(enroll, test, words))

    @property
    def writer(self) -> SetWriter:
        return SetWriter(self.out, None, HELD_OUT)


def joined(speakers: Sequence[list[Recording]]) -> list[Recording]:
    return [recording for own in speakers for recording in own]


def main() -> None:
    papers = ("bilinear", "merging", "satd", "bbn")
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("out", type=Path, help="the folder to give to `isoword sweep --data`")
    parser.add_argument("--corpus", type=Path, default=CORPUS, help="see docs/sets.md")
    parser.add_argument("--only", choices=papers, action="append", help="default: all four")
    parser.add_argument("--jobs", type=int, help="default: all cores")
    options = parser.parse_args()
    logging.basicConfig(level=logging.INFO, format="%(message)s")
    preparation = Preparation(options.corpus.resolve(), options.out, LocalWorkers(options.jobs))
    try:
        for paper in options.only or papers:
            getattr(preparation, paper)()
    except IsowordError as problem:
        sys.exit(str(problem))


if __name__ == "__main__":
    main()
