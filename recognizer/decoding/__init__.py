"""From a clip to a hypothesis, its confidence and the result."""
