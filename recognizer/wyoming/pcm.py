"""A client's audio: signed little-endian PCM, in chunks that may end anywhere."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from recognizer.audio.clip import check_channels, checked_rate
from recognizer.errors import IsowordError


class ClientError(IsowordError):
    """A client that breaks the protocol or a limit, and is cut off."""


@dataclass(frozen=True)
class Pcm:
    rate: int
    width: int  # bytes
    channels: int
    _odd_bytes: bytearray = field(default_factory=bytearray, compare=False)

    @classmethod
    def of(cls, data: dict[str, Any]) -> "Pcm":
        rate, width, channels = (data.get(name, "") for name in ("rate", "width", "channels"))
        if not (type(width) is int and 1 <= width <= 4 and type(channels) is int):
            raise ClientError(
                "audio needs a rate, a width of 1 to 4 bytes, and a number of channels"
            )
        check_channels(channels, "audio")
        return cls(checked_rate(rate, "audio"), width, channels)

    def samples(self, chunk: bytes) -> np.ndarray:
        """The frames that this chunk completes, as float32 (n, channels)."""
        sound, width = bytes(self._odd_bytes) + chunk, self.width
        whole = len(sound) - len(sound) % (width * self.channels)
        self._odd_bytes[:] = sound[whole:]
        padded = np.zeros((whole // width, 4), np.uint8)
        padded[:, 4 - width :] = np.frombuffer(sound[:whole], np.uint8).reshape(-1, width)
        return padded.view("<i4").reshape(-1, self.channels).astype(np.float32) / 2**31
