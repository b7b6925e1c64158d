"""Whole-word models. Read `adapter` first."""

from recognizer.adapters.whole_word.adapter import WholeWord

__all__ = ["WholeWord"]
