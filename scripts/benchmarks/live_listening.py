"""Measure live listening: words found and false in noisy rooms, the delay, the cost and memory."""

import argparse
import time
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from unittest.mock import patch

import numpy as np
from command_line import SHARED
from live_scenes import RATE, SITUATIONS, Scene, background, made_scene, stored_scene
from threadpoolctl import threadpool_limits

from recognizer import Recognizer, enroll, load_model
from recognizer.features.network import Network
from recognizer.files.manifest import read_manifest
from recognizer.live.settings import COMMANDS
from recognizer.live.stream import Stream

CHUNK = RATE // 50
WORDS_IN_A_STREAM = {"commands": 96, "digits": 60, "rhyme": 60}

# The value of each setting that takes its rule away.
WITHOUT = {
    "long_talk": 1e6,
    "look_ahead": 0,
    "sentence_cost": 0,
    "talk_cost": 0,
    "quiet_cost": np.inf,
    "closure": 0,
    "over_background": np.inf,
    "audible": np.inf,
    "false_start": 0,
    "click": 0,
    "sentence": np.inf,
    "conversation": np.inf,
    "longest_unknown": np.inf,
    "fading": np.inf,
}


@dataclass(frozen=True)
class Score:
    labels: int
    false: int
    delays: list[float]  # from the end of each label that was found, in seconds of sound

    @property
    def found(self):
        return 100 * len(self.delays) / max(self.labels, 1)

    def __str__(self):
        return f"{self.found:.0f} / {self.false}" if self.labels else f"- / {self.false}"


