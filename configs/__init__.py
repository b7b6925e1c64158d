"""Bundled YAML: adapters, training recipes and experiments."""
