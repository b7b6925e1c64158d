"""The bundled model, dictionary and demo recordings. CREDITS.md names their sources."""
