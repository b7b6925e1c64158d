"""BBN's speaker adaptation: speech normalisation and probabilistic spectral mapping.

Kubala, Schwartz and Barry (1989), "Speaker adaptation using multiple reference speakers". Section
numbers in this package are that paper's. Start reading at `adapter.py`.
"""

from recognizer.adapters.bbn.adapter import Bbn

__all__ = ["Bbn"]
