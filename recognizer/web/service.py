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
from recognizer.data import FOLDER
from recognizer.decoding.confidence import DEFAULT_THRESHOLD
from recognizer.decoding.confusable import confusable_pairs
from recognizer.enrolling.cutting import cut_takes
from recognizer.enrolling.enroll import enroll
from recognizer.enrolling.prompts import choose_prompts
from recognizer.errors import EnrollmentError, IsowordError
from recognizer.files.disk import PathLike
from recognizer.files.text import read_lines
from recognizer.hmm.model import AcousticModel
from recognizer.lexicon.lexicon import Lexicon
from recognizer.lexicon.spelling import fold, label
from recognizer.lexicon.table import rows
from recognizer.lexicon.word import Word
from recognizer.lexicon.wordlist import homophones, parse_word_list
from recognizer.limits import MAX_WORDS
from recognizer.recognition.recognizer import Recognizer, Result
from recognizer.speakers.speaker import Speaker, Take
from recognizer.web.held_out import cross_validate, tally
from recognizer.web.listening import commands_in, first_take
from recognizer.web.uploaded_speaker import open_uploaded_speaker
from recognizer.web.waveform import outline

_DEMO = FOLDER / "demo"
SAMPLE_CLIP = _DEMO / "test" / "seven.flac"
_EXAMPLES_FROM_A_LEXICON = 20
_MOST_TO_TEACH = 1000  # further down a list, a word must be pronounceable
_REMEMBERED = 4  # speakers and recognisers: a page asks for the same one clip after clip


class Service:
    """`words` is always the text of a word list, and `speaker` a speaker file's content."""

    def __init__(self, model: AcousticModel, lexicon: PathLike | None = None) -> None:
        self._model, self._lexicon_file = model, lexicon
        self._lexicon = model.lexicon.with_file(lexicon)
        self._speaker = lru_cache(_REMEMBERED)(self._open_speaker)
        self._recognizer = lru_cache(_REMEMBERED)(self._build_recognizer)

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
            return [line for line in read_lines(_DEMO / "words.txt") if line]
        return list(islice(self._lexicon.entries, _EXAMPLES_FROM_A_LEXICON))

    def pronounce(self, words: str, speaker: bytes | None) -> dict[str, Any]:
        voice, stand_in = self._speaker(speaker), self._model.topology.stand_in
        listed, taught = self._parse(words, voice), set(map(label, voice.taught if voice else ()))
        others = [word for word in listed if label(word.text) not in taught]
        spelt = [word for word in others if word.pronunciations != stand_in]
        return {
            "words": [_described(word, word.pronunciations != stand_in) for word in listed],
            "homophones": homophones(spelt),
            "confusable": confusable_pairs(self._model, spelt) if spelt else [],
            "untaught": [word.text for word in others if word.pronunciations == stand_in],
        }

    def prompts(self, words: str, count: int) -> list[str]:
        """Words that must be taught come first, twice each."""
        listed = self._parse(words)
        untaught = [word for word in listed if word.pronunciations == self._model.topology.stand_in]
        prompts = 2 * untaught + choose_prompts(self._model, listed, count)
        return [word.text for word in prompts[:count]]

    def recognize(
        self, audio: Audio, words: str, speaker: bytes | None, *, threshold: float, top: int
    ) -> dict[str, Any]:
        result = self._recognizer(words, self._speaker(speaker), threshold, top).recognize(audio)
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
        recognizer = self._recognizer(words, self._speaker(speaker), DEFAULT_THRESHOLD, 5)
        return first_take(recognizer.vocabulary, audio, after, level, ended)

    def listen(
        self, audio: Audio, words: str, speaker: bytes | None, *, after: float
    ) -> dict[str, Any]:
        recognizer = self._recognizer(words, self._speaker(speaker), DEFAULT_THRESHOLD, 5)
        results, settled = commands_in(recognizer, audio, after)
        return {"results": [_drawn(result, audio) for result in results], "settled": settled}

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
            given = {"model": self._model, "lexicon": self._lexicon_file, "learn_all": learn_all}
            return enroll(some, config, **given)  # type: ignore[arg-type]

        def never_rejecting(speaker: Speaker | None) -> Recognizer:
            return self._build_recognizer(words, speaker, 0.0, MAX_WORDS)

        takes = self._takes(recordings, words)
        speaker, unadapted = speaker_of(takes), never_rejecting(None)
        before = [unadapted.recognize(take.audio) for take in takes]
        try:
            after = cross_validate(takes, lambda others: never_rejecting(speaker_of(others)))
        except EnrollmentError:  # with a fold held out, too little is left to adapt to
            after, held_out = [], None
        else:
            held_out = {"before": tally(takes, before), "after": tally(takes, after)}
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

    def _takes(self, recordings: Sequence[tuple[bytes, str]], words: str) -> list[Take]:
        """Each in the list's spelling, and with the phones that the list gives it."""
        listed = {fold(word.text): word for word in self._parse(words)}
        with_phones = {fold(row.word) for row in rows(words.splitlines(), "") if row.pronunciations}
        takes = []
        for number, (content, text) in enumerate(recordings, 1):
            name, word = f"recording {number}", listed.get(fold(text))
            if word is None:
                raise EnrollmentError(f"{name}: {text!r} is not in the word list")
            audio = read_audio(content, name=name)
            typed = word.pronunciations if fold(text) in with_phones else ()
            takes.append(Take(audio, word.text, name, typed))
        return cut_takes(self._model, takes)

    def _parse(self, words: str, speaker: Speaker | None = None) -> list[Word]:
        lexicon = self._lexicon_of(speaker)
        return parse_word_list(self._lines(words, lexicon), lexicon)

    def _lexicon_of(self, speaker: Speaker | None) -> Lexicon:
        return (
            speaker.lexicon(self._model).with_file(self._lexicon_file) if speaker else self._lexicon
        )

    def _lines(self, words: str, lexicon: Lexicon) -> list[str]:
        """A word that cannot be pronounced waits to be taught. Until then it is never heard."""
        lines, phones = words.splitlines(), " ".join(self._model.topology.stand_in[0])
        listed = list(rows(lines, "word list"))
        spelt = {label(row.word) for row in listed if row.pronunciations}
        return lines + [
            f"{row.word}\t{phones}"
            for row in listed[:_MOST_TO_TEACH]
            if label(row.word) not in spelt
            and any(map(str.isalpha, row.word))
            and not lexicon.can_pronounce(row.word)
        ]

    def _open_speaker(self, content: bytes | None) -> Speaker | None:
        return None if content is None else open_uploaded_speaker(content, self._model)

    def _build_recognizer(
        self, words: str, speaker: Speaker | None, threshold: float, top: int
    ) -> Recognizer:
        return Recognizer(
            self._lines(words, self._lexicon_of(speaker)),  # text would be taken for a path
            speaker=speaker,
            model=self._model,
            lexicon=self._lexicon_file,
            threshold=threshold,
            top=top,
        )


def _described(word: Word, has_phones: bool) -> dict[str, Any]:
    doubts = {"guessed": word.guessed, "dropped": word.dropped}
    ways = list(map(" ".join, word.pronunciations)) if has_phones else []
    return {"word": word.text, "pronunciations": ways, **doubts}


def _drawn(result: Result, audio: Audio) -> dict[str, Any]:
    return asdict(result) | {"waveform": outline(audio, result.start, result.end)}
