"""The speech in a recording that may be mostly room."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from recognizer.audio.clip import Audio, Segment
from recognizer.audio.resampling import resample
from recognizer.decoding.results import Result
from recognizer.decoding.vocabulary import Vocabulary
from recognizer.features.sounding import sounding_frames
from recognizer.hmm.model import AcousticModel
from recognizer.live.endpointer import Endpointer
from recognizer.live.foreground import foreground
from recognizer.live.settings import IN_A_CLIP, READING, WHOLE_TAKE
from recognizer.live.utterance import Speech, Utterance
from recognizer.search.compiler import Filler, phone_loop
from recognizer.search.state_graph import StateGraph

SHORT_CLIP_SECONDS = 2.0  # a clip shorter than this is taken to be its word
_DOUBT = 0.5  # a confidence
_LEAD_IN = 0.25  # seconds before a word, in which a breath would fit
_LOUD_LEAD_IN = 0.02  # its power, over the word's
_WEAK_CONSONANT = 0.2  # seconds
_SLOW_SECONDS = 2.2, 6.0
_MOST_TRIED = 20  # of a clip's stretches of speech


def _utterances_in(endpointer: Endpointer, blocks: Iterable[np.ndarray]) -> Iterator[Utterance]:
    """From all of a recording's mono (n,) blocks."""
    for block in blocks:
        yield from endpointer.feed(block[:, None])
    yield from endpointer.finish()


def cut_reading(
    vocabulary: Vocabulary, blocks: Iterable[np.ndarray], rate: int
) -> Iterator[Segment]:
    """Each word that the search hears, and all else that is said between pauses."""
    graph = vocabulary.state_graph(Filler.TALK_AFTER_A_PAUSE)
    for utterance in _utterances_in(Endpointer(vocabulary.model, graph, rate, READING), blocks):
        if all(part.route for part in utterance.whole_parts):
            yield from (part.clip for part in utterance.whole_parts)
        else:
            yield utterance.clip


def main_speech(model: AcousticModel, audio: Audio) -> Segment:
    """The strongest utterance in a clip, whatever it says."""
    if audio.seconds < SHORT_CLIP_SECONDS:
        return Segment(0.0, audio)
    endpointer = Endpointer(model, phone_loop(model.topology), audio.rate, WHOLE_TAKE)
    found = _utterances_in(endpointer, [audio.samples])
    best = max(found, key=lambda utterance: _voiced_power(utterance.clip.audio), default=None)
    return best.clip if best else _loudest_stretch(audio)


def all_the_sound(model: AcousticModel, audio: Audio) -> Segment | None:
    """For a very slow word, whose pauses and drawn-out sounds would cut it up. None if unlikely."""
    if not _SLOW_SECONDS[0] < audio.seconds < 3 * _SLOW_SECONDS[1]:
        return None
    frames = np.array(sounding_frames(model.front_end.power_spectrum(audio)))
    start, end = frames * model.front_end.frame_seconds + (-WHOLE_TAKE.padding, WHOLE_TAKE.padding)
    return audio.between(start, end) if end - start < _SLOW_SECONDS[1] else None


def recognize_clip(vocabulary: Vocabulary, audio: Audio) -> Result:
    """The clip's word or sentence, without the room and the talk around it."""
    if audio.seconds < SHORT_CLIP_SECONDS:
        result = _recognize_short_clip(vocabulary, audio)
    elif audio.seconds < vocabulary.whole_clip_seconds:
        return vocabulary.recognize(Segment(0.0, audio))
    else:
        result = _recognize_long_clip(vocabulary, audio)
    # The loudest word of a sentence may be a sentence too, and mean something else.
    if not vocabulary.intents and result.confidence < _DOUBT:
        return max([result, *map(vocabulary.recognize, foreground(audio))], key=_confidence)
    return result


