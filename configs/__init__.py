"""Bundled YAML: adapters, training recipes and experiments."""

from pathlib import Path

FOLDER = Path(__file__).parent
