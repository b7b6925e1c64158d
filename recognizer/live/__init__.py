"""Finding speech in a stream or a long recording, for the decoder to name."""
