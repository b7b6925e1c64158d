"""Scoring, sweeps and their reports."""
