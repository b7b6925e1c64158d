"""isoword voices"""

from argparse import Namespace
from functools import reduce

from recognizer.adaptation.spaces import BUNDLED, find_space
from recognizer.cli.inputs import lexicon_for, progress_bar, refuse_to_replace_other_file
from recognizer.files.manifest import read_manifest
from recognizer.hmm.model_file import load_model, save_space
from recognizer.hmm.speaker_space import merge
from recognizer.training.voices import Voices, build_space
from recognizer.training.workers import open_workers


def run(options: Namespace) -> int:
    refuse_to_replace_other_file(options.out, "speaker space")
    model = load_model(options.model)
    if options.action == "merge":
        names = options.spaces if len(options.spaces) > 1 else [BUNDLED, *options.spaces]
        space = reduce(merge, [find_space(model, name) for name in names]).leading(options.voices)
    else:
        recordings = [each for manifest in options.manifests for each in read_manifest(manifest)]
        settings = Voices(voices=options.voices, seconds=options.seconds)
        lexicon = lexicon_for(model, options)
        with open_workers(options.jobs, options.scheduler) as workers:
            space = build_space(
                model, recordings, lexicon, settings, options.out, workers, progress_bar
            )
    save_space(space, model, options.out)
    print(f"saved {options.out}: {len(space.voices)} voices from {space.speakers} speakers")
    return 0
