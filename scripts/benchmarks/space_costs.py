"""Time a merge of speaker spaces against a new analysis, and weigh the two kinds of basis.

python scripts/benchmarks/space_costs.py

Neither cost depends on the supervectors' values, so they are random.
"""

import time
from collections.abc import Callable
from functools import partial

import numpy as np
from recognizer.adapters.bilinear import content_basis
from threadpoolctl import threadpool_limits

from recognizer.hmm.speaker_space import SpeakerSpace, merge

SPEAKERS, VOICES = 109, 20
OLD_SPEAKERS = (55, 80, 100)
# (states, dimensions): Choi and Oh's monophones, and the 300,000 numbers that they call typical.
SHAPES = ((120, 39), (7700, 39))
BILINEAR_SHAPE = (40, 4050, 36)  # Song, Jeong and Kim's speakers, states and dimensions


def milliseconds(work: Callable[[], object], times: int = 3) -> float:
    """The least processor time of several runs, as in the paper."""
    spent = []
    for _ in range(times):
        started = time.process_time()
        work()
        spent.append(time.process_time() - started)
    return 1000 * min(spent)


def analyse(supervectors: np.ndarray) -> SpeakerSpace:
    return SpeakerSpace.of_supervectors(supervectors, np.ones(supervectors.shape[2]), VOICES)


def batch_svd(supervectors: np.ndarray) -> object:
    """The paper's way to analyse. Ours goes through the speakers' small Gram matrix."""
    rows = supervectors.reshape(len(supervectors), -1)
    return np.linalg.svd((rows - rows.mean(axis=0)).T, full_matrices=False)


def print_merge_costs(random: np.random.Generator) -> None:
    print("| supervector | analysis | speakers | all anew (ms) | added, then merged (ms) | saved |")
    print("| --: | --- | --- | --: | --: | --: |")
    for shape in SHAPES:
        everyone = random.standard_normal((SPEAKERS, *shape), np.float32)
        for name, method in (("SVD", batch_svd), ("Gram", analyse)):
            anew = milliseconds(partial(method, everyone))
            for old in OLD_SPEAKERS:
                spaces = analyse(everyone[:old]), analyse(everyone[old:])
                merged = milliseconds(partial(method, everyone[old:]))
                merged += milliseconds(partial(merge, *spaces, VOICES))
                print(
                    f"| {everyone[0].size:,} | {name} | {old} + {SPEAKERS - old} "
                    f"| {anew:.1f} | {merged:.1f} | {1 - merged / anew:.0%} |"
                )


def print_basis_sizes(random: np.random.Generator) -> None:
    supervectors = random.standard_normal(BILINEAR_SHAPE, np.float32)
    voices = analyse(supervectors).voices
    content = content_basis(supervectors.transpose(0, 2, 1).copy())[:VOICES]
    print(
        f"\n{VOICES} eigenvoices take {voices.nbytes:,} bytes, and {VOICES} content vectors "
        f"{content.nbytes:,}: {voices.nbytes / content.nbytes:.0f} times less"
    )


if __name__ == "__main__":
    with threadpool_limits(1):
        print_merge_costs(np.random.default_rng(0))
        print_basis_sizes(np.random.default_rng(0))
