"""From samples to mel-cepstral feature vectors."""
