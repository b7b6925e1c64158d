"""Keep what speaker spaces need of a released default model, before another replaces it."""

import argparse
from pathlib import Path

import numpy as np

from recognizer import load_model
from recognizer.files.archive import open_archive, save_archive
from recognizer.hmm.model_file import RETIRED_MEANS

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("model", type=Path, help="the released data/english.model")
stream = load_model(parser.parse_args().model).first_stream
arrays = dict(open_archive(RETIRED_MEANS, "means", 1).arrays) if RETIRED_MEANS.exists() else {}
arrays[stream.fingerprint] = stream.gaussians.collapsed().means.astype(np.float16)
save_archive(RETIRED_MEANS, "means", 1, {}, arrays)
