"""What the API does, apart from HTTP. An answer depends on its own request alone."""

import base64
import contextlib
from collections.abc import Sequence
from dataclasses import asdict
from functools import lru_cache
from itertools import islice
from typing import Any

from recognizer.audio.clip import Audio
from recognizer.audio.reading import read_audio
from recognizer.care.held_out import confidence_in, cross_validate
from recognizer.data import FOLDER
from recognizer.decoding.confidence import DEFAULT_THRESHOLD
from recognizer.decoding.confusable import confusable_pairs
from recognizer.enrolling.cutting import cut_takes
from recognizer.enrolling.enroll import enroll
from recognizer.enrolling.prompts import choose_prompts
from recognizer.errors import EnrollmentError, IsowordError
from recognizer.files.disk import PathLike
from recognizer.hmm.model import AcousticModel
from recognizer.lexicon.lexicon import Lexicon
from recognizer.lexicon.spelling import fold, label
from recognizer.lexicon.table import rows
from recognizer.lexicon.word import Word
from recognizer.lexicon.wordlist import homophones, parse_word_list
from recognizer.limits import MAX_WORDS
from recognizer.recognition.recognizer import Recognizer, Result
from recognizer.speakers.speaker import Speaker
from recognizer.speakers.take import Take
from recognizer.web.listening import commands_in, first_take
from recognizer.web.uploaded_speaker import open_uploaded_speaker
from recognizer.web.waveform import outline

SAMPLE_CLIP = FOLDER / "demo" / "test" / "seven.flac"
_EXAMPLES = "hello goodbye today tomorrow zero seven plus minus star last"  # no two are alike
_EXAMPLES_FROM_A_LEXICON = 20
_REMEMBERED = 4  # speakers and recognisers: a page asks for the same one clip after clip


