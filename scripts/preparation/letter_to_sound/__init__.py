"""Making the bundled letter-to-sound model, which the package only runs."""
