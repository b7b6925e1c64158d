"""BBN's speaker adaptation: speech normalisation and probabilistic spectral mapping.

Kubala, Schwartz and Barry (1989), "Speaker adaptation using multiple reference speakers". Section
numbers in this package are that paper's. Start reading at `adapter.py`.

A *reference* speaker has a model, and says the words that the *target* enrolls. `matching` pairs
their frames, `normalisation` moves the target's toward the reference's, and `mapping` turns the
reference's discrete densities into the target's.

The paper has 30 minutes from a reference and two from a target. With seconds, we depart from it:

- The model can say any word: its means along the target's states, at the target's pace. In the
  mapping's counts, such a frame stands for its state's whole density.
- Densities are derived from the Gaussians and backed off to them, as few states are ever heard.
  Recordings are labelled once, with no further Baum-Welch passes.
- One set of codebooks, drawn from the model, serves all references, since it covers every sound.
- Everyone is normalised to one prototype, however the references are combined: averaged models
  need one space, and the confidence scores the normalised frames with the Gaussians.
- There are priors, smoothly blended shifts, fuzzy quantisation and split streams. See `settings`.
- `best` is chosen by the enrollment's likelihood. The paper takes test accuracy, as an upper bound.
- Conditioning serves the matching alone, on the telephone band, which every clip has. Deltas and
  accelerations are weighted as their cepstra are.
- Densities have a floor, so that no stray frame rules a word out. Their logarithms are scaled up to
  the size of the Gaussians' differences, which the confidence expects.

The speaker file holds the shifts, the target's codebooks and the mapped densities, so only
enrolling again needs the references' recordings. The reported gain is over the discrete baseline.
"""

from recognizer.adapters.bbn.adapter import Bbn

__all__ = ["Bbn"]
