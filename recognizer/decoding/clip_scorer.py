"""One clip as the first stream scores it: the search and the confidence share that work."""

from functools import cached_property

import numpy as np

from recognizer.hmm.model import AcousticModel
from recognizer.hmm.observed_clip import ObservedClip
from recognizer.hmm.rough_scores import RoughScores
from recognizer.hmm.scores import Scores
from recognizer.hmm.streams import ALL_FRAMES

_SHORT_CLIP_FRAMES = 24  # a tightly trimmed clip is stretched to this, so that its word fits


class ClipScorer:
    """With `trim`, it leaves out a clip's silent ends."""

    def __init__(
        self, model: AcousticModel, clip: ObservedClip, *, least_frames: int = 0, trim: bool = False
    ) -> None:
        first, least_frames = model.first_stream, max(least_frames, _SHORT_CLIP_FRAMES)
        self.model, self.stream, self.clip = model, first, clip.stretched(first, least_frames)
        features = self.clip.features(first)
        self.frames, self.padding = ALL_FRAMES, (0, 0)
        kept = first.front_end.trim_silence(features) if trim else ALL_FRAMES
        if least_frames <= len(features[kept]) < len(features):
            self.frames, self.padding = kept, (kept.start, len(features) - kept.stop)
        self.observations = self.clip.observations(first, self.frames)

    @cached_property
    def rough(self) -> RoughScores:
        return self.stream.rough_scorer(self.observations)

    def exact(self, states: np.ndarray | None = None) -> Scores:
        """Of these tied states, or of all."""
        return self.stream.score(self.observations, states)
