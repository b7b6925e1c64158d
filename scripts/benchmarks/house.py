"""Measure `--home`: commands and refusals, and the server's start-up, memory and delay.

Home Assistant's own matcher, hassil, says what a text and a transcript mean. Needs the `benchmark`
and `wyoming` extras, and flite for the commands that follow a wake word.
"""

import argparse
import asyncio
import os
import shutil
import subprocess
import sys
import threading
import time
from contextlib import contextmanager, suppress
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory

import hassil
import numpy as np
import yaml
from command_line import SHARED
from hassil.util import remove_punctuation
from wyoming.asr import Transcribe
from wyoming.audio import AudioChunk, AudioStart, AudioStop
from wyoming.client import AsyncClient
from wyoming.ping import Ping
from wyoming.wake import Detect

from recognizer.audio.reading import read_audio
from recognizer.audio.resampling import resample
from recognizer.files.manifest import list_audio
from recognizer.home.house import read_house
from recognizer.sentences.more_wordings import english_intents

RATE, CHUNK = 16000, 640  # bytes: 20 ms
SIZES = "pss", "rss"  # only Linux has the first
WAKE = "hey computer"
VOICES = ("slt", "rms", "awb", "kal16")
COMMANDS = (
    *("turn off the Desk Lamp", "turn on the Kitchen lights", "unlock the Back Door"),
    *("open the Garage Door", "switch off the Ceiling Fan", "set a timer for 5 minutes"),
)
PLACES = "north south east west upper lower front rear inner outer spare guest corner window wall"
THINGS = {
    "light": "lamp,light,spotlight,lantern,strip,bulb,sconce,downlight",
    "switch": "plug,socket,heater,charger",
    "sensor": "temperature,humidity,battery",
    "cover": "shutter,curtain",
    "media_player": "speaker",
    "fan": "fan",
}


class Assist:
    def __init__(self, house_file):
        self.intents, self.lists = hassil.Intents.from_dict(english_intents()), {}
        for key, named in read_house(house_file).lists.items():
            values = [
                (remove_punctuation(name), name, {"domain": each.domain} if each.domain else {})
                for each in named
                for name in each.names
            ]
            self.lists[key] = hassil.TextSlotList.from_tuples(values, allow_template=False)

    def meaning(self, text):
        """None if it is not understood. The satellite is in a room of its own."""
        options = {"intent_context": {"area": "here"}, "best_slot_name": "name"}
        found = hassil.recognize_best(text, self.intents, self.lists, **options) if text else None
        slots = {name: slot.value for name, slot in found.entities.items()} if found else {}
        return found and (found.intent.name, {k: v for k, v in slots.items() if v != "here"})


def large_house(house_file, path, size=1000):
    house = yaml.safe_load(house_file.read_text("utf-8"))
    things = [(thing, domain) for domain, names in THINGS.items() for thing in names.split(",")]
    named = list(product(house["areas"], PLACES.split(), things))
    for number in np.random.default_rng(0).permutation(len(named))[: size - len(house["entities"])]:
        area, place, (thing, domain) = named[number]
        house["entities"].append({"name": f"{area} {place} {thing}", "domain": domain})
    path.write_text(yaml.safe_dump(house), "utf-8")
    return path


def pcm(path):
    return (resample(read_audio(path), RATE).samples.clip(-1, 1) * 32767).astype("<i2").tobytes()


def spoken(text, voice, folder):
    """With a second of faint noise on each side."""
    subprocess.run(["flite", "-voice", voice, "-t", text, "-o", folder / "said.wav"], check=True)
    samples = np.pad(np.frombuffer(pcm(folder / "said.wav"), "<i2") * 0.7, RATE)
    return (samples + np.random.default_rng(0).normal(0, 15, len(samples))).astype("<i2").tobytes()


@contextmanager
def serving(house_file, folder):
    """Gives the address, the seconds until it was printed, and a function for the peak memory."""
    import psutil

    (folder / "wake.txt").write_text(WAKE)
    command = [sys.executable, "-P", "-m", "recognizer", "wyoming", "--uri", "tcp://127.0.0.1:0"]
    command += ["--home", house_file, "--wake", folder / "wake.txt"]
    caches = {"ISOWORD_CACHE": str(folder / "cache"), "NUMBA_CACHE_DIR": str(folder / "numba")}
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL, "text": True}
    began = time.perf_counter()
    with subprocess.Popen(command, env=os.environ | caches, **options) as server:

        def megabytes():
            status = Path(f"/proc/{server.pid}/status")
            if not status.exists():
                return psutil.Process(server.pid).memory_info().rss / 1e6
            return int(status.read_text().partition("VmHWM:")[2].split()[0]) * 1024 / 1e6

        try:
            yield server.stdout.readline().strip(), time.perf_counter() - began, megabytes
        finally:
            server.terminate()


@contextmanager
def memory_of_all():
    """Gives a function that describes the peak of the server and the processes that it starts."""
    import psutil

    samples, stopped = [], threading.Event()

    def watch():
        while not stopped.wait(0.1):
            with suppress(psutil.Error):
                processes = psutil.Process().children(recursive=True)
                sizes = [each.memory_full_info() for each in processes]
                samples.append([sum(getattr(x, kind, x.rss) for x in sizes) for kind in SIZES])

    def peak():
        shown = "{:.0f} MB, or {:.0f} if each counts the pages that they share"
        return shown.format(*np.max(samples, axis=0) / 1e6)

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield peak
    finally:
        stopped.set()


