"""Measure sentence templates on spoken coffee orders: slots, refusals, loading time and speed."""

import json
import time
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import yaml
from command_line import speech_parser

from recognizer import Recognizer, load_model
from recognizer.audio.reading import read_audio
from recognizer.files.manifest import list_audio

audio_of = cache(read_audio)


def labels_of(speech):
    lines = (speech / "orders" / "test.jsonl").read_text("utf-8").splitlines()
    return {speech / "orders" / row["path"]: row for row in map(json.loads, lines)}


def orders(listener, speech):
    """Each order's signal-to-noise ratio, and whether every labelled slot is right."""
    return [
        (row["snr"], row["slots"].items() <= listener.recognize(audio_of(path)).slots.items())
        for path, row in labels_of(speech).items()
    ]


def accepted(listener, folder, every=1):
    paths = list_audio(folder)[::every]
    return np.mean([listener.recognize(path).word is not None for path in paths])


def without_some_drinks(speech, model=None):
    """The shares accepted of the orders for drinks that are still listed, and for the others."""
    templates = yaml.safe_load((speech / "orders" / "sentences.yaml").read_text("utf-8"))
    drinks = templates["lists"]["coffeeDrink"]
    drinks["values"] = drinks["values"][::2]
    with TemporaryDirectory() as folder:
        (path := Path(folder, "fewer.yaml")).write_text(yaml.safe_dump(templates), "utf-8")
        listener = Recognizer(sentences=path, model=model)
    heard = {True: [], False: []}
    for path, row in labels_of(speech).items():
        is_accepted = listener.recognize(audio_of(path)).word is not None
        heard[row["slots"]["coffeeDrink"] in drinks["values"]].append(is_accepted)
    return np.mean(heard[True]), np.mean(heard[False])


def main():
    options = speech_parser(__doc__).parse_args()
    speech, model = options.speech, load_model(options.model)
    clips = list(map(audio_of, labels_of(speech)))
    Recognizer(["coffee"], model=model).recognize(clips[0])  # loads the kernels

    began = time.process_time()
    listener = Recognizer(sentences=speech / "orders" / "sentences.yaml", model=model)
    listener.recognize(clips[0])
    print(f"loading the templates, and the first order: {time.process_time() - began:.2f} s")
    began = time.process_time()
    ratios, right = np.array(orders(listener, speech)).T
    speed = sum(clip.seconds for clip in clips) / (time.process_time() - began)
    print(f"{right.sum()} of {len(right)} right, {right.mean():.1%}; {speed:.0f} times real time")
    print(*(f"{db} dB: {right[ratios == db].mean():.0%}" for db in np.unique(ratios)), sep=", ")
    for name in ("talk", "sounds"):
        print(f"{name}: {accepted(listener, speech / name):.1%} accepted")
    listed, unlisted = without_some_drinks(speech, model)
    print(
        f"with every other drink listed: {listed:.1%} of those accepted, {unlisted:.1%} of others"
    )


if __name__ == "__main__":
    main()
