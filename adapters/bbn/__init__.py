"""BBN spectral mapping."""
