"""Recognising recordings: the library's main entrance."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from copy import copy
from dataclasses import replace
from functools import partial
from os import PathLike as OsPath
from typing import TYPE_CHECKING, Any

import numpy as np

from recognizer.audio.reading import stream_audio
from recognizer.audio.sources import load_audio
from recognizer.decoding.confidence import DEFAULT_THRESHOLD
from recognizer.decoding.own_states import own_words
from recognizer.decoding.results import Result
from recognizer.decoding.vocabulary import Answering, Vocabulary, WordList
from recognizer.enrolling.loading import SpeakerSource, load_speaker
from recognizer.errors import ConfigError
from recognizer.files.disk import PathLike
from recognizer.hmm.model import AcousticModel
from recognizer.hmm.model_file import ModelSource, load_model
from recognizer.lexicon.lexicon import Lexicon
from recognizer.lexicon.spelling import label
from recognizer.lexicon.word import Word
from recognizer.lexicon.wordlist import warn_about, word_list_reader
from recognizer.live.long_clips import recognize_clip
from recognizer.live.stream import Stream
from recognizer.recognition.household import Household, Speakers, named_members, require_comparable
from recognizer.runtime.threads import one_thread
from recognizer.sentences.sources import Sources, with_home
from recognizer.speakers.speaker import Speaker

if TYPE_CHECKING:
    from recognizer.sentences.grammar import Grammar


class Recognizer:
    """Picks one of a list of words for each recording. Several threads may share one.

    `words` is a list of words, or the path of a word list. In its place, `sentences` is the path of
    a file or folder of templates, or a list of those. With or without them, `home` is a house's
    file or Home Assistant's address. `speaker` is a `Speaker` or the path of a speaker file, or a
    list or a dict of those to choose among for each recording. `lexicon` is the path of further
    pronunciations. A result with a confidence under `threshold` has no word; 0 never rejects.
    `thresholds` gives a word, an intent or a list one of its own. `top` is the number of
    alternatives. With `only_speaker`, other voices give no word.
    """

    _phrase: str | None = None  # listened for beside any words or sentences

    @one_thread
    def __init__(
        self,
        words: Iterable[str] | PathLike | None = None,
        *,
        sentences: Sources | None = None,
        speaker: Speakers | None = None,
        model: ModelSource = None,
        lexicon: PathLike | None = None,
        threshold: float = DEFAULT_THRESHOLD,
        top: int = 5,
        only_speaker: bool = False,
        thresholds: Mapping[str, float] | None = None,
        home: PathLike | None = None,
    ) -> None:
        named = {label(name): value for name, value in (thresholds or {}).items()}
        for each in (threshold, *named.values()):
            if not 0 <= each <= 1:
                raise ConfigError(f"the threshold must be from 0 to 1, not {each}")
        if top < 1:
            raise ConfigError(f"top must be at least 1, not {top}")
        self._answering, self._only_speaker = Answering(threshold, top, named), only_speaker
        self._model = load_model(model)
        self._lexicon = self._model.lexicon
        self._members: dict[str, tuple[AcousticModel, Lexicon]] = {}
        members = named_members(speaker)
        if isinstance(speaker, Speaker | str | bytes | OsPath):
            if only_speaker:
                members = {"": speaker}
            else:
                self._model, self._lexicon = _adapted(self._model, speaker)
        elif not isinstance(speaker, Mapping | list | tuple | None):
            raise ConfigError("speaker must be a speaker file, a Speaker, or a list of those")
        if only_speaker and not members:
            raise ConfigError("listening to one speaker only needs their speaker file")
        self._add_members(members, lexicon)
        self._lexicon = self._lexicon.with_file(lexicon)
        self._listen_for(words, with_home(sentences, home))
        self._check_thresholds()

    def _check_thresholds(self) -> None:
        require_known_names(self._answering.thresholds, [self])

    def _names(self) -> Iterable[str]:
        return self._grammar.names if self._grammar else self.words

    @property
    def words(self) -> tuple[str, ...]:
        return tuple(word.text for word in self.vocabulary.words)

    @one_thread
    def recognize(self, audio: Any, *, rate: int | None = None) -> Result:
        """The word in a file, in a file's bytes, or in an array of samples at `rate` hertz."""
        return recognize_clip(self.vocabulary, load_audio(audio, rate))

    def recognize_all(
        self, audio: Any, *, rate: int | None = None, spot: bool = False
    ) -> Iterator[Result]:
        """Each word that stands apart, as soon as it has ended, in flat memory.

        `audio` is a file of any length, or with `rate` an array or an iterator of mono arrays.
        With `spot`, the words are also found inside running speech.
        """
        if isinstance(audio, str | bytes | OsPath):
            rate, blocks = stream_audio(audio)
        elif isinstance(audio, Iterator):
            rate = load_audio([0.0], rate).rate
            blocks = (load_audio(block, rate).samples for block in audio if len(block))
        else:
            clip = load_audio(audio, rate)
            rate, blocks = clip.rate, iter([clip.samples])
        return _results_of(self.stream(rate, spot=spot), blocks)

    def stream(self, rate: int, *, channels: int = 1, spot: bool = False) -> Stream:
        """A new stream of sound at `rate` hertz, to be fed in chunks."""
        return Stream(self, rate, channels, spot)

    def with_words(
        self,
        words: Iterable[str] | PathLike | None = None,
        *,
        sentences: Sources | None = None,
        home: PathLike | None = None,
    ) -> "Recognizer":
        """A recogniser for other words, which shares this one's model, speaker and settings."""
        other = copy(self)
        other._listen_for(words, with_home(sentences, home))
        return other

    def with_model(self, adapted: AcousticModel) -> "Recognizer":
        """A recogniser for the same words, whose model has been adapted afresh."""
        other = copy(self)
        if "" in self._members:
            other._members = {"": (adapted, self._members[""][1])}
        else:
            other._model = adapted
        other.vocabulary = self.vocabulary.with_model(adapted)
        return other

    def _add_members(self, members: Mapping[str, SpeakerSource], lexicon: PathLike | None) -> None:
        speakers = {name: load_speaker(each, model=self._model) for name, each in members.items()}
        # A word that one member has taught must be listed for all, though no other can say it.
        for speaker in speakers.values():
            known = speaker.lexicon(self._model)
            unsayable = [text for text in speaker.learnt if not self._lexicon.can_pronounce(text)]
            taught = {text: known.pronounce(text).pronunciations for text in unsayable}
            self._lexicon = self._lexicon.with_entries(taught)
        for name, speaker in speakers.items():
            adapted = speaker.adapted(self._model)
            require_comparable(name or "the speaker", adapted, self._model)
            known = speaker.lexicon(replace(self._model, lexicon=self._lexicon))
            self._members[name] = adapted, known.with_file(lexicon)

    def _listen_for(
        self, words: Iterable[str] | PathLike | None, sentences: Sources | None
    ) -> None:
        read: Callable[[Lexicon], list[Word]]
        if words is not None and sentences is None:
            self._grammar, read = None, word_list_reader(words, self._phrase)
        elif words is None and sentences is not None:
            self._grammar = read_grammar(sentences, self._phrase)
            read = partial(self._grammar.words, warned=set())
        else:
            raise ConfigError("a recogniser needs either words or sentences")
        listed = read(self._lexicon)
        self.vocabulary: Vocabulary = self._vocabulary_of(self._model, listed)
        if self._members:
            members = {
                name: self._vocabulary_of(model, read(lexicon))
                for name, (model, lexicon) in self._members.items()
            }
            self.vocabulary = Household(self.vocabulary, members, closed=self._only_speaker)
        taught = own_words(self.vocabulary.model)  # whose phones matter little
        listed = self._grammar.users_own(listed) if self._grammar else listed
        warn_about(
            [w for w in listed if not taught or label(w.text) not in taught],
            alike=sentences is None,
        )

    def _vocabulary_of(self, model: AcousticModel, words: Sequence[Word]) -> Vocabulary:
        if self._grammar is None:
            return WordList(model, words, self._answering)
        from recognizer.sentences.sentence_set import SentenceSet

        return SentenceSet(model, self._grammar, words, self._answering)


