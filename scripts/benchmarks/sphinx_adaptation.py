"""Adapting PocketSphinx's model to a speaker, with CMU Sphinx's own tools at their defaults.

Needs Debian's `sphinxtrain` and `pocketsphinx`.
"""

import shutil
import struct
import subprocess
import sys
from pathlib import Path

import numpy as np
from sphinx_decoder import Sphinx

TOOLS = Path("/usr/lib/sphinxtrain")
BYTE_ORDER_MARK = 0x11223344
WEIGHT_STEP = 1.0001**-1024  # a quantised mixture weight is a power of this


class SphinxTrainer:
    """Works in the empty `folder`, and holds one speaker's files at a time."""

    def __init__(self, folder):
        if not (TOOLS / "bw").exists() or not shutil.which("pocketsphinx_mdef_convert"):
            sys.exit("adapting PocketSphinx needs: apt install sphinxtrain pocketsphinx")
        config = Sphinx().decoder.config
        self._folder, self._dictionary = folder, config["dict"]
        self._model = model = shutil.copytree(config["hmm"], folder / "model")
        # The wheel's model is packed for decoding, and the tools read neither of these files.
        _run("pocketsphinx_mdef_convert", "-text", Path(config["hmm"], "mdef"), model / "mdef")
        _write_weights(_read_quantised_weights(model / "sendump"), model / "mixture_weights")
        (model / "sendump").unlink()

    def adapted(self, takes):
        """By method, the settings of `Sphinx` for the speaker. A take is `pcm` and its text."""
        folder, model = self._folder / "speaker", self._model
        shutil.rmtree(folder, ignore_errors=True)
        moved = shutil.copytree(model, folder / "model")
        files = {"mean": "means", "var": "variances"}
        gaussians = {f"{key}fn": model / name for key, name in files.items()}
        files |= {"mixw": "mixture_weights", "tmat": "transition_matrices"}
        whole = {f"{key}fn": model / name for key, name in files.items()}
        whole |= {"moddeffn": model / "mdef", "ts2cbfn": ".ptm.", "accumdir": folder}
        streams = {"feat": "1s_c_d_dd", "svspec": "0-12/13-25/26-38", "cmn": "batch", "agc": "none"}
        words = {"dictfn": self._dictionary, "fdictfn": model / "noisedict"}
        _run(TOOLS / "bw", **whole, **streams, **words, **_write_corpus(takes, folder))
        _run(TOOLS / "mllr_solve", **gaussians, accumdir=folder, outmllrfn=folder / "mllr")
        _run(TOOLS / "map_adapt", **whole, **{f"map{k}fn": moved / v for k, v in files.items()})
        return {"MLLR": {"mllr": str(folder / "mllr")}, "MAP": {"hmm": str(moved)}}


def _write_corpus(takes, folder):
    """The options that name its files. The cepstra are the decoder's own, so that they match."""
    sphinx = Sphinx(mfclogdir=str(folder))
    sphinx.listen_for({text for _, text in takes})
    for samples, _ in takes:
        sphinx.recognize(samples)
    names = sorted(path.stem for path in folder.glob("*.mfc"))
    lines = [f"<s> {text} </s> ({name})\n" for name, (_, text) in zip(names, takes, strict=True)]
    (folder / "names").write_text("".join(f"{name}\n" for name in names))
    (folder / "texts").write_text("".join(lines))
    return {"cepdir": folder, "ctlfn": folder / "names", "lsnfn": folder / "texts"}


def _read_quantised_weights(path):
    """(senones, streams, Gaussians)"""
    with path.open("rb") as file:
        while length := struct.unpack("<i", file.read(4))[0]:  # the header's strings
            file.read(length)
        gaussians, senones = struct.unpack("<2i", file.read(8))
        powers = np.frombuffer(file.read(), np.uint8).reshape(-1, gaussians, senones)
    return WEIGHT_STEP ** powers.transpose(2, 0, 1).astype(float)


def _write_weights(weights, path):
    sizes = struct.pack("<5I", BYTE_ORDER_MARK, *weights.shape, weights.size)
    path.write_bytes(b"s3\nversion 1.0\nendhdr\n" + sizes + weights.astype("<f4").tobytes())


def _run(*command, **options):
    command += tuple(part for name, value in options.items() for part in (f"-{name}", value))
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{command[0]}: {done.stderr.strip().splitlines()[-1]}")
