"""Data augmentation: other voices, rooms, noises and microphones."""
