"""What to record, and finding those words in one recording of them all."""

from collections.abc import Sequence

import numpy as np

from recognizer.audio.reading import stream_audio
from recognizer.data import FOLDER
from recognizer.decoding.decoder import Decoder
from recognizer.decoding.vocabulary import WordList
from recognizer.errors import EnrollmentError
from recognizer.files.disk import PathLike
from recognizer.hmm.contexts import PHONE, SILENCE
from recognizer.hmm.model import AcousticModel
from recognizer.hmm.observed_clip import ObservedClip
from recognizer.lexicon.word import Word
from recognizer.lexicon.wordlist import parse_word_list, read_word_list
from recognizer.live.long_clips import cut_reading
from recognizer.speakers.take import Take

_EVERYDAY_WORDS = FOLDER / "prompts.txt"
_WORTH_OF_A_MATCH = 12.0  # nats a frame: a prompt further behind the best is not what was said


def everyday_words(model: AcousticModel) -> list[Word]:
    """Words to choose prompts from, when the user has no list yet."""
    if model.lexicon.entries and model.lexicon.base != "english":
        return parse_word_list(model.lexicon.entries, model.lexicon)
    if model.lexicon.base != "english":
        raise EnrollmentError(f"{model.name} has no words of its own; give a word list")
    return read_word_list(_EVERYDAY_WORDS, model.lexicon)


def choose_prompts(model: AcousticModel, words: Sequence[Word], count: int) -> list[Word]:
    """The words that teach the most about the list, the most useful first.

    A word is worth the tied states and the phones that it shows, each weighted by how many words
    use it and halved whenever it has been shown. No word comes twice before all have come once.
    """
    states = model.gaussians.state_count
    sounds = []
    for word in words:
        contexts = model.topology.contexts(word.pronunciations[0])
        sounds.append(
            np.unique(np.append(model.tree.states(contexts), states + contexts[:, PHONE]))
        )
    flat, starts = np.concatenate(sounds), np.cumsum([0] + [len(each) for each in sounds[:-1]])
    worth = np.sqrt(np.bincount(flat))
    chosen, times_chosen = [], np.zeros(len(words))
    for _ in range(count):
        gains = np.add.reduceat(worth[flat], starts)
        best = int(np.where(times_chosen == times_chosen.min(), gains, -1).argmax())
        chosen.append(words[best])
        times_chosen[best] += 1
        worth[sounds[best]] /= 2
    return chosen


def takes_of_reading(
    model: AcousticModel, recording: PathLike, prompts: Sequence[Word]
) -> tuple[list[Take], list[Word]]:
    """Cut up a reading of the prompts. Also returns the prompts that were not found.

    The stretches of speech are matched with the prompts in order, so a cough, a second try or a
    skipped word does not shift the labels of those after it.
    """
    rate, blocks = stream_audio(recording)
    segments = list(cut_reading(WordList(model, prompts), blocks, rate))
    decoder = Decoder(model.by_stream[0], prompts, exhaustive=True)
    # totals[i, j] is the best matching of the first i segments with the first j prompts.
    totals = np.zeros((len(segments) + 1, len(prompts) + 1))
    for i, segment in enumerate(segments, 1):
        found = decoder.decode(ObservedClip(segment.audio))
        (silence,) = found.scorer.exact(np.array([SILENCE])).values
        over_silence = (found.scores.max() - silence.sum()) / len(silence)
        worth = (found.scores - found.scores.max()) / len(silence) + _WORTH_OF_A_MATCH
        worth += np.clip(over_silence, -2, 2)
        totals[i, 1:] = np.maximum.accumulate(
            np.maximum(totals[i - 1, 1:], totals[i - 1, :-1] + worth)
        )

    takes: list[Take] = []
    missed: list[Word] = []
    i, j = len(segments), len(prompts)
    while j:
        if totals[i, j] == totals[i, j - 1]:
            missed.insert(0, prompts[j - 1])
            j -= 1
        elif totals[i, j] == totals[i - 1, j]:
            i -= 1
        else:
            i, j = i - 1, j - 1
            name = f"{recording} at {segments[i].start:.1f} s"
            takes.insert(0, Take(segments[i].audio, prompts[j].text, name))
    return takes, missed
