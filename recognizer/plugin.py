"""All that an adapter may build on. The bundled adapters import nothing else of the engine.

These names are public, and described in docs/write-an-adapter.md.
"""

from recognizer.adaptation.adaptations import (
    FeatureTransform,
    MeanShifts,
    MeanTransform,
    SpeakerPoint,
    Steps,
    VarianceScales,
)
from recognizer.adaptation.adapter import Adaptation, Adapter
from recognizer.adaptation.background import Background, background_of, cluster
from recognizer.adaptation.enrollment import Enrollment, SpokenWord
from recognizer.adaptation.flat_start import flat_start
from recognizer.adaptation.spaces import find_space
from recognizer.adaptation.training_speakers import read_speakers
from recognizer.adaptation.word_models import InputTransform, WordModels
from recognizer.errors import (
    ConfigError,
    EnrollmentError,
    NoSpeakerSpaceError,
    TooLittleSpeechError,
)
from recognizer.estimation.priors import AdapterWithPrior
from recognizer.estimation.regression_tree import RegressionAdapter, Solver
from recognizer.estimation.shared_blocks import shared_block_solver
from recognizer.estimation.solving import caution, solve
from recognizer.files.settings import require
from recognizer.hmm.contexts import SILENCE
from recognizer.hmm.feature_transforms import (
    feature_equations,
    feature_prior,
    fit_feature_transform,
)
from recognizer.hmm.gaussians import Gaussians, Scorer
from recognizer.hmm.model import AcousticModel
from recognizer.hmm.regression import RowEquations, StateEvidence, tied_shifts, weighted_scatter
from recognizer.hmm.speaker_space import SpeakerSpace, merge, principal_axes
from recognizer.lexicon.word import Word

__all__ = [
    "AcousticModel",
    "Adaptation",
    "Adapter",
    "AdapterWithPrior",
    "Background",
    "ConfigError",
    "Enrollment",
    "EnrollmentError",
    "FeatureTransform",
    "Gaussians",
    "InputTransform",
    "MeanShifts",
    "MeanTransform",
    "NoSpeakerSpaceError",
    "RegressionAdapter",
    "RowEquations",
    "SILENCE",
    "Scorer",
    "Solver",
    "SpeakerPoint",
    "SpeakerSpace",
    "SpokenWord",
    "StateEvidence",
    "Steps",
    "TooLittleSpeechError",
    "VarianceScales",
    "Word",
    "WordModels",
    "background_of",
    "caution",
    "cluster",
    "feature_equations",
    "feature_prior",
    "find_space",
    "fit_feature_transform",
    "flat_start",
    "merge",
    "principal_axes",
    "read_speakers",
    "require",
    "shared_block_solver",
    "solve",
    "tied_shifts",
    "weighted_scatter",
]
