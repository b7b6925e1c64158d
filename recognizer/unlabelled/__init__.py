"""Unsupervised adaptation: the recogniser labels the recordings itself."""
