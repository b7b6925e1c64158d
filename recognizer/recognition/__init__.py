"""From a recording to a word, a confidence and the runners-up."""
