"""Word lists and their pronunciations."""
