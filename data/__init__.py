"""The bundled model, dictionary and demo recordings. CREDITS.md names their sources."""

from pathlib import Path

FOLDER = Path(__file__).parent
