"""Measure training's speed and peak memory, on a tenth of a corpus and on ten times as much.

Memory is the largest sum, over the trainer and its workers, of their resident sizes.
"""

import argparse
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil
import soundfile

from recognizer.files.manifest import read_manifest


def measure(recordings, config, jobs):
    with TemporaryDirectory() as folder:
        rows = [f"{each.path.absolute()}\t{each.speaker}\t{each.text}" for each in recordings]
        manifest = Path(folder, "train.tsv")
        manifest.write_text("\n".join(["path\tspeaker\ttext", *rows]), encoding="utf-8")
        command = [sys.executable, "-m", "recognizer", "train", manifest, "--config", config]
        command += ["--out", Path(folder, "model"), "--jobs", str(jobs)]
        began, peak = time.monotonic(), 0
        trainer = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        while trainer.poll() is None:
            with suppress(psutil.NoSuchProcess):
                family = [trainer, *trainer.children(recursive=True)]
                peak = max(peak, sum(process.memory_info().rss for process in family))
            time.sleep(0.2)
        seconds = time.monotonic() - began
    if trainer.returncode:
        sys.exit(f"training failed: run `isoword train --config {config}` to see why")
    speech = sum(soundfile.info(each.path).duration for each in recordings)
    print(
        f"{speech / 3600:.2f} hours of speech: {seconds:.0f} s, "
        f"{speech / seconds / jobs:.0f} hours an hour a core, {peak / 1e6:.0f} MB at the peak",
        flush=True,
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("manifest")
    parser.add_argument("--config", default="default")
    parser.add_argument("--jobs", type=int, default=psutil.cpu_count())
    parser.add_argument("--every", type=int, default=1, help="start from every Nth recording")
    options = parser.parse_args()
    recordings = read_manifest(options.manifest)[:: options.every]
    for part in (recordings[::10], recordings):
        measure(part, options.config, options.jobs)


if __name__ == "__main__":
    main()
