"""A client's audio: signed little-endian PCM, in chunks that may end anywhere."""

from dataclasses import dataclass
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

    @classmethod
    def of(cls, data: dict[str, Any]) -> "Pcm":
        rate, width, channels = (data.get(name, "") for name in ("rate", "width", "channels"))
        if not (type(width) is int and 1 <= width <= 4 and type(channels) is int):
            raise ClientError(
                "audio needs a rate, a width of 1 to 4 bytes, and a number of channels"
            )
        check_channels(channels, "audio")
        return cls(checked_rate(rate, "audio"), width, channels)

    @property
    def frame_bytes(self) -> int:
        return self.width * self.channels

    def take_samples(self, sound: bytearray) -> np.ndarray:
        """Remove the whole frames, as float32 (n, channels)."""
        whole, width = len(sound) - len(sound) % self.frame_bytes, self.width
        padded = np.zeros((whole // width, 4), np.uint8)
        padded[:, 4 - width :] = np.frombuffer(sound[:whole], np.uint8).reshape(-1, width)
        del sound[:whole]
        return padded.view("<i4").reshape(-1, self.channels).astype(np.float32) / 2**31
