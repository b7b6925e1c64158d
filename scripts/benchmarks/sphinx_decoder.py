"""PocketSphinx with its US English model, as a peer. Needs the `benchmark` extra."""

from collections import Counter

import pocketsphinx
from scipy.signal import resample_poly

from recognizer.search.word_graph import END, START

WIDE_BEAMS = {"beam": 1e-100, "pbeam": 1e-100, "wbeam": 1e-80}  # the default ones lose words


class Sphinx:
    def __init__(self, **settings):
        self.decoder = pocketsphinx.Decoder(lm=None, bestpath=False, loglevel="FATAL", **settings)

    def listen_for(self, words):
        grammar = f"#JSGF V1.0; grammar words; public <word> = {' | '.join(words)};"
        self.decoder.add_jsgf_string("words", grammar)
        self.decoder.activate_search("words")

    def follow(self, arcs):
        """Listen for a grammar's sentences. An arc is its source, its target, and a word or ""."""
        ways_out = Counter(source for source, _, _ in arcs)
        moves = [(a, b, 1 / ways_out[a], *word.lower().split()) for a, b, word in arcs]
        self.decoder.add_fsg("sentences", self.decoder.create_fsg("sentences", START, END, moves))
        self.decoder.activate_search("sentences")

    def recognize(self, samples):
        """The text, or None. `samples` come from `pcm`."""
        self.decoder.start_utt()
        self.decoder.process_raw(samples, full_utt=True)
        self.decoder.end_utt()
        return getattr(self.decoder.hyp(), "hypstr", None)


def pcm(audio):
    """Our own resampler leaves nothing above a narrow band, which costs it 4 points on digits."""
    samples = resample_poly(audio.samples, 16000, audio.rate)
    return (samples.clip(-1, 1) * 32767).astype("<i2").tobytes()
