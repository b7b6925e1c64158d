"""isoword prompts"""

from argparse import ArgumentParser, Namespace

from recognizer.cli.options import add_model, add_words_or_sentences, positive
from recognizer.enrolling.prompts import choose_prompts, everyday_words
from recognizer.hmm.model_file import load_model
from recognizer.lexicon.spelling import is_letter
from recognizer.recognition.recognizer import pronounce_words, read_grammar
from recognizer.sentences.sources import with_home


def add_options(parser: ArgumentParser) -> None:
    add_words_or_sentences(parser, "the words that you want recognised")
    parser.add_argument("--count", type=positive, default=20, metavar="N", help="default 20")
    add_model(parser)


def run(options: Namespace) -> int:
    model = load_model(options.model)
    lexicon = model.lexicon.with_file(options.lexicon)
    if options.words:
        words = pronounce_words(options.words, lexicon)
    elif sources := with_home(options.sentences, options.home):
        words = read_grammar(sources).words(lexicon)
        words = [word for word in words if any(map(is_letter, word.text))] or words
    else:
        words = everyday_words(model)
    for word in choose_prompts(model, words, options.count):
        print(word.text)
    return 0
