"""The acoustic network at recognition time: its input, and features that extend the cepstra.

It runs in 8 bits under ONNX Runtime. `training/network` makes it.
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from recognizer.audio.clip import Audio
from recognizer.features.front_end import FrontEnd, FrontEndSettings, design_mel_bank
from recognizer.features.onnx_check import check_graph, with_layer_outputs
from recognizer.features.silence import trim_silence
from recognizer.features.spectrum import with_bass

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
    input_transforms: tuple[np.ndarray, ...] = ()  # a speaker's; each has a column of biases last

    @classmethod
    def design(cls, settings: FrontEndSettings) -> "NetworkFrontEnd":
        import librosa

        bank = librosa.filters.mel(
            sr=settings.rate, n_fft=settings.fft_size, n_mels=NETWORK_FILTERS
        )
        return cls(settings, design_mel_bank(settings), network_bank=bank)

    def power_spectrum(self, audio: Audio) -> np.ndarray:
        """The network would take a voice without any bass for an everyday sound."""
        return with_bass(super().power_spectrum(audio), self.settings.rate)

    def network_input(self, power: np.ndarray) -> np.ndarray:
        """Log-mel (frames, NETWORK_FILTERS) on Whisper's scale, whatever the recording's gain."""
        mel_power = power @ self.network_bank.T
        mel_power /= max(float(mel_power.sum(axis=1).max()), 1e-30)
        log_mel = (np.log10(mel_power + np.float32(3e-8)) + np.float32(5.5)) / 4
        for matrix in self.input_transforms:
            log_mel = log_mel @ matrix[:, :-1].T + matrix[:, -1]
        return log_mel

    def _features(self, power: np.ndarray, mel_power: np.ndarray) -> np.ndarray:
        return np.hstack([super()._features(power, mel_power), self.network_input(power)])

    def trim_silence(self, features: np.ndarray) -> slice:
        return trim_silence(self.decibels(features), _PADDING)

    def decibels(self, features: np.ndarray) -> np.ndarray:
        return _DECIBELS * features[:, -NETWORK_FILTERS:]


@dataclass(frozen=True, eq=False)
class Network:
    graph: np.ndarray = field(repr=False)  # uint8 (bytes,): an ONNX model

    def __call__(self, features: np.ndarray) -> np.ndarray:
        """The front end's cepstra as they are, and the network's outputs in place of its input."""
        cepstra, log_mel = features[:, :-NETWORK_FILTERS], features[:, -NETWORK_FILTERS:]
        return np.hstack([cepstra, self.outputs(log_mel)])

    def with_hidden_layers(self, features: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The same from one run, and its input and layers (frames, n), each normalised."""
        both = self.outputs(features[:, -NETWORK_FILTERS:], layers=True)
        outputs, hidden = np.split(both, [len(self._silence[False])], axis=1)
        return np.hstack([features[:, :-NETWORK_FILTERS], outputs]), hidden

    def outputs(self, log_mel: np.ndarray, *, layers: bool = False) -> np.ndarray:
        """(frames, outputs) from log-mel (frames, filters). Silent ends are not run."""
        heard, silence = trim_silence(_DECIBELS * log_mel, _PADDING), self._silence[layers]
        outputs = np.empty((len(log_mel), len(silence)), np.float32)
        outputs[: heard.start] = outputs[heard.stop :] = silence
        outputs[heard] = self._in_windows(log_mel[heard], layers)
        return outputs

    @cached_property
    def _silence(self) -> dict[bool, np.ndarray]:
        """Its outputs (outputs,) for no sound at all, without and with the layers."""
        nothing = np.full((32, NETWORK_FILTERS), _SILENT_INPUT)
        return {layers: self._run(nothing, layers).mean(axis=0) for layers in (False, True)}

    def _in_windows(self, log_mel: np.ndarray, layers: bool) -> np.ndarray:
        frames = len(log_mel)
        if frames <= _LONGEST:
            return self._run(log_mel, layers)
        parts = []
        for start in range(0, frames, _WINDOW - 2 * _OVERLAP):
            first = min(max(start - _OVERLAP, 0), frames - _WINDOW)
            window = self._run(log_mel[first : first + _WINDOW], layers)
            parts.append(window[start - first :][: _WINDOW - 2 * _OVERLAP])
        return np.concatenate(parts)

    def _run(self, log_mel: np.ndarray, layers: bool) -> np.ndarray:
        rows = np.arange(len(log_mel) + -len(log_mel) % FRAMES_IN_A_STEP)
        padded = log_mel.take(rows, axis=0, mode="clip").astype(np.float32, copy=False)
        try:
            session, names = self._session
            outputs, *inner = session.run(names if layers else names[:1], {"log_mel": padded[None]})
        except (ImportError, ValueError):
            raise
        except Exception as problem:  # ONNX Runtime's errors share no base class
            raise ValueError(f"its network cannot run: {problem}") from problem
        if not layers:
            return outputs[0, : len(log_mel)]
        steps = [padded.reshape(-1, 2, NETWORK_FILTERS).mean(axis=1), *(each[0] for each in inner)]
        hidden = [_normalised(each).repeat(len(rows) // len(each), axis=0) for each in steps]
        return np.hstack([outputs[0], *hidden])[: len(log_mel)]

    @cached_property
    def _session(self) -> tuple[Any, list[str]]:
        """Also the names of its output and of its layers."""
        import onnxruntime  # only a model with a network pays for this import

        check_graph(memoryview(graph := self.graph.tobytes()))
        graph, layers = with_layer_outputs(graph)
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = options.inter_op_num_threads = 1
        options.log_severity_level = 4  # the library prints nothing
        session = onnxruntime.InferenceSession(graph, options, ["CPUExecutionProvider"])
        session.disable_fallback()
        session._model_bytes = None  # a copy of 8 MB, which it keeps to fall back on
        return session, [session.get_outputs()[0].name, *layers]

    def __reduce__(self) -> tuple:
        return Network, (self.graph,)


def _normalised(layer: np.ndarray) -> np.ndarray:
    """Each row (steps, n) with a mean of 0 and a variance of 1."""
    centred = layer - layer.mean(axis=1, keepdims=True)
    deviations = np.sqrt(np.einsum("ij,ij->i", centred, centred) / layer.shape[1])
    return centred / (deviations[:, None] + np.float32(1e-3))
