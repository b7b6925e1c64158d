"""The acoustic network at recognition time: its input, and features that extend the cepstra.

It runs in 8 bits under ONNX Runtime. `training/network` makes it.
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from recognizer.features.front_end import FrontEnd, FrontEndSettings, design_mel_bank
from recognizer.features.onnx_check import check_graph
from recognizer.features.silence import trim_silence

NETWORK_FILTERS = 80  # as Whisper has
_SILENT_INPUT = -0.5057  # at its floor
_DECIBELS = 40.0  # in one unit of the input
_PADDING = 10  # frames of silence that it hears at each end; 6 lose a point on trimmed digits
FRAMES_IN_A_STEP = 4  # its upper layers see one vector for this many frames
# It has learnt from a second or two at a time, so anything longer is heard in windows.
_LONGEST, _WINDOW, _OVERLAP = 200, 160, 24  # frames


@dataclass(frozen=True, eq=False, kw_only=True)
class NetworkFrontEnd(FrontEnd):
    """After the cepstra comes the network's input: a finer log-mel spectrum of the whole band."""

    network_bank: np.ndarray  # (NETWORK_FILTERS, bins)

    @classmethod
    def design(cls, settings: FrontEndSettings) -> "NetworkFrontEnd":
        import librosa

        bank = librosa.filters.mel(
            sr=settings.rate, n_fft=settings.fft_size, n_mels=NETWORK_FILTERS
        )
        return cls(settings, design_mel_bank(settings), network_bank=bank)

    def network_input(self, power: np.ndarray) -> np.ndarray:
        """Log-mel (frames, NETWORK_FILTERS) on Whisper's scale, whatever the recording's gain."""
        mel_power = power @ self.network_bank.T
        mel_power /= max(float(mel_power.sum(axis=1).max()), 1e-30)
        return (np.log10(mel_power + np.float32(3e-8)) + np.float32(5.5)) / 4

    def _features(self, power: np.ndarray, mel_power: np.ndarray) -> np.ndarray:
        return np.hstack([super()._features(power, mel_power), self.network_input(power)])

    def trim_silence(self, features: np.ndarray) -> slice:
        return trim_silence(_DECIBELS * features[:, -NETWORK_FILTERS:], _PADDING)


@dataclass(frozen=True, eq=False)
class Network:
    graph: np.ndarray = field(repr=False)  # uint8 (bytes,): an ONNX model

    def __call__(self, features: np.ndarray) -> np.ndarray:
        """The front end's cepstra as they are, and the network's outputs in place of its input."""
        cepstra, log_mel = features[:, :-NETWORK_FILTERS], features[:, -NETWORK_FILTERS:]
        return np.hstack([cepstra, self.outputs(log_mel)])

    def outputs(self, log_mel: np.ndarray) -> np.ndarray:
        """(frames, outputs) from log-mel (frames, filters). Silent ends are not run."""
        heard = trim_silence(_DECIBELS * log_mel, _PADDING)
        outputs = np.tile(self._silence, (len(log_mel), 1))
        outputs[heard] = self._in_windows(log_mel[heard])
        return outputs

    @cached_property
    def _silence(self) -> np.ndarray:
        """Its outputs (outputs,) for no sound at all."""
        return self._run(np.full((32, NETWORK_FILTERS), _SILENT_INPUT)).mean(axis=0)

    def _in_windows(self, log_mel: np.ndarray) -> np.ndarray:
        frames = len(log_mel)
        if frames <= _LONGEST:
            return self._run(log_mel)
        parts = []
        for start in range(0, frames, _WINDOW - 2 * _OVERLAP):
            first = min(max(start - _OVERLAP, 0), frames - _WINDOW)
            window = self._run(log_mel[first : first + _WINDOW])
            parts.append(window[start - first :][: _WINDOW - 2 * _OVERLAP])
        return np.concatenate(parts)

    def _run(self, log_mel: np.ndarray) -> np.ndarray:
        rows = np.arange(len(log_mel) + -len(log_mel) % FRAMES_IN_A_STEP)
        padded = log_mel.take(rows, axis=0, mode="clip").astype(np.float32, copy=False)
        try:
            return self._session.run(None, {"log_mel": padded[None]})[0][0, : len(log_mel)]
        except (ImportError, ValueError):
            raise
        except Exception as problem:  # ONNX Runtime's errors share no base class
            raise ValueError(f"its network cannot run: {problem}") from problem

    @cached_property
    def _session(self) -> Any:
        import onnxruntime  # only a model with a network pays for this import

        check_graph(memoryview(graph := self.graph.tobytes()))
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = options.inter_op_num_threads = 1
        options.log_severity_level = 4  # the library prints nothing
        return onnxruntime.InferenceSession(graph, options, ["CPUExecutionProvider"])

    def __reduce__(self) -> tuple:
        return Network, (self.graph,)
