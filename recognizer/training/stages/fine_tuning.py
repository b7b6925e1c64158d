"""The `network` stage: a pretrained encoder learns features that tell our tied states apart.

The Gaussians then score the cepstra and those features together, a *tandem* system: Hermansky,
Ellis and Sharma (2000), "Tandem connectionist feature extraction for conventional HMM systems".
"""

from dataclasses import dataclass, field, replace

import numpy as np

from recognizer.features.front_end import FrontEndSettings
from recognizer.features.network import Network, NetworkFrontEnd
from recognizer.files.settings import require
from recognizer.hmm.gaussians import Gaussians
from recognizer.hmm.model_file import load_model
from recognizer.hmm.streams import NetworkStream
from recognizer.training.aligned import HOP, load_aligned
from recognizer.training.augmentation.disturbances import Disturbances
from recognizer.training.augmentation.noises import load_sounds
from recognizer.training.augmentation.scenes import Scenes
from recognizer.training.pytorch import require_pytorch, side_by_side, using_pytorch
from recognizer.training.stage import Checkpoint, Stage, Workshop

# Whisper's frames. The cepstra keep to the telephone band, so they hold for any recording.
FRONT_END = FrontEndSettings(window_ms=25, filters=24, cepstra=12, upper_cepstra=0)
_SHARDS_IN_A_ROUND = 600  # each is an open file
_SCENES_FOR_THE_VARIANCE = 200


@dataclass(frozen=True)
class FineTuning(Stage):
    """Each round is checkpointed. A last step puts the network into the model.

    Its loss is on frames. One on whole words against their rivals does worse, and averaged weights
    and labels from an earlier network gain nothing.
    """

    encoder: str = "openai/whisper-tiny"  # a name on Hugging Face, or a folder
    layers: int = 4  # of the encoder's
    fine_layers: int = 1  # of those, which keep its frame rate; the others run at half
    outputs: int = 48
    rounds: int = 20
    updates: int = 250  # in a round, at most
    batches: int = 1  # of 18 s of scenes, in an update; each has a thread, if there are cores
    passes: float = 5.0  # over the corpus, at most: a small one would be learnt by heart
    learning_rate: float = 4e-4  # of the pretrained layers, which forget if it is too high
    output_factor: float = 8.0  # times that rate, for the new output layers and the centres
    # Folders' names, and the share of the scenes that the recordings under each must get.
    shares: dict[str, float] = field(default_factory=dict)
    disturbances: Disturbances = field(default_factory=Disturbances)

    def __post_init__(self) -> None:
        require(0 <= self.fine_layers <= self.layers, "fine_layers must be from 0 to layers")
        require(1 <= self.outputs <= 256, "outputs must be from 1 to 256")
        require(min(self.rounds, self.updates) >= 1, "rounds and updates must be at least 1")
        require(1 <= self.batches <= 64, "batches must be from 1 to 64")
        require(self.passes > 0, "passes must be above 0")
        require(0 < self.learning_rate <= 0.01, "learning_rate must be above 0 and at most 0.01")
        require(0 < self.output_factor <= 100, "output_factor must be above 0 and at most 100")
        require(
            all(share > 0 for share in self.shares.values()) and sum(self.shares.values()) < 1,
            "shares must be above 0, and add up to less than 1",
        )

    @property
    def steps(self) -> int:
        return self.rounds + 1

    def check_tools(self) -> None:
        require_pytorch("network")
        from recognizer.training.network.pretrained import pretrained_encoder

        pretrained_encoder(self.encoder, self.layers, self.fine_layers, self.outputs)

    def step(self, number: int, before: Checkpoint, workshop: Workshop) -> Checkpoint:
        from recognizer.training.network.descent import BATCH_FRAMES, EncoderTrainer, batches
        from recognizer.training.network.export import exported
        from recognizer.training.network.pretrained import pretrained_encoder

        shards, tree = before.require_aligned("network"), before.model.tree
        every = 1 + len(shards) // _SHARDS_IN_A_ROUND
        recordings = [one for path in shards[number % every :: every] for one in load_aligned(path)]
        scenes = Scenes(recordings, load_sounds(workshop.sounds), tree, self.shares)
        front_end = NetworkFrontEnd.design(FRONT_END)
        frames = every * sum(len(recording.samples) for recording in recordings) / HOP
        allowed = self.passes * frames / (self.rounds * self.batches * BATCH_FRAMES)
        updates = int(np.clip(allowed, 1, self.updates))

        with using_pytorch(workshop.workers):
            encoder = pretrained_encoder(self.encoder, self.layers, self.fine_layers, self.outputs)
            trainer = EncoderTrainer(encoder, tree, self.output_factor)
            if number:
                trainer.load(workshop.folder / f"round-{number}")
                (workshop.folder / f"round-{number - 1}").unlink(missing_ok=True)
            if number == self.rounds:
                centres = trainer.centres.means().detach().numpy()
                stream = self._stream(front_end, exported(encoder), centres, scenes, before)
                model = before.model.with_streams([stream])
                return replace(before, model=model, shards=(), summary="stored it in 8 bits")
            randoms = np.random.default_rng(number).spawn(self.batches)
            sources = [batches(scenes, self.disturbances, front_end, each) for each in randoms]
            losses = []
            with side_by_side(self.batches) as threads:
                for n in workshop.progress(iter(range(updates)), updates):
                    progress = (number + (n + 0.5) / updates) / self.rounds
                    fresh = list(threads.map(next, sources))
                    losses.append(trainer.learn(fresh, threads, self.learning_rate, progress))
            trainer.save(workshop.folder / f"round-{number + 1}")
        return replace(before, summary=f"loss {np.mean(losses):.3f} a frame")

    def _stream(
        self,
        front_end: NetworkFrontEnd,
        network: Network,
        centres: np.ndarray,
        scenes: Scenes,
        before: Checkpoint,
    ) -> NetworkStream:
        """The centres (states, outputs) that the network was trained against, after flat cepstra.

        All the states share one variance, until Baum-Welch has seen them.
        """
        random, residuals = np.random.default_rng(0), []
        means = np.hstack([np.zeros((len(centres), front_end.dimensions), np.float32), centres])
        for _ in range(_SCENES_FOR_THE_VARIANCE):
            conditions = scenes.conditions(self.disturbances, random)
            power, states = scenes.phrase(random).heard(conditions, front_end.settings, random)
            residuals.append(network(front_end.features_of_power(power)) - means[states])
        joined = np.concatenate(residuals)
        variances = np.tile(joined.var(axis=0), (len(means), 1))
        return NetworkStream(
            front_end=front_end,
            network=network,
            occupancy=before.model.occupancy,
            gaussians=Gaussians.single(means + joined.mean(axis=0), variances),
            decorrelation=np.eye(means.shape[1], dtype=np.float32),
            centre_offsets=np.zeros_like(means),
            calibration=load_model().calibration,  # a network's, until `calibrate` fits its own
        )
