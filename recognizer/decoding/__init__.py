"""From features to ranked words: the search, the phone loop and confidence."""