def require_known_names(thresholds: Iterable[str], recognizers: Iterable[Recognizer]) -> None:
    unknown = set(map(label, thresholds))
    for each in recognizers if unknown else ():
        unknown -= set(map(label, each._names()))
    if unknown:
        raise ConfigError(f"a threshold names {min(unknown)!r}, which is no word, intent or list")


def read_grammar(sources: Sources, phrase: str | None = None) -> "Grammar":
    from recognizer.sentences.grammar import Grammar  # a word list never pays for hassil

    return Grammar.read(sources, phrase)


def _adapted(model: AcousticModel, source: SpeakerSource) -> tuple[AcousticModel, Lexicon]:
    speaker = load_speaker(source, model=model)
    return speaker.adapted(model), speaker.lexicon(model)


def _results_of(stream: Stream, blocks: Iterator[np.ndarray]) -> Iterator[Result]:
    for block in blocks:
        yield from stream.feed(block)
    yield from stream.finish()


def pronounce_words(
    words: Iterable[str] | PathLike, lexicon: Lexicon, stand_in: object = None
) -> list[Word]:
    """A list's or a file's words, with warnings of guesses, dropped symbols and homophones."""
    listed = word_list_reader(words)(lexicon)
    warn_about([word for word in listed if word.pronunciations != stand_in])
    return listed
