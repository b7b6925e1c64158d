"""Rerun every figure in docs/benchmarks.md. That takes about 75 minutes on two cores.

Each benchmark's commands and output go to OUT/NAME.txt. One that has finished is not run again.
"""

import argparse
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from command_line import SHARED

HERE = Path(__file__).parent


def script(name, *arguments):
    return [HERE / f"{name}.py", *arguments]


def isoword(*arguments):
    return ["-P", "-m", "recognizer", *arguments]


def accuracies(shared, out):
    """By name, commands that use one core each. The longest come first."""
    speech = shared / "speech"

    def methods(model, *options):
        folder = out / f"methods-{model}"
        where = "--data", speech, "--out", folder, "--model", model, "--jobs", 1
        return [isoword("sweep", "methods", *where, *options), script("pooled_errors", folder)]

    def arabic(recipe, *options):
        folder, model = speech / "arabic", out / f"arabic-{recipe}.model"
        corpus = folder / "train.tsv", "--lexicon", folder / "lexicon.txt"
        sounds = ["--sounds", speech / "sounds-train"] * (recipe == "network")
        test = "--enroll", folder / "enroll.tsv", "--test", folder / "test.tsv"
        test += "--words", folder / "words.txt", "--sizes", "5,20", "--model", model
        return [
            isoword("train", *corpus, "--config", recipe, *sounds, "--out", model, "--jobs", 1),
            isoword("sweep", *test, *options, "--out", model.with_suffix(""), "--jobs", 1),
        ]

    classical = ("auto", "sasbd", "bbn", "satd", "bilinear", "mllr", "eigenvoice", "map")
    wake = script("wake_words", speech, "--every", 2)
    alone = "confidence household microphones spelling unusual_speech without_labels"
    return {
        "methods-english": methods("english"),
        "sphinx_accuracy": [script("sphinx_accuracy", speech)],
        "arabic-network": arabic("network"),
        "methods-plain": methods("plain"),
        "taught_words": [script("taught_words", speech)],
        "live_listening": [
            script("live_listening", part, "--shared", shared) for part in ("stored", "made")
        ],
        "wake_words": [[*wake, "--plot", out / "wake-words.png"], [*wake, "--at-once", "--alone"]],
        "methods-small": methods("small", "--config", "auto"),
        "arabic-default": arabic("default", *(f"--config={name}" for name in classical)),
        **{name: [script(name, speech)] for name in alone.split()},
    }


def timings(shared):
    """By name, commands that must have the machine to themselves."""
    speech = shared / "speech"
    return {
        "house": [script("house", shared), script("house", shared, "--entities", 1000)],
        "orders": [script("orders", speech)],
        "live_cost": [script("live_listening", x, "--shared", shared) for x in ("cost", "memory")],
        "speed": [script("speed", speech, "--clips", 350)],
        "training_cost": [script("training_cost", speech / "librispeech/train.tsv", "--every", 8)],
    }


def measure(name, commands, out):
    """Whether all its commands succeed."""
    finished, unfinished = out / f"{name}.txt", out / f"{name}.unfinished.txt"
    if finished.exists():
        return True
    one_thread = os.environ | {"OMP_NUM_THREADS": "1", "PYTHONUTF8": "1"}
    with unfinished.open("w", encoding="utf-8") as log:
        for command in commands:
            print("$ python", *command, file=log, flush=True)
            command = [sys.executable, *map(str, command)]
            if subprocess.run(command, stdout=log, stderr=log, env=one_thread).returncode:
                print(f"{name}: failed; see {unfinished}", file=sys.stderr)
                return False
    print(unfinished.replace(finished), flush=True)
    return True


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    text = "holds the folders speech and cases; see docs/benchmarks.md"
    parser.add_argument("--shared", type=Path, default=SHARED, help=text)
    parser.add_argument("--only", nargs="+", metavar="NAME")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="default: all cores")
    options = parser.parse_args()
    groups = (accuracies(options.shared, options.out), options.jobs), (timings(options.shared), 1)
    known = [name for group, _ in groups for name in group]
    if unknown := set(options.only or ()) - set(known):
        parser.error(f"no benchmark is called {min(unknown)}; there are {', '.join(known)}")
    if not (options.shared / "speech").is_dir():
        sys.exit(f"{options.shared / 'speech'}: no such folder")
    options.out.mkdir(parents=True, exist_ok=True)
    succeeded = []
    for group, jobs in groups:
        names = [name for name in group if name in (options.only or known)]
        with ThreadPoolExecutor(jobs) as pool:
            succeeded += pool.map(partial(measure, out=options.out), names, map(group.get, names))
    sys.exit(not all(succeeded))


if __name__ == "__main__":
    main()
