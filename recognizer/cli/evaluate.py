"""isoword evaluate"""

import json
from argparse import ArgumentParser, Namespace

from recognizer.cli.options import add_words, passed_on, probability
from recognizer.cli.recognize import NO_WORD
from recognizer.evaluation.scoring import evaluate


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("manifest", metavar="MANIFEST", help="or a folder, as for enroll")
    add_words(parser)
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.add_argument(
        "--threshold", type=probability, default=0.0, metavar="T", help="default 0: never reject"
    )
    parser.add_argument("--only", metavar="SPEAKER", help="use one speaker's rows of a manifest")


def run(options: Namespace) -> int:
    given = passed_on(options, "sentences", "speaker", "model", "lexicon", "threshold", "only")
    score = evaluate(options.manifest, options.words, home=options.home, **given)
    confusions = score.confusions.most_common(10)
    if options.json:
        fields = ("clips", "correct", "accuracy", "rejected", "unreadable", "speakers")
        listed = [{"said": said, "heard": heard, "count": n} for (said, heard), n in confusions]
        summary = {name: getattr(score, name) for name in fields} | {"confusions": listed}
        print(json.dumps(summary, ensure_ascii=False))
    else:
        print(score)
        for (said, heard), count in confusions:
            print(f"  {said} heard as {heard or NO_WORD}: {count}")
    return 1 if score.unreadable else 0
