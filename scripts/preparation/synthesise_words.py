"""Write a corpus of dictionary words, each spoken alone by one of Piper's voices.

Nearly all real training words are cut from sentences, while users say them alone. A killed run
resumes. Needs the `network` extra.
"""

import argparse
import io
import json
import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import soundfile
from huggingface_hub import hf_hub_download

from recognizer import Recognizer, load_model
from recognizer.audio.clip import Audio
from recognizer.audio.resampling import resample
from recognizer.files.disk import write_atomically
from recognizer.lexicon.cmudict import all_entries, look_up
from recognizer.lexicon.phones import ENGLISH_VOWELS, unmarked

VOICES = ("ljspeech", "john")  # both are trained on public-domain recordings
RATE = 16000
SHARE_BY_SYLLABLES = {1: 0.6, 2: 0.3, 3: 0.1}
LEAST_CONFIDENCE = 0.02  # these voices garble some single words
# The voices were trained on eSpeak's British transcriptions, though their speakers are American.
SYMBOLS = {
    "AA": "ɒ", "AE": "a", "AH": "ʌ", "AH0": "ə", "AO": "ɔː", "AW": "aʊ", "AY": "aɪ", "EH": "ɛ",
    "ER": "ɜː", "ER0": "əɹ", "EY": "eɪ", "IH": "ɪ", "IY": "iː", "IY0": "i", "OW": "əʊ", "OY": "ɔɪ",
    "UH": "ʊ", "UW": "uː", "CH": "tʃ", "DH": "ð", "G": "ɡ", "HH": "h", "JH": "dʒ", "NG": "ŋ",
    "R": "ɹ", "SH": "ʃ", "TH": "θ", "Y": "j", "ZH": "ʒ",
}  # fmt: skip
STRESS = {"1": "ˈ", "2": "ˌ"}


def transcription(phones):
    symbols = (
        STRESS.get(phone[-1], "") + SYMBOLS.get(phone, SYMBOLS.get(name, name.lower()))
        for phone, name in zip(phones, unmarked(phones), strict=True)
    )
    return "".join(symbols).replace("ɒɹ", "ɑːɹ")


class Voice:
    def __init__(self, name):
        file = f"en/en_US/{name}/medium/en_US-{name}-medium.onnx"
        settings = Path(hf_hub_download("rhasspy/piper-voices", f"{file}.json"))
        self.settings = json.loads(settings.read_text("utf-8"))
        import onnxruntime  # after `recognizer`, which turns its usage reports off

        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = 1
        network = hf_hub_download("rhasspy/piper-voices", file)
        self.session = onnxruntime.InferenceSession(network, options)

    def say(self, symbols, slowness):
        numbers = self.settings["phoneme_id_map"]
        ids = [n for symbol in f"^{symbols}" for n in numbers[symbol] + numbers["_"]] + numbers["$"]
        inputs = {
            "input": np.array([ids]),
            "input_lengths": np.array([len(ids)]),
            "scales": np.array([0.667, slowness, 0.7], np.float32),
        }
        samples = self.session.run(None, inputs)[0].ravel()
        audio = Audio(0.7 * samples / np.abs(samples).max(), self.settings["audio"]["sample_rate"])
        return resample(audio, RATE).samples


def draw_words(count, avoided):
    """Words that sound like none of the avoided, and like no other that is drawn."""
    taken = {unmarked(phones) for word in avoided for phones in look_up(word)}
    by_syllables = {syllables: [] for syllables in SHARE_BY_SYLLABLES}
    for word, (phones, *variants) in all_entries():
        names = unmarked(phones)
        syllables = sum(name in ENGLISH_VOWELS for name in names)
        if word.isalpha() and not variants and names not in taken and syllables in by_syllables:
            taken.add(names)
            by_syllables[syllables].append(word)
    random = np.random.default_rng(0)
    drawn = [
        random.choice(words, round(count * SHARE_BY_SYLLABLES[syllables]), replace=False)
        for syllables, words in by_syllables.items()
    ]
    return random.permutation(np.concatenate(drawn)).tolist()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path, help="a folder, which gets train.tsv and the recordings")
    parser.add_argument("--words", type=int, default=5000)
    parser.add_argument("--avoid", type=Path, nargs="*", default=[], help="the tests' word lists")
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)
    avoided = {word for path in options.avoid for word in path.read_text("utf-8").lower().split()}
    voices, judge = {name: Voice(name) for name in VOICES}, load_model("small")

    def recorded(number, word):
        name, random = VOICES[number % len(VOICES)], np.random.default_rng(number)
        path = options.out / f"{number:05}-{word}.flac"
        if not path.exists():
            symbols = transcription(look_up(word)[0]) + random.choice(list("..!?"))
            samples = voices[name].say(symbols, random.uniform(1.0, 1.5))
            encoded = io.BytesIO()
            soundfile.write(encoded, samples, RATE, format="FLAC")
            write_atomically(path, encoded.getvalue())
        return path, name, word

    rows, words = ["path\tspeaker\ttext"], draw_words(options.words, avoided)
    with ThreadPoolExecutor(os.cpu_count()) as threads:
        for path, name, word in threads.map(recorded, range(len(words)), words):
            if Recognizer([word], model=judge).recognize(path).confidence >= LEAST_CONFIDENCE:
                rows.append(f"{path.name}\tpiper-{name}-medium\t{word}")
    write_atomically(options.out / "train.tsv", "\n".join([*rows, ""]).encode())
    print(f"{options.out / 'train.tsv'}: {len(rows) - 1} recordings")


if __name__ == "__main__":
    main()
