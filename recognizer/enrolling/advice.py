"""What a user should know of an enrollment: clipping, words that go by sound, and alike words."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence

import numpy as np

from recognizer.adaptation.enrollment import Enrollment
from recognizer.audio.clipping import MOST_CLIPPED, REMEDY, clipped_share
from recognizer.decoding.word_matching import WordMatches
from recognizer.hmm.model import AcousticModel
from recognizer.lexicon.spelling import label
from recognizer.speakers.speaker import Speaker
from recognizer.speakers.take import Take
from recognizer.verification.screening import Screened

_ALIKE = 0.9  # of a word's usual fit: the other word's takes do almost as well as its own
_MOST_NAMED, _MOST_TRIED = 8, 3


def advice_on(
    speaker: Speaker, model: AcousticModel, screened: Screened, new: Sequence[Take]
) -> Iterator[str]:
    """Only of the words that have `new` takes."""
    fresh = {label(take.text) for take in new if not take.pseudo_labelled}
    if not fresh:
        return
    if clipped := [take.name for take in new if clipped_share(take.audio.samples) > MOST_CLIPPED]:
        more = f" (and {len(clipped) - 1} more)" if clipped[1:] else ""
        yield f"{clipped[0]}{more}: is clipped; {REMEDY}, and record again"
    if not fresh.isdisjoint(screened.mismatches):
        yield (
            f"{len(screened.mismatches)} single recordings do not fit their spellings: "
            f"{_named(screened.mismatches)}; if that is how they are said, give --learn-all"
        )
    # A word without a usable spelling can hardly be learnt in any other way.
    told = {*screened.mismatches, *(label(take.text) for take in speaker.takes if take.learn)}
    unasked = [word for word in speaker.taught if label(word) in fresh - told]
    if unasked := list(filter(model.lexicon.can_pronounce, unasked)):
        yield (
            f"learnt from the sound and not the spelling: {_named(unasked)}; "
            "check that no recording is misfiled"
        )
    for pair in alike_words(speaker.adapted(model), screened.enrollment):
        if not fresh.isdisjoint(map(label, pair)):
            yield f"{pair[0]!r} and {pair[1]!r} sound alike; say one of them another way"


def _named(words: Collection[str]) -> str:
    more = f" and {len(words) - _MOST_NAMED} more" if len(words) > _MOST_NAMED else ""
    return ", ".join(map(repr, list(words)[:_MOST_NAMED])) + more


def alike_words(adapted: AcousticModel, enrollment: Enrollment) -> Iterator[tuple[str, ...]]:
    """Pairs in which a taught word's takes fit the other's chain, which has never heard them."""
    clips = enrollment.by_word()
    for chains in adapted.word_models:
        shares = defaultdict(list)
        for word in chains.taught.tolist() if len(chains.words) > 1 else ():
            takes = clips.get(label(chains.words[word]), [])[-_MOST_TRIED:]
            each = [WordMatches.on(adapted, chains, t.observed) for t in takes]
            totals = sum((matches.totals for matches in each), np.zeros(len(chains.words)))
            rival = next(int(n) for n in np.argsort(-totals) if n != word)
            for match in (matches.of_word(rival) for matches in each):
                share = match.fit / match.usual_fit if match else 0
                shares[min(word, rival), max(word, rival)].append(share)
        for pair, found in shares.items():
            if np.median(found) > _ALIKE:
                yield tuple(chains.words[number] for number in pair)
