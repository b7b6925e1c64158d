"""The plugin interface: an `Adapter` turns an `Enrollment` into an `Adaptation`."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import fields
from typing import Any, ClassVar

import numpy as np

from recognizer.adaptation.enrollment import Enrollment
from recognizer.hmm.model import AcousticModel


class Adaptation(ABC):
    """What an adapter learnt of a speaker: a frozen dataclass that can change a model.

    Its fields may be arrays, numbers, text, None, other adaptations, or tuples of those. That is
    all it takes to be stored in a speaker file.
    """

    kinds: ClassVar[dict[str, type["Adaptation"]]] = {}

    def __init_subclass__(cls) -> None:
        Adaptation.kinds[cls.kind()] = cls

    @classmethod
    def kind(cls) -> str:
        """The name in stored files. It leaves out the module, which may then be moved."""
        return f"{cls.__module__.partition('.')[0]}.{cls.__name__}"

    @abstractmethod
    def apply(self, model: AcousticModel) -> AcousticModel:
        """A new model, with the densities or the feature maps changed."""

    @property
    @abstractmethod
    def parameter_count(self) -> int:
        """How many numbers were estimated from the enrollment."""

    def likelihood_gain(self, model: AcousticModel, enrollment: Enrollment) -> float:
        """How much likelier the enrollment has become, in nats a frame."""
        return enrollment.log_likelihood(self.apply(model)) - enrollment.log_likelihood(model)


class Adapter(ABC):
    """An adaptation method: a frozen dataclass of its settings, which YAML names and sets.

    A field whose metadata has `path` set holds a file name, relative to the YAML file.
    """

    adds_words: ClassVar[bool] = False  # whether it gives `WordModels`, and so can learn sounds

    @abstractmethod
    def adapt(self, model: AcousticModel, enrollment: Enrollment) -> Adaptation:
        """Learn the speaker. The model must be left as it is."""


def pack(value: Any, arrays: dict[str, np.ndarray]) -> Any:
    """An adaptation as JSON. Its arrays are added to `arrays`, and named in the JSON."""
    if isinstance(value, Adaptation):
        names = [field.name for field in fields(value)]  # type: ignore[arg-type]
        packed = {name: pack(getattr(value, name), arrays) for name in names}
        return {"kind": value.kind(), "fields": packed}
    if isinstance(value, np.ndarray):
        name = f"adaptation.{len(arrays)}"
        arrays[name] = value
        return {"array": name}
    if isinstance(value, tuple):
        return [pack(item, arrays) for item in value]
    if value is None or isinstance(value, int | float | str | np.generic):
        return value
    raise ValueError(f"an adaptation cannot hold a {type(value).__name__}")


def unpack(packed: Any, arrays: Mapping[str, np.ndarray]) -> Any:
    """The inverse of `pack`. It builds only subclasses of `Adaptation` that are loaded already."""
    match packed:
        case {"array": name}:
            return arrays[name]
        case {"kind": kind, "fields": values}:
            values = {name: unpack(value, arrays) for name, value in values.items()}
            return Adaptation.kinds[kind](**values)
        case list():
            return tuple(unpack(item, arrays) for item in packed)
    return packed
