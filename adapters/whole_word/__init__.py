"""Whole-word models. Read `adapter` first.

1. Each take is divided evenly among its word's states, one for every 60 ms. Copies of it get
   another tempo, tilt, room, noise and talk (`takes`).
2. A state is the mean of its frames in the network's input and layers, or without a network in
   three frames of cepstra. All share one shrunk covariance (`discriminant`). Further states model
   the speaker's room, and a bundled background of speech and sounds.
3. Each take is aligned again by chains that were estimated without it. Its *fit* is the mean cosine
   of the worst third of the states, plus the frames' lead over the room and the background.
4. A clip is as likely as not to be the word at about half of those takes' usual fit.

The chain's weight beside the phone models follows how often each accepts held-out takes: about 0.25
for a word that is said as spelt, 0.9 for a taught one, and 1 for a sound.
"""

from recognizer.adapters.whole_word.adapter import WholeWord

__all__ = ["WholeWord"]
