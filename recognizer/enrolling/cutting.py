"""Cutting each enrollment recording down to its word."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from recognizer.adaptation.enrollment import SpokenWord
from recognizer.decoding.confidence import DEFAULT_THRESHOLD
from recognizer.hmm.model import AcousticModel
from recognizer.lexicon.spelling import label
from recognizer.live.long_clips import all_the_sound, main_speech
from recognizer.speakers.take import Take

_LONGER = 0.3  # seconds


def cut_takes(model: AcousticModel, takes: Sequence[Take]) -> list[Take]:
    """Each to its strongest utterance, or to all its sound if the word is said in slow pieces.

    That is so if most of a word's takes hold more than that utterance, and it is not the word.
    """
    cut = [replace(take, audio=main_speech(model, take.audio).audio) for take in takes]
    by_word = defaultdict(list)
    for number, take in enumerate(takes):
        by_word[label(take.text)].append(number)
    for numbers in by_word.values():
        wider = {
            n: whole.audio
            for n in numbers
            if (whole := all_the_sound(model, takes[n].audio))
            and whole.audio.seconds > cut[n].audio.seconds + _LONGER
            and not _says_its_word(model, cut[n])
        }
        for number, audio in wider.items() if 2 * len(wider) >= len(numbers) else ():
            cut[number] = replace(takes[number], audio=audio)
    return cut


def _says_its_word(model: AcousticModel, take: Take) -> bool:
    if not model.lexicon.can_pronounce(take.text):
        return False
    spoken = SpokenWord.of_audio(model, take.audio, model.lexicon.pronounce(take.text))
    return spoken.confidence(model) > DEFAULT_THRESHOLD
