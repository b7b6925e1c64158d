"""The acoustic model: its topology, its feature streams, their densities and statistics."""
