"""Measure `--spot` beside PocketSphinx's keyword search, and plot misses against false alarms.

The wake phrases are words and pairs of words of three to five syllables, from the sentences of
LibriSpeech speakers whom the bundled model never heard. Both engines listen for all the phrases
at once, in those sentences and in other talk. A detection in a sentence without the phrase is a
false alarm, and the rate is that of one phrase.
"""

from collections import Counter
from functools import cache
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from command_line import speech_parser
from threadpoolctl import threadpool_limits

from recognizer import IsowordError, Recognizer, load_model
from recognizer.audio.clip import Audio
from recognizer.audio.reading import read_audio
from recognizer.audio.resampling import resample
from recognizer.decoding.confidence import DEFAULT_THRESHOLD
from recognizer.files.manifest import read_manifest
from recognizer.lexicon.lexicon import Lexicon
from recognizer.lexicon.phones import unmarked
from recognizer.live.settings import COMMANDS, WAKING
from recognizer.live.stream import Stream

RATE = 16000
ENGLISH = Lexicon("english")
HELD_OUT = {"116", "460", "1630", "1651", "3536", "3729", "4640", "5683", "7176"}
SPHINX_THRESHOLD = "1e-40"  # lenient: its scores are then cut at every stricter value


def choose_phrases(texts, count, seed):
    """No phrase shares a word with another, so that none can take another's place."""

    @cache
    def syllables(word):
        try:
            phones = ENGLISH.pronounce(word, guess=False).pronunciations[0]
        except IsowordError:
            return 0
        return sum(phone[0] in "AEIOU" for phone in phones)

    candidates = set()
    for words in map(str.split, texts):
        candidates |= {(word,) for word in words}
        candidates |= {pair for pair in pairwise(words) if min(map(len, pair)) > 3}
    ordered, chosen, used = sorted(candidates), [], set()
    for number in np.random.default_rng(seed).permutation(len(ordered)):
        words = ordered[number]
        if len(chosen) == count:
            break
        sizes = list(map(syllables, words))
        if all(sizes) and 3 <= sum(sizes) <= 5 and used.isdisjoint(words):
            chosen.append(" ".join(words))
            used.update(words)
    return chosen


def isoword_detections(phrases, sentences, model, settings=COMMANDS):
    """The phrase, the sentence's number and the score of each detection."""
    stream = Stream(Recognizer(phrases, model=model, threshold=0), RATE, 1, True, settings)
    results = [result for samples in sentences for result in stream.feed(samples)]
    ends = np.cumsum([len(samples) for samples in sentences]) / RATE
    return [
        (
            result.word,
            int(np.searchsorted(ends, (result.start + result.end) / 2)),
            result.confidence,
        )
        for result in results + stream.finish()
    ]


def sphinx_detections(phrases, sentences):
    from sphinx_decoder import Sphinx, pcm

    with TemporaryDirectory() as folder:
        dictionary = Path(folder, "dictionary")  # both engines get the same pronunciations
        words = sorted({word for phrase in phrases for word in phrase.split()})
        dictionary.write_text("".join(line for word in words for line in _entries(word)))
        keyphrases = Path(folder, "keyphrases")
        keyphrases.write_text("".join(f"{phrase} /{SPHINX_THRESHOLD}/\n" for phrase in phrases))
        sphinx = Sphinx(dict=str(dictionary), kws=str(keyphrases))
    detections = []
    for number, samples in enumerate(sentences):
        sphinx.recognize(pcm(Audio(samples, RATE)))
        detections += [(x.word.strip(), number, x.prob) for x in sphinx.decoder.seg() or ()]
    return detections


def _entries(word):
    for number, phones in enumerate(ENGLISH.pronounce(word).pronunciations, 1):
        yield f"{word}{f'({number})' * (number > 1)} {' '.join(unmarked(phones))}\n"


