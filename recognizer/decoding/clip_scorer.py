"""One clip as a search and its confidence read it: trimmed, and observed by each stream."""

import numpy as np

from recognizer.hmm.model import AcousticModel
from recognizer.hmm.observed_clip import ObservedClip
from recognizer.hmm.rough_scores import RoughScores
from recognizer.hmm.scores import Scores
from recognizer.hmm.streams import ALL_FRAMES, FeatureStream

_SHORT_CLIP_FRAMES = 24  # a tightly trimmed clip is stretched to this, so that its word fits


class ClipScorer:
    """With `trim`, it leaves out a clip's silent ends."""

    def __init__(
        self, model: AcousticModel, clip: ObservedClip, *, least_frames: int = 0, trim: bool = False
    ) -> None:
        first, least_frames = model.first_stream, max(least_frames, _SHORT_CLIP_FRAMES)
        self.model, self.clip = model, clip.stretched(first, least_frames)
        features = self.clip.features(first)
        self.frames, self.padding = ALL_FRAMES, (0, 0)
        kept = first.front_end.trim_silence(features) if trim else ALL_FRAMES
        if least_frames <= len(features[kept]) < len(features):
            self.frames, self.padding = kept, (kept.start, len(features) - kept.stop)
        self.weights = {first: 1.0}  # of the streams that have been asked
        self._observations: dict[FeatureStream, np.ndarray] = {}
        self._rough: dict[FeatureStream, RoughScores] = {}

    def observations(self, stream: FeatureStream) -> np.ndarray:
        if stream not in self._observations:
            self._observations[stream] = self.clip.observations(stream, self.frames)
        return self._observations[stream]

    def rough(self, stream: FeatureStream) -> RoughScores:
        if stream not in self._rough:
            self._rough[stream] = stream.rough_scorer(self.observations(stream))
        return self._rough[stream]

    def by_first_stream(self, states: np.ndarray) -> Scores:
        return self.model.first_stream.score(self.observations(self.model.first_stream), states)
