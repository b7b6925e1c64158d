"""A clip as the streams observe it. Each costly step is taken once, when it is first needed."""

from collections.abc import Hashable

import numpy as np

from recognizer.audio.clip import Audio, Segment
from recognizer.features.front_end import FrontEnd
from recognizer.hmm.streams import ALL_FRAMES, FeatureStream

Analysis = tuple[np.ndarray, bool]  # features (frames, n), and whether they are narrowband


class ObservedClip:
    """Adapted streams share its work with the unadapted, unless they change the front end."""

    def __init__(
        self, audio: Audio | None, analyses: dict[FrontEnd | None, Analysis] | None = None
    ) -> None:
        """Without audio, the one analysis that is given serves every front end."""
        self.audio, self._analyses, self._least_frames = audio, analyses or {}, 0
        self._extracted: dict[Hashable, np.ndarray] = {}
        self.background_db = -np.inf
        self._hidden: dict[Hashable, np.ndarray] = {}
        self._stretched: dict[int, ObservedClip] = {}

    @classmethod
    def of(cls, segment: Segment) -> "ObservedClip":
        clip = cls(segment.audio)
        clip.background_db = segment.background_db
        return clip

    def analysis(self, front_end: FrontEnd) -> Analysis:
        if front_end not in self._analyses:
            given = next(iter(self._analyses.values()), None)
            self._analyses[front_end] = front_end.analyse(self.audio) if self.audio else given  # type: ignore[assignment]
        features, narrowband = self._analyses[front_end]
        if len(features) < (frames := self._least_frames):
            features = features[np.arange(frames) * len(features) // frames]
        return features, narrowband

    def features(self, stream: FeatureStream) -> np.ndarray:
        return self.analysis(stream.front_end)[0]

    def extracted(self, stream: FeatureStream, frames: slice = ALL_FRAMES) -> np.ndarray:
        if (key := (stream.front_end, stream.extractor)) not in self._extracted:
            if stream.word_models:  # they will ask for the layers
                self.hidden_layers(stream)
                return self._extracted[key][frames]
            if stream.extracts_parts and frames != ALL_FRAMES:
                return stream.extract(*self.analysis(stream.front_end), frames)
            self._extracted[key] = stream.extract(*self.analysis(stream.front_end))
        return self._extracted[key][frames]

    def hidden_layers(self, stream: FeatureStream) -> np.ndarray:
        if (key := (stream.front_end, stream.extractor)) not in self._hidden:
            both = stream.extract_with_layers(*self.analysis(stream.front_end))
            self._extracted[key], self._hidden[key] = both
        return self._hidden[key]

    def restore(self, stream: FeatureStream, extracted: np.ndarray) -> None:
        """Take what `extracted` gave in another process."""
        self._extracted[stream.front_end, stream.extractor] = extracted

    def observations(self, stream: FeatureStream, frames: slice = ALL_FRAMES) -> np.ndarray:
        """(frames, n), in the band that was heard."""
        return stream.transform(self.extracted(stream, frames), self.analysis(stream.front_end)[1])

    def stretched(self, stream: FeatureStream, frames: int) -> "ObservedClip":
        """With frames repeated, if it has fewer than these."""
        if len(self.features(stream)) >= frames:
            return self
        if frames not in self._stretched:
            self._stretched[frames] = ObservedClip(self.audio, self._analyses)
            self._stretched[frames]._least_frames = frames
        return self._stretched[frames]
