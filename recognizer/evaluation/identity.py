"""Digests of all that a result depends on, so that a resumed sweep picks up nothing stale."""

import inspect
import os
from pathlib import Path
from typing import Any
from uuid import uuid4

import recognizer
from recognizer.adaptation.adapter import Adapter
from recognizer.adaptation.config import Chain, OnStream
from recognizer.files.identity import code_in, digest, file_identity

_ENGINE = (
    *("adaptation", "audio", "decoding", "enrolling", "estimation", "features", "hmm", "live"),
    *("search", "sentences", "unlabelled", "verification"),
)


def engine_identity() -> str:
    package = Path(recognizer.__file__).parent
    return digest(recognizer.__version__, [code_in(package / name) for name in _ENGINE])


def adapter_identity(adapter: Adapter) -> str:
    """Its settings, the files that they name, and its code, which a researcher may be editing."""
    if isinstance(adapter, Chain):
        return digest([adapter_identity(stage) for stage in adapter.stages], adapter.weigh_streams)
    if isinstance(adapter, OnStream):
        return digest(adapter_identity(adapter.adapter), adapter.stream)
    values = [v for each in vars(adapter).values() for v in _as_tuple(each)]
    files = [file_identity(v) for v in values if isinstance(v, str) and (os.sep in v or "/" in v)]
    source = getattr(inspect.getmodule(type(adapter)), "__file__", None)
    # Code in no file, as in a notebook, may have been changed at any time.
    return digest(adapter, files, code_in(Path(source).parent) if source else uuid4())


def _as_tuple(value: Any) -> tuple[Any, ...]:
    return tuple(value) if isinstance(value, list | tuple) else (value,)
