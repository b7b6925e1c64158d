"""Measure PocketSphinx on the clips of our own figures: unadapted, adapted, and on the orders.

Its beams are wide, so that search errors do not count against it. No answer counts as wrong.
"""

from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory

from command_line import speech_parser
from confidence import words_of
from household import by_speaker
from orders import labels_of
from sphinx_adaptation import SphinxTrainer
from sphinx_decoder import WIDE_BEAMS, Sphinx, pcm

from recognizer.audio.reading import read_audio
from recognizer.sentences.grammar import Grammar

SETS = ("rhyme", "commands", "digits", "noisy", "distant", "children", "learners")


def takes_by_speaker(manifest):
    speakers = by_speaker(manifest).items()
    return {name: [(pcm(read_audio(path)), text) for path, text in own] for name, own in speakers}


def accuracies(folder, trainer, size):
    """In percent, by method."""
    words = words_of(folder)
    enrollment, tests = (takes_by_speaker(folder / name) for name in ("enroll.tsv", "test.tsv"))
    right = Counter()
    for speaker, test in tests.items():
        methods = {"unadapted": {}} | trainer.adapted(enrollment[speaker][:size])
        for method, settings in methods.items():
            sphinx = Sphinx(**WIDE_BEAMS, **settings)
            sphinx.listen_for(words)
            right[method] += sum(sphinx.recognize(samples) == text for samples, text in test)
    return {method: 100 * n / sum(map(len, tests.values())) for method, n in right.items()}


def orders_right(speech):
    """The percentage in which every labelled slot is right."""
    grammar, sphinx = Grammar.read(speech / "orders" / "sentences.yaml"), Sphinx(**WIDE_BEAMS)
    sphinx.follow(grammar.arcs)
    labels, right = labels_of(speech), 0
    for path, row in labels.items():
        meaning = grammar.meaning((sphinx.recognize(pcm(read_audio(path))) or "").split())
        right += bool(meaning and row["slots"].items() <= meaning.slots.items())
    return 100 * right / len(labels)


def main():
    parser = speech_parser(__doc__, takes_model=False)
    parser.add_argument("--sets", nargs="*", default=SETS)
    parser.add_argument("--size", type=int, default=20, help="words to adapt on")
    options = parser.parse_args()
    with TemporaryDirectory() as folder:
        trainer = SphinxTrainer(Path(folder))
        for name in options.sets:
            found = accuracies(options.speech / name, trainer, options.size)
            print(f"{name}:", ", ".join(f"{k} {v:.1f}%" for k, v in found.items()), flush=True)
    print(f"orders: {orders_right(options.speech):.1f}%")


if __name__ == "__main__":
    main()
