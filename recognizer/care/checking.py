"""How well a voice's words are known, judged on held-out takes."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from recognizer.audio.clip import Audio
from recognizer.care.held_out import (
    can_be_tested,
    confidence_in,
    cross_validate,
    enrolled_on,
    own_words,
)
from recognizer.decoding.confidence import DEFAULT_THRESHOLD
from recognizer.decoding.results import Result
from recognizer.decoding.vocabulary import Answering, WordList
from recognizer.enrolling.loading import SpeakerSource, load_speaker
from recognizer.files.disk import PathLike
from recognizer.hmm.model_file import ModelSource, load_model
from recognizer.lexicon.spelling import label
from recognizer.lexicon.word import Word
from recognizer.lexicon.wordlist import word_list_reader
from recognizer.live.long_clips import recognize_clip
from recognizer.runtime.threads import one_thread
from recognizer.speakers.speaker import Speaker
from recognizer.speakers.take import Take

Record = dict[str, Any]
_RECORD_AGAIN = ("untaught", "weak", "guessed", "untested")  # states, the most pressing first
_CLOSE = 0.15  # another word with so much confidence has nearly won
_SURE = 0.6  # a word whose takes have less confidence than this, on average, is weak


@dataclass(frozen=True)
class VoiceCheck:
    """The fields of each record are in docs/python.md."""

    takes: list[Record]
    words: list[Record]
    confusions: list[Record]
    record_again: list[str]


@one_thread
def check_voice(
    speaker: SpeakerSource,
    words: Iterable[str] | PathLike | None = None,
    *,
    model: ModelSource = None,
    lexicon: PathLike | None = None,
) -> VoiceCheck:
    """Test each take against `words`, by default the speaker's own, as if it were new."""
    model = load_model(model)
    voice, stand_in = load_speaker(speaker, model=model), model.topology.stand_in
    read = partial(own_words, voice) if words is None else word_list_reader(words)

    def listed_by(each: Speaker | None) -> list[Word]:
        known = each.lexicon(model) if each else model.lexicon
        return read(known.with_file(lexicon), stand_in=stand_in)

    def adapted_to(takes: list[Take]) -> Callable[[Audio], Result]:
        fold = enrolled_on(takes, voice, model)
        adapted, own = fold.adapted(model) if fold else model, listed_by(fold)
        answering = Answering(DEFAULT_THRESHOLD, len(own))
        return partial(recognize_clip, WordList(adapted, own, answering))

    listed = {label(word.text): word for word in listed_by(voice)}
    taught = set(voice.learnt)
    takes, by_word = list[Record](), defaultdict(list)
    for take, result in zip(voice.takes, cross_validate(voice.takes, adapted_to), strict=True):
        own = label(take.text)
        is_tested = own in listed and can_be_tested(take, voice)
        takes.append(_take_record(len(takes) + 1, take, result if is_tested else None))
        by_word[own].append(takes[-1])
    records = [
        _word_record(word, by_word[own], own in taught, word.pronunciations == stand_in)
        for own, word in listed.items()
    ]
    again = [each for each in records if each["state"] in _RECORD_AGAIN]
    again.sort(key=lambda each: (_RECORD_AGAIN.index(each["state"]), each["fit"] or 0))
    mistakes = Counter(
        (word.text, take["rival"])
        for own, word in listed.items()
        for take in by_word[own]
        if take["rival"]
    )
    confusions = [{"said": a, "heard": b, "count": n} for (a, b), n in mistakes.most_common()]
    return VoiceCheck(takes, records, confusions, [each["word"] for each in again])


def _take_record(number: int, take: Take, result: Result | None) -> Record:
    return {
        "number": number,
        "word": take.text,
        "seconds": round(take.audio.seconds, 2),
        "unlabelled": take.pseudo_labelled,
        "fit": result and round(confidence_in(take, result), 3),
        "heard": result and result.word,
        "rival": result and _rival_of(take, result),
        "correct": result and label(result.word or "") == label(take.text),
    }


def _rival_of(take: Take, result: Result) -> str | None:
    close = (each.word for each in result.alternatives if each.confidence >= _CLOSE)
    return next((word for word in close if label(word) != label(take.text)), None)


def _word_record(word: Word, takes: Sequence[Record], is_taught: bool, is_mute: bool) -> Record:
    fits = [take["fit"] for take in takes if take["fit"] is not None]
    fit = round(sum(fits) / len(fits), 3) if fits else None
    correct = sum(bool(take["correct"]) for take in takes)
    if is_mute and not is_taught:
        state = "untaught"
    elif word.guessed and not is_taught and len(takes) < 2:
        state = "guessed"
    elif fit is None:
        state = "untested" if takes else "unrecorded"
    else:
        state = "good" if correct == len(fits) and fit >= _SURE else "weak"
    return {"word": word.text, "state": state, "takes": len(takes), "correct": correct, "fit": fit}
