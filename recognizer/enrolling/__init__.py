"""From a speaker's labelled recordings to a `Speaker`, and again for another model."""