class Curve:
    """Misses in percent and false alarms an hour, as the threshold falls through `scores`."""

    def __init__(self, detections, phrases, texts, hours):
        said = Counter()
        for number, text in enumerate(texts):
            said.update({(phrase, number): f" {text} ".count(f" {phrase} ") for phrase in phrases})
        self.occurrences, marks = said.total(), []
        for phrase, number, score in sorted(detections, key=lambda each: -each[2]):
            is_hit = said[phrase, number] > 0
            said[phrase, number] -= is_hit
            if is_hit or phrase not in texts[number]:  # "consider" is there in "considered"
                marks.append((score, is_hit))
        self.scores, hits = np.array(marks).T
        self.misses = 100 - 100 * np.cumsum(hits) / self.occurrences
        self.false_alarms = np.cumsum(1 - hits) / (hours * len(phrases))

    def at_threshold(self, threshold):
        """The false alarms and the misses."""
        last = int((self.scores >= threshold).sum()) - 1
        return (self.false_alarms[last], self.misses[last]) if last >= 0 else (0, 100)

    def found_at(self, false_alarms):
        return 100 - self.misses[self.false_alarms <= false_alarms].min(initial=100)


def plot(curves, default, path):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6.4, 4), layout="constrained")
    axes = figure.subplots()
    for (name, curve), colour in zip(curves.items(), ("#0072b2", "#e69f00"), strict=False):
        axes.step(curve.false_alarms, curve.misses, where="post", label=name, color=colour)
    axes.plot(*default, "o", color="#0072b2", label="isoword's default threshold")
    axes.set(xscale="log", xlim=(0.01, 10), ylim=(0, 60))
    axes.set(xlabel="false alarms an hour, for one phrase", ylabel="phrases missed, %")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(path, dpi=110)


def material(speech, every, count, seed=0):
    """The phrases, each sentence's samples and text, and their hours."""
    read = read_manifest(speech / "librispeech" / "train.tsv")
    read = [each for each in read if each.speaker in HELD_OUT][::every]
    recordings = read + read_manifest(speech / "talk" / "test.tsv")[:: 2 * every]
    phrases = choose_phrases([each.text for each in read], count, seed)
    sentences = [resample(read_audio(each.path), RATE).samples for each in recordings]
    texts = [each.text for each in recordings]
    return phrases, sentences, texts, sum(map(len, sentences)) / RATE / 3600


def main(options):
    chosen = material(options.speech, options.every, options.phrases, options.seed)
    phrases, sentences, texts, hours = chosen
    settings = WAKING if options.at_once else COMMANDS
    found = {"isoword": isoword_detections(phrases, sentences, load_model(options.model), settings)}
    if not options.alone:
        found["PocketSphinx"] = sphinx_detections(phrases, sentences)
    curves = {name: Curve(each, phrases, texts, hours) for name, each in found.items()}

    default = curves["isoword"].at_threshold(DEFAULT_THRESHOLD)
    print(f"{len(phrases)} phrases, said {curves['isoword'].occurrences} times in {hours:.2f} h")
    print(f"by default: {100 - default[1]:.1f}% found, {default[0]:.2f} false alarms an hour\n")
    print("| found, %, at false alarms an hour | 0.1 | 0.3 | 1 |\n| --- | --: | --: | --: |")
    for name, curve in curves.items():
        print(f"| {name} |", *(f"{curve.found_at(rate):.1f} |" for rate in (0.1, 0.3, 1)))
    if options.plot:
        plot(curves, default, options.plot)


if __name__ == "__main__":
    parser = speech_parser(__doc__)
    parser.add_argument("--phrases", type=int, default=150)
    parser.add_argument("--seed", type=int, default=0, help="of the choice of phrases")
    parser.add_argument("--every", type=int, default=1, help="use only every Nth sentence")
    parser.add_argument("--at-once", action="store_true", help="as the Wyoming server listens")
    parser.add_argument("--alone", action="store_true", help="without PocketSphinx")
    parser.add_argument("--plot", type=Path, help="the picture to write")
    with threadpool_limits(1):
        main(parser.parse_args())
