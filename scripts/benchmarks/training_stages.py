"""Measure the unadapted accuracy after each stage of a run of `isoword train --work DIR`."""

import argparse
from pathlib import Path

from command_line import SHARED

from recognizer.audio.reading import read_audio
from recognizer.decoding.decoder import Decoder
from recognizer.files.archive import open_archive
from recognizer.files.manifest import read_manifest
from recognizer.hmm.model_file import MODEL_VERSION, unpack_model
from recognizer.hmm.observed_clip import ObservedClip
from recognizer.lexicon.wordlist import read_word_list

SETS = ("rhyme", "commands", "digits", "noisy", "distant", "children", "learners")
CHANGE_NO_DENSITY = ("flat-start", "cut", "align", "scenes", "voices", "calibrate")


def accuracy(model, folder, clips):
    words = read_word_list(folder / "words.txt", model.lexicon)
    decoder = Decoder(model, words)
    right = [decoder.decode(ObservedClip(clip)).word.text == text for clip, text in clips]
    return 100 * sum(right) / len(right)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("work", type=Path)
    parser.add_argument("speech", nargs="?", type=Path, default=SHARED / "speech")
    options = parser.parse_args()
    clips = {}
    print("| stage | states | Gaussians |", " | ".join(SETS), "|")
    for path in sorted(options.work.glob("*/checkpoint"), key=lambda path: path.stat().st_mtime):
        stage = path.parent.name.rpartition("-")[0]
        if stage in CHANGE_NO_DENSITY:
            continue
        model = unpack_model(open_archive(path, "checkpoint", MODEL_VERSION))
        cells = [stage, str(model.gaussians.state_count), str(len(model.gaussians.means))]
        for name in SETS:
            if name not in clips:
                tests = read_manifest(options.speech / name / "test.tsv")
                clips[name] = [(read_audio(t.path), t.text) for t in tests]
            cells.append(f"{accuracy(model, options.speech / name, clips[name]):.1f}")
        print("|", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
