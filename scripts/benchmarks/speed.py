"""Time isoword and PocketSphinx in one run: the same clips and words, on one thread.

Needs the `benchmark` extra. The clock runs from samples in memory to the word. PocketSphinx has
its default beams, and is given 16 kHz samples, so its time leaves out any resampling.
"""

import compileall
import json
import os
import subprocess
import sys
import tempfile
import time
import timeit
from collections import Counter
from collections.abc import Iterator
from importlib import import_module
from itertools import product
from operator import eq
from pathlib import Path
from statistics import median
from unittest.mock import patch

import numpy as np
import soundfile
from command_line import speech_parser
from sphinx_decoder import Sphinx, pcm
from threadpoolctl import threadpool_limits

from recognizer import Recognizer, data, enroll, load_model
from recognizer.audio.reading import read_audio
from recognizer.features import correction
from recognizer.features.correction import Correction
from recognizer.features.network import Network
from recognizer.files.manifest import read_manifest
from recognizer.hmm.gaussians import MixtureScorer
from recognizer.hmm.rough_scores import RoughScorer

SETS = (("digits", 10), ("commands", 35), ("rhyme", 270), ("rhyme", 5000))
MODELS = ("english", "small")
# Weights that the default network applies to a frame: the convolutions, one layer for every second
# frame and three for every fourth, and the outputs.
NETWORK_PRODUCTS = 384 * (240 + (1152 + 96) / 2 + 12 * 384 * (1 / 2 + 3 / 4) + 192 / 4)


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
    recordings = read_manifest(folder / "test.tsv")
    recordings = recordings[:: 1 + (len(recordings) - 1) // most_clips]
    clips = [read_audio(recording.path) for recording in recordings]
    rivals = [(sphinx.recognize, list(map(pcm, clips)))]
    for model in MODELS:
        ours = Recognizer(words, model=model, threshold=0)
        ours.recognize(clips[0])
        rivals.append((lambda c, ours=ours: ours.recognize(c.samples, rate=c.rate).word, clips))
    seconds, correct = np.zeros((2, len(rivals)))
    # Turn about, 25 clips at a time, so that a busy machine slows all alike.
    for start in range(0, len(clips), 25):
        truth = [each.text for each in recordings[start : start + 25]]
        for number, (recognize, inputs) in enumerate(rivals):
            began = time.perf_counter()
            heard = list(map(recognize, inputs[start : start + 25]))
            seconds[number] += time.perf_counter() - began
            correct[number] += sum(map(eq, heard, truth))
    ms, percent = 1000 * seconds / len(clips), 100 * correct / len(clips)
    cells = [f"{ms[n]:.1f} | {ms[0] / ms[n]:.1f} | {percent[n]:.1f}" for n in range(1, len(ms))]
    return f"| {size} | `{folder.name}` | {' | '.join(cells)} | {ms[0]:.1f} | {percent[0]:.1f} |"


def operations(folder: Path, name: str) -> str:
    """A clip's multiplications and additions in matrix products, and the rate that they reach."""
    model, counts = load_model(name), Counter()
    recognizer = Recognizer(folder / "words.txt", model=model)
    clips = [read_audio(each.path) for each in read_manifest(folder / "test.tsv")[::3]]
    recognizer.recognize(clips[0])
    seconds = least_seconds(lambda: list(map(recognizer.recognize, clips)), 3) / len(clips)

    def counting(owner, function, kind, count):
        real = getattr(owner, function)

        def counted(*arguments):
            result = real(*arguments)
            counts[kind] += 2 * count(result, *arguments)
            return result

        return patch.object(owner, function, counted)

    def active_products(sums, units, *_):
        return np.count_nonzero(units > 0) * sums.shape[1]

    def rough_products(scores, _, observations):
        return scores.sampled.size * (1 + 2 * observations.shape[1])

    with (
        counting(Network, "_run", "network", lambda out, *_: len(out) * NETWORK_PRODUCTS),
        counting(Correction, "offsets", "network", lambda _, c, x: len(x) * c.weights[0].size),
        counting(correction, "_sparse_layer", "network", active_products),
        counting(MixtureScorer, "_score", "Gaussians", lambda _, s, x: len(x) * s.table.size),
        counting(RoughScorer, "__call__", "Gaussians", rough_products),
    ):
        list(map(recognizer.recognize, clips))
    millions = {kind: count / len(clips) / 1e6 for kind, count in counts.items()}
    parts = ", ".join(f"{kind} {count:.0f}" for kind, count in millions.items())
    return f"{name}: million operations: {parts}; {sum(millions.values()) / seconds / 1e3:.0f} G/s"


def product_rate() -> str:
    square = np.ones((1024, 1024), np.float32)
    seconds = least_seconds(lambda: square @ square, 20)
    return f"float32 products: {2 * 1024**3 / seconds / 1e9:.0f} G/s"


def enrolling(folder: Path) -> str:
    recordings = read_manifest(folder / "enroll.tsv")[:20]
    pairs = [(read_audio(each.path), each.text) for each in recordings]
    return f"enrolling 20 words: {least_seconds(lambda: enroll(pairs), 5):.2f} s"


def least_seconds(work, runs: int) -> float:
    return min(timeit.repeat(work, number=1, repeat=runs))


def from_the_shell(*arguments: str, runs: int = 7) -> str:
    """The median wall time and the peak memory of a command, in a parent that holds none."""
    command = [str(Path(sys.executable).with_name("isoword")), *arguments]
    timer = (
        "import json, resource, subprocess, sys, time; began = time.perf_counter();"
        "subprocess.run(sys.argv[1:], check=True, capture_output=True);"
        "peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss;"
        "print(json.dumps([time.perf_counter() - began, peak]))"
    )
    measured = [
        json.loads(subprocess.check_output([sys.executable, "-c", timer, *command]))
        for _ in range(runs)
    ]
    seconds, kilobytes = map(median, zip(*measured, strict=True))
    return f"{seconds:.2f} s, {kilobytes * 1.024 / 1000:.0f} MB"


def single_files(scratch: Path) -> Iterator[str]:
    """A clip of one word, and one of three seconds in which the word must first be found."""
    for package in "recognizer", "recognizer.adapters":  # as pip does, unless it installs editably
        compileall.compile_dir(import_module(package).__path__[0], quiet=1)
    demo = data.FOLDER / "demo"
    short, long = demo / "test" / "seven.flac", scratch / "long.wav"
    word = read_audio(short)
    hiss = np.random.default_rng(0).normal(0, 1e-3, 3 * word.rate)
    hiss[word.rate :][: len(word.samples)] += word.samples
    soundfile.write(long, hiss, word.rate)
    for model, clip in product(MODELS, (short, long)):
        command = ["recognize", str(clip), "--words", str(demo / "words.txt"), "--model", model]
        with patch.dict(os.environ, NUMBA_CACHE_DIR=str(scratch / f"{model}-{clip.stem}")):
            first, later = from_the_shell(*command, runs=1), from_the_shell(*command)
        yield f"{clip.name}, {model}: {later}; the first run: {first}"


def main() -> None:
    parser = speech_parser(__doc__, takes_model=False)
    parser.add_argument("--clips", type=int, default=1000, help="at most, from each set")
    options = parser.parse_args()
    columns = [f"`{model}`, ms | times as fast | %" for model in MODELS]
    print("| words | clips", *columns, "PocketSphinx, ms | % |", sep=" | ")
    with threadpool_limits(1):
        for name, size in SETS:
            most = options.clips if size < 1000 else min(options.clips, 100)
            print(compare(options.speech / name, size, most), flush=True)
        commands = options.speech / "commands"
        print(*(operations(commands, model) for model in MODELS), product_rate(), sep="\n")
        print(enrolling(commands))
    with tempfile.TemporaryDirectory() as scratch:
        print(*single_files(Path(scratch)), sep="\n")
    print("--help:", from_the_shell("--help"))
    folder = [str(options.speech / name / "test.tsv") for name in ("commands", "noisy", "distant")]
    for jobs in ("1", str(os.cpu_count())):
        many = ["recognize", *folder, "--words", str(commands / "words.txt"), "--jobs", jobs]
        print(f"three sets, --jobs {jobs}:", from_the_shell(*many, runs=1))


if __name__ == "__main__":
    main()
