"""Fit the weights of `decoding/phone_check.py` on near misses: real speech under a false text.

Each clip is aligned with its own words, and again with one of them changed, dropped or added.
"""

import argparse
import json
import sys
from collections import defaultdict
from difflib import SequenceMatcher
from functools import cache
from pathlib import Path

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from recognizer import Recognizer, load_model
from recognizer.audio.clip import Audio
from recognizer.decoding.phone_check import WORST_FRAME, PhoneCheck
from recognizer.files.manifest import read_manifest
from recognizer.hmm.observed_clip import ObservedClip
from recognizer.lexicon.phones import unmarked
from recognizer.search.compiler import compile_graph
from recognizer.search.viterbi import best_path
from recognizer.search.word_graph import WordGraph
from recognizer.sentences.sentence_set import ARTICLES

sys.path.insert(0, str(Path(__file__).parents[1] / "benchmarks"))
from live_scenes import RATE, samples_of, trimmed

NEAREST, FURTHER = 6, 150  # of a word's neighbours in sound


def sentences(speech, random):
    """Samples and their words: orders in a kitchen, accented talk, and commands that are joined."""
    lines = (speech / "orders" / "test.jsonl").read_text("utf-8").splitlines()
    grammar = Recognizer(sentences=speech / "orders" / "sentences.yaml", threshold=0)
    for order in map(json.loads, lines[-100:]):  # they have slots, and no text
        samples = samples_of(speech / "orders" / order["path"])
        found = grammar.vocabulary.decode(ObservedClip(Audio(samples, RATE)))
        _, slots = grammar.vocabulary.meaning(found.word.text)
        if order["slots"].items() <= slots.items():
            yield samples, found.word.text.split()
    for each in read_manifest(speech / "talk" / "test.tsv")[::8]:
        yield samples_of(each.path), each.text.split()
    for name in ("commands", "noisy", "distant"):
        by_speaker = defaultdict(list)
        for each in read_manifest(speech / name / "enroll.tsv"):
            by_speaker[each.speaker].append(each)
        for takes in [*by_speaker.values()] * (5 if name == "commands" else 2):
            chosen = [takes[n] for n in random.permutation(len(takes))[:3]]
            joined = np.concatenate([trimmed(samples_of(each.path)) for each in chosen])
            yield joined.astype(np.float32), [each.text for each in chosen]


def near_misses(words, neighbours, pool, random):
    """Each false text, with the places of the words that are at fault."""
    for reach in (NEAREST, NEAREST, NEAREST, FURTHER):
        n = random.integers(len(words))
        yield [*words[:n], neighbours(words[n])[random.integers(reach)], *words[n + 1 :]], n, n
    if len(words) > 2 and len(words[n := random.integers(1, len(words) - 1)]) > 2:
        yield words[:n] + words[n + 1 :], n - 1, n
    if random.random() < 0.3:
        yield [*words, random.choice(pool)], len(words), len(words)


def trials(speech, model):
    """The evidence (phones, inputs) of each stretch of words, and whether they were said."""
    random, stream, pronounce = (
        np.random.default_rng(0),
        model.first_stream,
        model.lexicon.pronounce,
    )
    clips = list(sentences(speech, random))
    lists = ((speech / name / "words.txt").read_text("utf-8") for name in ("rhyme", "learners"))
    pool = sorted({*" ".join(lists).split(), *(word for _, words in clips for word in words)})
    sounds = {word: list(map(unmarked, pronounce(word).pronunciations)) for word in pool}

    @cache
    def neighbours(word):
        others = [other for other in pool if set(sounds[word]).isdisjoint(sounds[other])]
        return sorted(
            others, key=lambda x: -SequenceMatcher(None, sounds[x][0], sounds[word][0]).ratio()
        )

    for samples, said in clips:
        observations = ObservedClip(Audio(samples, RATE)).observations(stream)
        scores = stream.score(observations).under_best(WORST_FRAME * stream.calibrated.nat)
        for words, first, last in [
            (said, None, None),
            *near_misses(said, neighbours, pool, random),
        ]:
            graph = compile_graph(
                model.topology, WordGraph.of_transcript(list(map(pronounce, words)))
            )
            if (path := best_path(graph, model.topology, scores)) is None:
                continue
            check = PhoneCheck.of(model.topology, stream, scores, path.frames)
            places = [(n, n) for n in range(len(words))] if words is said else [(first, last)]
            for first, last in (each for each in places if words[each[1]] not in ARTICLES):
                inside = (path.spans[first][0] <= check.starts) & (check.starts < path.ends[last])
                yield check.evidence[inside], words is said


def fitted(evidence, is_right):
    """The weights under which a stretch is right if all its phones are, and the loss a stretch."""
    inputs, starts = np.vstack(evidence), np.cumsum([0, *map(len, evidence)])

    def loss(weights):
        odds = inputs @ weights
        cost = np.add.reduceat(np.logaddexp(0, -odds), starts[:-1]) + 1e-9
        losses = np.where(is_right, cost, -np.log(-np.expm1(-cost)))
        slopes = np.where(is_right, 1, -1 / np.expm1(np.minimum(cost, 50))).repeat(np.diff(starts))
        return losses.sum() + weights @ weights / 20, weights / 10 - (
            slopes * expit(-odds)
        ) @ inputs

    found = minimize(loss, np.zeros(inputs.shape[1]), jac=True, method="BFGS")
    return found.x, found.fun / len(evidence)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("speech", nargs="?", type=Path, default=Path("../shared/speech"))
    parser.add_argument("--model")
    options = parser.parse_args()
    evidence, is_right = zip(*trials(options.speech, load_model(options.model)), strict=True)
    weights, loss = fitted(evidence, np.array(is_right))
    print(f"{len(is_right)} trials, loss {loss:.3f}:", tuple(weights.round(2).tolist()))
