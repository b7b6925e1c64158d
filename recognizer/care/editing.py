"""Changing a voice's takes. The speaker is enrolled again from those that result."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from recognizer.adaptation.config import Config, load_config
from recognizer.enrolling.adapting import config_of, enroll_takes
from recognizer.enrolling.loading import SpeakerSource, load_speaker
from recognizer.errors import EnrollmentError
from recognizer.hmm.model import AcousticModel
from recognizer.hmm.model_file import ModelSource, load_model
from recognizer.lexicon.spelling import label
from recognizer.limits import MAX_WORD_CHARACTERS
from recognizer.runtime.threads import one_thread
from recognizer.speakers.speaker import Speaker
from recognizer.speakers.take import Take


@one_thread
def edit_takes(
    speaker: SpeakerSource,
    *,
    remove: Iterable[int] = (),
    relabel: Mapping[int, str] | None = None,
    model: ModelSource = None,
) -> Speaker:
    """The speaker without some takes, and with other words for some. Takes count from 1."""
    model = load_model(model)
    voice = load_speaker(speaker, model=model)
    takes = edited(voice.takes, remove, relabel or {})
    if not takes:
        raise EnrollmentError("that would leave no recording; delete the file instead")
    return enroll_trusted(takes, config_of(voice), model)


def edited(takes: Sequence[Take], remove: Iterable[int], relabel: Mapping[int, str]) -> list[Take]:
    removed = set(remove)
    for number in (*removed, *relabel):
        if number not in range(1, len(takes) + 1):
            raise EnrollmentError(f"there is no take {number!r}; they are 1 to {len(takes)}")
    if both := removed.intersection(relabel):
        raise EnrollmentError(f"take {min(both)} cannot be both removed and relabelled")
    return [
        labelled_as(take, relabel[number], takes) if number in relabel else take
        for number, take in enumerate(takes, 1)
        if number not in removed
    ]


def labelled_as(take: Take, word: str, others: Iterable[Take]) -> Take:
    """It is pronounced and learnt as the `others` of that word are."""
    text = " ".join(word.split())
    if not 0 < len(text) <= MAX_WORD_CHARACTERS:
        raise EnrollmentError(f"a take's word must have 1 to {MAX_WORD_CHARACTERS} characters")
    same = [each for each in others if label(each.text) == label(text) and not each.pseudo_labelled]
    typed = next((each.typed for each in same if each.typed), ())
    learn = any(each.learn for each in same)
    return replace(take, text=text, typed=typed, learn=learn, pseudo_labelled=False)


def enroll_trusted(takes: Sequence[Take], config: Config, model: AcousticModel) -> Speaker:
    """The user vouches for every take, so to lose one is an error."""
    speaker = enroll_takes(takes, len(takes), config, model)
    if speaker.left_out:
        raise EnrollmentError(speaker.left_out[0])
    return speaker


def vouched_for(take: Take, others: Sequence[Take]) -> Take:
    """A new take that will not be screened, since one that was misheard looks mislabelled."""
    own = labelled_as(take, take.text, others)
    is_sound = any(each.is_sound for each in others if label(each.text) == label(take.text))
    return replace(own, typed=take.typed or own.typed, is_sound=is_sound)


def with_correction(speaker: Speaker | None, take: Take, model: AcousticModel) -> Speaker:
    others = [each for each in speaker.takes if each.digest != take.digest] if speaker else []
    config = config_of(speaker) if speaker else load_config("auto")
    return enroll_trusted([*others, vouched_for(take, others)], config, model)
