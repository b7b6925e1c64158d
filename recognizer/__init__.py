"""isoword: an offline recogniser for isolated words that learns a voice from a few."""
