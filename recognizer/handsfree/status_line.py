"""A line on the terminal that shows that the microphone hears, and in which mode."""

import logging
import math
import os
import sys
import time
from typing import Any

import numpy as np

_WIDTH, _RANGE_DB = 20, 70.0
_SECONDS = 0.1  # between two drawings


class StatusLine(logging.Filter):
    """As a filter of a log handler, it makes way for each message."""

    def __init__(self) -> None:
        super().__init__()
        # A copy, since standard error is silenced while a microphone is open.
        self._terminal = os.dup(2) if sys.stderr and sys.stderr.isatty() else None
        self._drawn, self._next_drawing, self._peak = 0, 0.0, 0.0

    def show(self, chunk: Any, state: str) -> None:
        """`chunk` is what a stream is fed."""
        if self._terminal is None:
            return
        if isinstance(chunk, bytes):
            chunk = np.frombuffer(chunk, "<i2", len(chunk) // 2) / 32768
        self._peak = max(self._peak, float(np.abs(chunk).max(initial=0)))
        if time.monotonic() < self._next_drawing:
            return
        decibels = 20 * math.log10(min(self._peak, 1) + 1e-10)
        bars = max(round(_WIDTH * (1 + decibels / _RANGE_DB)), 0)
        level = f"{decibels:4.0f} dB" if self._peak else "silent "
        self._draw(f"[{'#' * bars:<{_WIDTH}}] {level}  {state[:40]}")
        self._next_drawing, self._peak = time.monotonic() + _SECONDS, 0.0

    def clear(self) -> None:
        if self._drawn:
            self._draw("")

    def close(self) -> None:
        self.clear()
        if self._terminal is not None:
            os.close(self._terminal)
        self._terminal = None

    def filter(self, record: logging.LogRecord) -> bool:
        self.clear()
        return True

    def _draw(self, text: str) -> None:
        if self._terminal is not None:
            os.write(self._terminal, f"\r{text:<{self._drawn}}\r".encode())
        self._drawn = len(text)