async def transcribe(address, sound):
    """The text, and the seconds that it took after the sound had ended."""
    async with AsyncClient.from_uri(address) as client:
        for event in Transcribe(), AudioStart(RATE, 2, 1), AudioChunk(RATE, 2, 1, sound), Ping():
            await client.write_event(event.event())
        await client.read_event()
        began = time.perf_counter()
        await client.write_event(AudioStop().event())
        return (await client.read_event()).data["text"], time.perf_counter() - began


async def after_wake_word(address, sound):
    """As Home Assistant does it: the text of what follows the detection, and how late that was."""
    async with AsyncClient.from_uri(address) as client:
        for event in Detect([WAKE]), AudioStart(RATE, 2, 1):
            await client.write_event(event.event())
        for end in range(CHUNK, len(sound), CHUNK):
            await client.write_event(AudioChunk(RATE, 2, 1, sound[end - CHUNK : end]).event())
            await client.write_event(Ping().event())
            if (event := await client.read_event()).type == "detection":
                break
        else:
            return "", np.nan
    late = end / 2 / RATE - event.data["timestamp"] / 1000
    return (await transcribe(address, sound[end:]))[0], late


def measure_clips(address, assist, cases, talk):
    rows = [line.split("\t") for line in (cases / "expected.tsv").read_text().splitlines()[1:]]
    clips = [(cases / path, text) for path, text in rows] + [(path, "") for path in talk]
    counts = {"commands, right": [], "no command, refused": []}
    delays = []
    for path, text in clips:
        heard, seconds = asyncio.run(transcribe(address, pcm(path)))
        expected = assist.meaning(text)
        is_right = assist.meaning(heard) == expected if expected else not heard
        counts[list(counts)[expected is None]].append(is_right)
        delays += [seconds] * bool(text)
        if not is_right:
            print(f"  {path.name}: {text!r} was heard as {heard!r}")
    print(*(f"{name}: {sum(x)} of {len(x)}" for name, x in counts.items()), sep="; ")
    shown = "the answer: {:.3f} s as a rule, {:.3f} s for 19 in 20, {:.3f} s at most"
    print(shown.format(*np.percentile(delays, [50, 95, 100])))


def measure_wake_words(address, assist, folder):
    right, wrong, delays = 0, 0, []
    for command, voice in product(COMMANDS, VOICES):
        sound = spoken(f"{WAKE} {command}", voice, folder)
        heard, late = asyncio.run(after_wake_word(address, sound))
        is_right = assist.meaning(heard) == assist.meaning(command)
        right, wrong = right + is_right, wrong + (bool(heard) and not is_right)
        delays.append(late)
        if not is_right:
            print(f"  {voice}: {command!r} was heard as {heard!r}")
    print(f"straight after the wake word: {right} of {len(delays)} right, {wrong} wrong")
    print(f"the detection comes {np.nanmedian(delays):.2f} s after its phrase")


def measure_renaming(address, house, folder):
    """Commands keep coming while the server takes up each new name."""
    text, other = house.read_text("utf-8"), spoken(COMMANDS[-1], VOICES[1], folder)
    waits, delays = [], []
    for name in "Carrot Lamp", "Dragon Lamp", "Pencil Lamp":
        command = spoken(f"turn on the {name}", VOICES[1], folder)
        house.write_text(text.replace("Desk Lamp", name), "utf-8")
        began = time.perf_counter()
        while name not in asyncio.run(transcribe(address, command))[0]:
            delays += [asyncio.run(transcribe(address, other))[1] for _ in range(5)]
            if time.perf_counter() - began > 60:
                sys.exit(f"{name} was not taken up within a minute")
        waits.append(time.perf_counter() - began)
    print(
        f"a new name works after {max(waits):.0f} s; the slowest answer then: {max(delays):.2f} s"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shared", nargs="?", type=Path, default=SHARED)
    parser.add_argument("--entities", type=int, help="add made-up ones up to so many")
    options = parser.parse_args()
    cases, talk = options.shared / "cases" / "home", list_audio(options.shared / "speech" / "talk")
    talk = [talk[n * len(talk) // 200] for n in range(200)]
    with TemporaryDirectory() as name:
        folder = Path(name)
        house = Path(shutil.copyfile(cases / "house.yaml", folder / "house.yaml"))
        if options.entities:
            large_house(house, house, options.entities)
        with memory_of_all() as peak, serving(house, folder) as (_, seconds, megabytes):
            print(f"the first start: {seconds:.1f} s, {megabytes():.0f} MB", end="; ")
            print(f"with the processes that compile: {peak()}")
        with serving(house, folder) as (address, seconds, megabytes):
            print(f"a later start: {seconds:.1f} s, {megabytes():.0f} MB")
            measure_clips(address, Assist(house), cases, talk)
            measure_wake_words(address, Assist(house), folder)
            print(f"the peak after all of those: {megabytes():.0f} MB")
            with memory_of_all() as peak:
                measure_renaming(address, house, folder)
            print(f"the peak after those too: {megabytes():.0f} MB", end="; ")
            print(f"with the process that compiles: {peak()}")


if __name__ == "__main__":
    main()
