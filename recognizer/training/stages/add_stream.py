"""The `add-stream` stage: another model with the same tied states becomes a further stream."""

from dataclasses import dataclass, replace

from recognizer.errors import ConfigError
from recognizer.files.settings import require
from recognizer.hmm.model_file import load_model, share_states
from recognizer.training.stage import Checkpoint, Stage, Workshop


@dataclass(frozen=True)
class AddStream(Stage):
    """Put it last. `model` is a bundled name or a file: usually the recipe's `start`."""

    model: str = "small"
    weight: float = 0.2  # its share; the streams before it have the rest
    link: bool = False  # store only the name of a bundled model

    def __post_init__(self) -> None:
        require(0 < self.weight < 1, "weight must be between 0 and 1")
        require(not self.link or self.model in ("small", "plain"), "link needs small or plain")

    def check_tools(self) -> None:
        load_model(self.model)

    def step(self, number: int, before: Checkpoint, workshop: Workshop) -> Checkpoint:
        own, other = before.model, load_model(self.model)
        has_same_hop = own.front_end.frame_seconds == other.front_end.frame_seconds
        if not (share_states(own, other) and has_same_hop):
            raise ConfigError(f"add-stream: {other.name} has other tied states, or another hop")
        streams = [replace(s, weight=s.weight * (1 - self.weight)) for s in own.feature_streams]
        added = replace(other.first_stream, weight=self.weight, stored_in=self.model * self.link)
        model = own.with_streams([*streams, added])
        return before.with_model(model, f"added {other.name}")
