"""isoword prompts"""

from argparse import Namespace

from recognizer.adaptation.prompts import choose_prompts, everyday_words
from recognizer.cli.inputs import lexicon_for
from recognizer.hmm.model_file import load_model
from recognizer.recognition import pronounce_words


def run(options: Namespace) -> int:
    model = load_model(options.model)
    if options.words:
        words = pronounce_words(options.words, lexicon_for(model, options))
    else:
        words = everyday_words(model)
    for word in choose_prompts(model, words, options.count):
        print(word.text)
    return 0
