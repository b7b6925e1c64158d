"""The adapter interface, enrollment and speaker files."""