def score(scene: Scene, model, speakers=None, settings=COMMANDS) -> Score:
    """A label is found by an accepted word of its text that overlaps it. All others are false."""
    first_speaker = speakers[min(scene.turns, key=scene.turns.get)] if speakers else None
    recognizer = Recognizer(scene.words, model=model, speaker=first_speaker)
    stream = Stream(recognizer, RATE, 1, False, settings)
    turns = {int(start * RATE) // CHUNK * CHUNK: name for name, start in scene.turns.items()}
    answers = []
    for first in range(0, len(scene.samples), CHUNK):
        if speakers and first in turns:
            stream.use(Recognizer(scene.words, model=model, speaker=speakers[turns[first]]))
        results = stream.feed(scene.samples[first : first + CHUNK])
        answers += [(result, (first + CHUNK) / RATE) for result in results]
    answers += [(result, len(scene.samples) / RATE) for result in stream.finish()]

    waiting, false, delays = list(scene.labels), 0, []
    for result, when in answers:
        for label in waiting:
            if label.text == result.word and label.start < result.end and result.start < label.end:
                waiting.remove(label)
                delays.append(when - label.end)
                break
        else:
            false += result.word is not None
    return Score(len(scene.labels), false, delays)


def enrolled_speakers(folder, model):
    """Each speaker of a set, from their first 20 words."""
    recordings = read_manifest(folder / "enroll.tsv")
    return {
        name: enroll([(r.path, r.text) for r in recordings if r.speaker == name][:20], model=model)
        for name in {recording.speaker for recording in recordings}
    }


def print_stored(options, model):
    print("| stream | found, % | false | median delay, s |\n| --- | --: | --: | --: |")
    for situation in options.situations:
        got = score(stored_scene(options.shared / "cases" / "live", situation), model)
        found, delay = (f"{got.found:.1f}", f"{np.median(got.delays):.2f}") if got.delays else "--"
        print(f"| `{situation}` | {found} | {got.false} | {delay} |", flush=True)


def print_made(options, model):
    speech = options.shared / "speech"
    speakers = {name: enrolled_speakers(speech / name, model) for name in options.sets}
    print("| found, % / false |", *(f"`{name}` | enrolled |" for name in options.sets))
    print("| --- |", *["--: | --: |"] * len(options.sets))
    for situation in options.situations:
        print(f"| `{situation}` |", end="")
        for name in options.sets:
            scene = made_scene(speech, name, situation, WORDS_IN_A_STREAM[name])
            print(f" {score(scene, model)} | {score(scene, model, speakers[name])} |", end="")
        print(flush=True)


def print_cost(options, model):
    """On other people's sentences at full level, with no pause but their own."""
    speech, minutes = options.shared / "speech", 10
    talk = background(speech / "talk", minutes * 60 * RATE, np.random.default_rng(0))
    for name in options.sets:
        recognizer = Recognizer(speech / name / "words.txt", model=model)
        list(recognizer.recognize_all(talk[: 5 * RATE], rate=RATE))
        stream, started = recognizer.stream(RATE), time.process_time()
        words = [r.word for chunk in talk.reshape(-1, CHUNK) for r in stream.feed(chunk) if r.word]
        share = (time.process_time() - started) / (60 * minutes)
        print(f"`{name}` words, {minutes} minutes of talk: {share:.1%} of a core, ", end="")
        print(f"{len(words)} commands: {' '.join(words)}", flush=True)


def print_rules(options, model):
    """All the stored streams, and three minutes of loud talk, without each rule in turn."""
    scenes = [stored_scene(options.shared / "cases" / "live", name) for name in options.situations]
    talk = background(options.shared / "speech" / "talk", 180 * RATE, np.random.default_rng(0))
    scenes.append(replace(scenes[0], samples=talk, labels=[], turns={}))
    rules = {"nothing": {}} | {name: {name: WITHOUT[name]} for name in options.rules}
    run = Network._run

    @lru_cache(maxsize=20_000)  # most windows are the same under every rule
    def remembered(network, log_mel, layers):
        return run(network, np.frombuffer(log_mel, np.float32).reshape(-1, 80), layers)

    print("| without | found | false | in talk | median delay, s | in each stream |")
    with patch.object(
        Network, "_run", lambda n, x, layers: remembered(n, x.astype("f").tobytes(), layers)
    ):
        for name, change in rules.items():
            *got, in_talk = (score(s, model, settings=replace(COMMANDS, **change)) for s in scenes)
            delays, false = sum((each.delays for each in got), []), sum(each.false for each in got)
            cells = name, len(delays), false, in_talk.false, f"{np.median(delays):.2f}"
            print("|", *(f"{cell} |" for cell in cells), *(f"{each}," for each in got), flush=True)


def print_memory(options, model):
    """Ten hours in a room. Each ten minutes have half a minute of talk, and as much of commands."""
    import psutil

    scene = stored_scene(options.shared / "cases" / "live", "talk")
    random, half = np.random.default_rng(0), 30 * RATE
    talk = background(options.shared / "speech" / "talk", 10 * half, random).reshape(-1, half)
    commands = scene.samples[: len(scene.samples) // half * half].reshape(-1, half)
    room = random.normal(0, 3e-4, half).astype(np.float32)
    stream = Recognizer(scene.words, model=model).stream(RATE)
    for turn in range(60):
        for sound in talk[turn % len(talk)], commands[turn % len(commands)], *[room] * 18:
            for chunk in sound.reshape(-1, RATE // 10):
                stream.feed(chunk)
        if turn % 6 == 5:
            megabytes = psutil.Process().memory_info().rss / 1e6
            print(f"hour {turn // 6 + 1}: {megabytes:.1f} MB", flush=True)


PARTS = {"stored": print_stored, "made": print_made, "cost": print_cost, "memory": print_memory}
PARTS["rules"] = print_rules

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", choices=PARTS, default="stored")
    parser.add_argument("--shared", type=Path, default=SHARED)
    parser.add_argument("--model")
    parser.add_argument("--situations", nargs="+", choices=SITUATIONS, default=SITUATIONS)
    parser.add_argument("--sets", nargs="+", choices=WORDS_IN_A_STREAM, default=WORDS_IN_A_STREAM)
    parser.add_argument("--rules", nargs="*", choices=WITHOUT, default=WITHOUT)
    options = parser.parse_args()
    with threadpool_limits(1):
        PARTS[options.part](options, load_model(options.model))