def _recognize_long_clip(vocabulary: Vocabulary, audio: Audio) -> Result:
    """The surest result among the stretches of speech that are about as loud as any."""
    parts = sorted(_speech_in(vocabulary, audio), key=lambda part: -part.level)
    least = next((part for part in parts if part.route), parts[0]).level if parts else 0
    clips = [part.clip for part in parts[:_MOST_TRIED] if part.level > least - IN_A_CLIP.faint]
    best = max(map(vocabulary.recognize, clips or [_loudest_stretch(audio)]), key=_confidence)
    if not vocabulary.intents:
        best = _with_weak_consonants(vocabulary, audio, best, is_alone=len(parts) == 1)
    if best.confidence < _DOUBT and vocabulary.model.word_models:
        # The search may have cut up a word that is unlike any phones. So cut it as its takes were.
        cuts = main_speech(vocabulary.model, audio), all_the_sound(vocabulary.model, audio)
        best = max(best, *map(vocabulary.recognize, filter(None, cuts)), key=_confidence)
    return best


def _with_weak_consonants(
    vocabulary: Vocabulary, audio: Audio, cut: Result, *, is_alone: bool
) -> Result:
    """A cut may lose a consonant that is hardly louder than the hiss of a headset.

    What is left of "stop" is then a sure "up". So with no other speech to let in, a wider cut
    overrules even a sure one. Taught words are cut wide from the start.
    """
    is_sure = cut.confidence >= _DOUBT
    if is_sure and (not is_alone or vocabulary.model.word_models):
        return cut
    wider = audio.between(cut.start - _WEAK_CONSONANT, cut.end + _WEAK_CONSONANT)
    other = vocabulary.recognize(wider)
    if not is_sure:
        return max(cut, other, key=_confidence)
    return other if other.confidence >= _DOUBT and not _agree(cut, other) else cut


def _agree(*results: Result) -> bool:
    """On the best word, even if it was refused."""
    return len({each.word for result in results for each in result.alternatives[:1]}) == 1


def _confidence(result: Result) -> float:
    return result.confidence


def _recognize_short_clip(vocabulary: Vocabulary, audio: Audio) -> Result:
    """Whole, unless a breath or a false start may be what puts the word in doubt."""
    whole = vocabulary.recognize(Segment(0.0, audio))
    start = round(whole.start * audio.rate)
    before, word = audio.samples[:start], audio.samples[start:]
    if whole.confidence > _DOUBT or whole.start < _LEAD_IN or not len(word):
        return whole
    if before.var() < _LOUD_LEAD_IN * word.var():
        return whole
    # A grammar's live graph may take seconds to compile, and pauses are found without it.
    graph = phone_loop(vocabulary.model.topology) if vocabulary.intents else None
    if len(parts := _speech_in(vocabulary, audio, graph)) < 2:
        return whole
    last = vocabulary.recognize(parts[-1].clip)
    return last if _agree(whole, last) and last.confidence > whole.confidence else whole


def _speech_in(
    vocabulary: Vocabulary, audio: Audio, graph: StateGraph | None = None
) -> list[Speech]:
    graph = graph or vocabulary.state_graph(Filler.TALK_AFTER_A_PAUSE)
    endpointer = Endpointer(vocabulary.model, graph, audio.rate, IN_A_CLIP)
    return [part for each in _utterances_in(endpointer, [audio.samples]) for part in each.parts]


def _voiced_power(audio: Audio) -> float:
    """The power that a clip keeps up for 80 ms, discounted where it has no pitch.

    A click is too short to score, and a slammed door has no pitch.
    """
    rate, window = 8000, 320
    samples = np.diff(resample(audio, rate).samples.astype(float))  # rumble would pass for pitch
    frames = sliding_window_view(np.pad(samples, (0, window)), window)[:: rate // 100]
    correlation = np.fft.irfft(np.abs(np.fft.rfft(frames, 2 * window)) ** 2)
    power = correlation[:, 0] + 1e-30
    periodicity = correlation[:, rate // 400 : rate // 70].max(axis=1) / power
    return float(np.sort(power * periodicity**6)[-8:][0])


def _loudest_stretch(audio: Audio) -> Segment:
    """The loudest two seconds of a clip in which nothing stands out from the noise."""
    step, steps = audio.rate // 10, round(10 * SHORT_CLIP_SECONDS)
    # The window favours the middle, so that a faint word is not left at an edge.
    start = step * int(np.convolve(audio.powers(step), np.hanning(steps), "valid").argmax())
    stretch = audio.samples[start : start + steps * step]
    return Segment(start / audio.rate, Audio(stretch, audio.rate))
