"""Time isoword and PocketSphinx in one run: the same clips and words, on one thread.

Needs the `benchmark` extra. The clock runs from samples in memory to the word. PocketSphinx has
its default beams, and is given 16 kHz samples, so its time leaves out any resampling.
"""

import argparse
import json
import os
import subprocess
import sys
import time
from pathlib import Path
from statistics import median

import numpy as np
import pocketsphinx
from threadpoolctl import threadpool_limits

from recognizer import Recognizer, data
from recognizer.audio.clip import Audio
from recognizer.audio.reading import read_audio
from recognizer.audio.resampling import resample
from recognizer.files.manifest import read_manifest

SETS = (("digits", 10), ("commands", 35), ("rhyme", 270), ("rhyme", 5000))


class Sphinx:
    def __init__(self) -> None:
        self.decoder = pocketsphinx.Decoder(lm=None, bestpath=False, loglevel="FATAL")

    def listen_for(self, words: list[str]) -> None:
        grammar = f"#JSGF V1.0; grammar words; public <word> = {' | '.join(words)};"
        self.decoder.add_jsgf_string("words", grammar)
        self.decoder.activate_search("words")

    def recognize(self, samples: bytes) -> str | None:
        self.decoder.start_utt()
        self.decoder.process_raw(samples, full_utt=True)
        self.decoder.end_utt()
        return getattr(self.decoder.hyp(), "hypstr", None)


def pcm(audio: Audio) -> bytes:
    return (resample(audio, 16000).samples.clip(-1, 1) * 32767).astype("<i2").tobytes()


def padded(words: list[str], size: int, sphinx: Sphinx) -> list[str]:
    """The words, and random ones from both recognisers' dictionaries up to the size."""
    dictionary = (data.FOLDER / "cmudict.txt").read_text().splitlines()
    pool = sorted({line.split()[0] for line in dictionary} - set(words))
    others = (str(word) for word in np.random.default_rng(0).permutation(pool))
    usable = (word for word in others if word.isalpha() and sphinx.decoder.lookup_word(word))
    return words + [next(usable) for _ in range(size - len(words))]


def compare(folder: Path, size: int, most_clips: int) -> str:
    sphinx = Sphinx()
    words = padded((folder / "words.txt").read_text().split(), size, sphinx)
    sphinx.listen_for(words)
    ours = Recognizer(words, threshold=0)
    recordings = read_manifest(folder / "test.tsv")
    recordings = recordings[:: 1 + (len(recordings) - 1) // most_clips]
    clips = [read_audio(recording.path) for recording in recordings]
    ours.recognize(clips[0])
    seconds, correct = np.zeros(2), np.zeros(2)
    # Turn about, ten clips at a time, so that a busy machine slows both alike.
    for start in range(0, len(clips), 10):
        turn, truth = clips[start : start + 10], [r.text for r in recordings[start : start + 10]]
        raw = [pcm(clip) for clip in turn]
        began = time.perf_counter()
        heard = [ours.recognize(clip.samples, rate=clip.rate).word for clip in turn]
        between = time.perf_counter()
        heard_by_sphinx = [sphinx.recognize(samples) for samples in raw]
        seconds += between - began, time.perf_counter() - between
        correct += (np.array([heard, heard_by_sphinx]) == truth).sum(axis=1)
    ms, percent = 1000 * seconds / len(clips), 100 * correct / len(clips)
    return (
        f"| {size} | `{folder.name}` | {ms[0]:.1f} | {ms[1]:.1f} | {ms[1] / ms[0]:.1f} "
        f"| {percent[0]:.1f} | {percent[1]:.1f} |"
    )


def from_the_shell(*arguments: str) -> str:
    """The median wall time and the peak memory of a command, in a parent that holds none."""
    command = [str(Path(sys.executable).with_name("isoword")), *arguments]
    timer = (
        "import json, resource, subprocess, sys, time; began = time.perf_counter();"
        "subprocess.run(sys.argv[1:], check=True, capture_output=True);"
        "peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss;"
        "print(json.dumps([time.perf_counter() - began, peak]))"
    )
    runs = [
        json.loads(subprocess.check_output([sys.executable, "-c", timer, *command]))
        for _ in range(7)
    ]
    seconds, kilobytes = map(median, zip(*runs, strict=True))
    return f"isoword {arguments[0]}: {seconds:.2f} s, {kilobytes * 1.024 / 1000:.0f} MB"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    default = Path(__file__).parents[2] / "shared" / "speech"
    parser.add_argument("speech", nargs="?", type=Path, default=default)
    parser.add_argument("--clips", type=int, default=1000, help="at most, from each set")
    options = parser.parse_args()
    print("| words | clips | isoword, ms | PocketSphinx, ms | times as fast | isoword, % "
          "| PocketSphinx, % |\n" + "| --- " * 7 + "|")  # fmt: skip
    with threadpool_limits(1):
        for name, size in SETS:
            most = options.clips if size < 1000 else min(options.clips, 100)
            print(compare(options.speech / name, size, most), flush=True)
    demo = data.FOLDER / "demo"
    clip, words = os.fspath(demo / "test" / "seven.flac"), os.fspath(demo / "words.txt")
    print(from_the_shell("recognize", clip, "--words", words))
    print(from_the_shell("--help"))


if __name__ == "__main__":
    main()