class Service:
    """`words` is always the text of a word list, and `speaker` a speaker file's content."""

    def __init__(self, model: AcousticModel, lexicon: PathLike | None = None) -> None:
        self.model, self.lexicon_file = model, lexicon
        self._lexicon = model.lexicon.with_file(lexicon)
        self.speaker = lru_cache(_REMEMBERED)(self._open_speaker)
        self.recognizer = lru_cache(_REMEMBERED)(self._build_recognizer)

    def warm_up(self) -> None:
        """Load the dictionary and the kernels now, so that the first word does not wait."""
        # A model of another language may well refuse the sample. It has warmed up by then.
        with contextlib.suppress(IsowordError):
            examples = self.example_words()
            if examples:
                text = SAMPLE_CLIP.stem if SAMPLE_CLIP.stem in examples else examples[0]
                self.enroll([(SAMPLE_CLIP.read_bytes(), text)], "\n".join(examples), "auto")

    def example_words(self) -> list[str]:
        if self._lexicon.base == "english":
            return _EXAMPLES.split()
        return list(islice(self._lexicon.entries, _EXAMPLES_FROM_A_LEXICON))

    def pronounce(self, words: str, speaker: bytes | None) -> dict[str, Any]:
        voice, stand_in = self.speaker(speaker), self.model.topology.stand_in
        listed, taught = self._parse(words, voice), set(map(label, voice.taught if voice else ()))
        others = [word for word in listed if label(word.text) not in taught]
        spelt = [word for word in others if word.pronunciations != stand_in]
        return {
            "words": [_described(word, word.pronunciations != stand_in) for word in listed],
            "homophones": homophones(spelt),
            "confusable": confusable_pairs(self.model, spelt) if spelt else [],
            "untaught": [word.text for word in others if word.pronunciations == stand_in],
        }

    def prompts(self, words: str, count: int) -> list[str]:
        """Words that cannot be read, or are only guessed, come first: two takes teach each."""
        listed = self._parse(words)
        stand_in = self.model.topology.stand_in
        untaught = [word for word in listed if word.guessed or word.pronunciations == stand_in]
        prompts = 2 * untaught + choose_prompts(self.model, listed, count)
        return [word.text for word in prompts[:count]]

    def recognize(
        self, audio: Audio, words: str, speaker: bytes | None, *, threshold: float, top: int
    ) -> dict[str, Any]:
        result = self.recognizer(words, self.speaker(speaker), threshold, top).recognize(audio)
        return _drawn(result, audio)

    def find_speech(
        self,
        audio: Audio,
        words: str,
        speaker: bytes | None,
        *,
        after: float,
        level: float,
        ended: bool,
    ) -> dict[str, Any]:
        recognizer = self.recognizer(words, self.speaker(speaker), DEFAULT_THRESHOLD, 5)
        return first_take(recognizer.vocabulary, audio, after, level, ended)

    def listen(
        self, audio: Audio, words: str, speaker: bytes | None, *, after: float, ended: bool
    ) -> dict[str, Any]:
        recognizer = self.recognizer(words, self.speaker(speaker), DEFAULT_THRESHOLD, 5)
        results, attempts, settled = commands_in(recognizer, audio, after, ended)
        drawn = [_drawn(result, audio) for result in results]
        return {"results": drawn, "attempts": attempts, "settled": settled}

    def enroll(
        self,
        recordings: Sequence[tuple[bytes, str]],
        words: str,
        config: str,
        *,
        learn_all: bool = False,
    ) -> dict[str, Any]:
        """`config` must be a bundled name: any other would be opened as a file."""

        def speaker_of(some: list[Take]) -> Speaker:
            given = {"model": self.model, "lexicon": self.lexicon_file, "learn_all": learn_all}
            return enroll(some, config, **given)  # type: ignore[arg-type]

        def never_rejecting(speaker: Speaker | None) -> Recognizer:
            return self._build_recognizer(words, speaker, 0.0, MAX_WORDS)

        spellings = {fold(word.text): word.text for word in self._parse(words)}
        for number, (_, text) in enumerate(recordings, 1):
            if fold(text) not in spellings:
                raise EnrollmentError(f"recording {number}: {text!r} is not in the word list")
        takes = self.takes_of([(audio, spellings[fold(text)]) for audio, text in recordings], words)
        speaker, unadapted = speaker_of(takes), never_rejecting(None)
        before = [unadapted.recognize(take.audio) for take in takes]
        try:
            after = cross_validate(
                takes, lambda others: never_rejecting(speaker_of(others)).recognize
            )
        except EnrollmentError:  # with a fold held out, too little is left to adapt to
            after, held_out = [], None
        else:
            held_out = {"before": _tally(takes, before), "after": _tally(takes, after)}
        reasons = dict(message.split(": ", 1) for message in speaker.left_out)
        return {
            "recordings": [
                {
                    "text": take.text,
                    "left_out": reasons.get(take.name),
                    "before": before[n].word,
                    "after": after[n].word if after else None,
                }
                for n, take in enumerate(takes)
            ],
            "held_out": held_out,
            "learnt": {word: list(map(" ".join, ways)) for word, ways in speaker.learnt.items()},
            "taught": speaker.taught,
            "advice": speaker.advice,
            "speaker": base64.b64encode(speaker.to_bytes()).decode(),
        }

    def takes_of(self, recordings: Sequence[tuple[bytes, str]], words: str) -> list[Take]:
        """With the phones that the list gives a word, if it does."""
        typed_rows = (row for row in rows(words.splitlines(), "") if row.pronunciations)
        with_phones = {label(row.word) for row in typed_rows}
        listed = {label(word.text): word for word in self._parse(words)} if with_phones else {}
        takes = []
        for number, (content, text) in enumerate(recordings, 1):
            typed = listed[label(text)].pronunciations if label(text) in with_phones else ()
            name = f"recording {number}"
            takes.append(Take(read_audio(content, name=name), text, name, typed))
        return cut_takes(self.model, takes)

    def _parse(self, words: str, speaker: Speaker | None = None) -> list[Word]:
        lexicon, stand_in = self._lexicon_of(speaker), self.model.topology.stand_in
        return parse_word_list(words.splitlines(), lexicon, stand_in=stand_in)

    def _lexicon_of(self, speaker: Speaker | None) -> Lexicon:
        return (
            speaker.lexicon(self.model).with_file(self.lexicon_file) if speaker else self._lexicon
        )

    def _open_speaker(self, content: bytes | None) -> Speaker | None:
        return None if content is None else open_uploaded_speaker(content, self.model)

    def _build_recognizer(
        self, words: str, speaker: Speaker | None, threshold: float, top: int
    ) -> Recognizer:
        # A word that waits to be taught is listed with its stand-in, and so is never heard.
        listed = self._parse(words, speaker)
        return Recognizer(
            ["\t".join([word.text, *map(" ".join, word.pronunciations)]) for word in listed],
            speaker=speaker,
            model=self.model,
            lexicon=self.lexicon_file,
            threshold=threshold,
            top=top,
        )


def _tally(takes: Sequence[Take], results: Sequence[Result]) -> dict[str, float]:
    pairs = list(zip(takes, results, strict=True))
    return {
        "correct": sum(result.word == take.text for take, result in pairs),
        "confidence": sum(confidence_in(*pair) for pair in pairs) / len(pairs),
    }


def _described(word: Word, has_phones: bool) -> dict[str, Any]:
    doubts = {"guessed": word.guessed, "dropped": word.dropped}
    ways = list(map(" ".join, word.pronunciations)) if has_phones else []
    return {"word": word.text, "label": label(word.text), "pronunciations": ways, **doubts}


def _drawn(result: Result, audio: Audio) -> dict[str, Any]:
    return asdict(result) | {"waveform": outline(audio, result.start, result.end)}
