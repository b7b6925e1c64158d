"""The checks that every adapter must pass, ours included."""

import hashlib
from copy import deepcopy
from dataclasses import is_dataclass, replace

import numpy as np

from recognizer.adaptation.config import Config, ConfigSource, load_config
from recognizer.audio.reading import read_audio
from recognizer.audio.resampling import resample
from recognizer.data import FOLDER
from recognizer.enrolling.adapting import enroll_takes
from recognizer.enrolling.loading import load_speaker
from recognizer.errors import AdapterCheckError, IsowordError, TooLittleSpeechError
from recognizer.hmm.model import AcousticModel
from recognizer.hmm.model_file import ModelSource, load_model, pack_model
from recognizer.hmm.observed_clip import ObservedClip
from recognizer.runtime.threads import one_thread
from recognizer.speakers.speaker import Speaker
from recognizer.speakers.take import Take

_WIDE, _TELEPHONE = 16000, 8000
# The rates of each enrollment's clips, which repeat if it needs more.
_TRIALS = {
    "one short word": (_WIDE,),
    "telephone audio": (_TELEPHONE,),
    "a mix of wideband and telephone audio": (_WIDE, _WIDE, _TELEPHONE),
}


@one_thread
def check_adapter(adapter: ConfigSource, *, model: ModelSource = None) -> None:
    """Raise an IsowordError unless an adapter, or a config, behaves.

    It enrolls one short word, telephone audio, and a mix. Each time it must give finite scores for
    both kinds of audio, leave the model as it was, give the same result twice, and give the same
    result after the speaker is saved and loaded. It may refuse a few words with
    TooLittleSpeechError, and then gets all the bundled recordings.
    """
    config = load_config(adapter)
    if not is_dataclass(config.adapter):
        raise AdapterCheckError(f"{config.name}: an adapter must be a dataclass of its settings")
    model = deepcopy(replace(load_model(model)))  # a faulty adapter must not spoil a shared model
    for trial, rates in _TRIALS.items():
        try:
            try:
                _check(config, model, _takes(rates, len(rates)))
            except TooLittleSpeechError:
                _check(config, model, _takes(rates, None))
        except Exception as problem:  # the adapter's own, which is what the check is for
            cause = str(problem) if isinstance(problem, IsowordError) else repr(problem)
            cause = cause.removeprefix(f"{config.name}: ")
            raise AdapterCheckError(f"{config.name}: with {trial}, {cause}") from problem


def _check(config: Config, model: AcousticModel, takes: list[Take]) -> None:
    def expect(condition: object, fault: str) -> None:
        if not condition:
            raise AdapterCheckError(fault)

    before = _digest(model)
    speaker = enroll_takes(takes, len(takes), config, model)
    scores = _scores(speaker, model)
    expect(np.isfinite(scores).all(), "its scores are not finite")
    expect(_digest(model) == before, "it changed the model that it was given")
    again = enroll_takes(takes, len(takes), config, model)
    expect(np.array_equal(scores, _scores(again, model)), "it gave two results for the same speech")
    loaded = load_speaker(speaker.to_bytes(), model=model)
    expect(
        np.array_equal(scores, _scores(loaded, model)), "its result changed when saved and loaded"
    )


def _takes(rates: tuple[int, ...], count: int | None) -> list[Take]:
    paths = sorted(FOLDER.glob("demo/*/*.flac"), key=lambda path: (path.stem != "two", path.stem))
    return [
        Take(resample(read_audio(path), rates[number % len(rates)]), path.stem, path.name)
        for number, path in enumerate(paths[:count])
    ]


def _scores(speaker: Speaker, model: AcousticModel) -> np.ndarray:
    """Of every state, in each stream, on a wideband and a telephone clip, in one row."""
    clips = [ObservedClip(take.audio) for take in _takes((_WIDE, _TELEPHONE), 2)]
    streams = speaker.adapted(model).feature_streams
    scores = [s.score(clip.observations(s)).values for s in streams for clip in clips]
    for chains in streams[0].word_models:
        scores += [chains.cosines(clip.hidden_layers(streams[0]))[0] for clip in clips]
    return np.concatenate([each.ravel() for each in scores])


def _digest(model: AcousticModel) -> bytes:
    arrays = [a for each in model.by_stream for a in pack_model(each, np.float32)[1].values()]
    return hashlib.sha256(b"".join(array.tobytes() for array in arrays)).digest()
