import pickle

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from recognizer.errors import TextFileError, WordError
from recognizer.lexicon import cmudict
from recognizer.lexicon.lexicon import Lexicon, Word, fold
from recognizer.lexicon.phones import ENGLISH_PHONES, WORD_BREAK, split_mark, unmarked
from recognizer.lexicon.word import MAX_VARIANTS

ENGLISH = Lexicon("english")


def said(text, lexicon=ENGLISH):
    return [" ".join(phones) for phones in lexicon.pronounce(text).pronunciations]


def test_a_word_keeps_its_spelling_and_gets_every_variant_with_stress():
    variants = (("Z", "IH1", "R", "OW0"), ("Z", "IY1", "R", "OW0"))
    assert ENGLISH.pronounce(" ZERO ") == Word("ZERO", variants, guessed=False)


def test_bisection_finds_every_word_of_the_dictionary_and_no_other():
    entries = list(cmudict.all_entries())
    assert len(entries) > 125_000
    assert all(cmudict.look_up(word) == ways for word, ways in entries[::7] + entries[-1:])
    assert not any(map(cmudict.look_up, ["", "zer", "~", "é"]))


def test_a_trailing_digit_is_a_mark_unless_it_is_the_whole_phone():
    marks = [("AH", 0), ("K", 1), ("7", 1), ("ma", 3), ("a²", 1)]
    assert [split_mark(phone) for phone in ("AH0", "K", "7", "ma3", "a²")] == marks


def test_folding_ignores_case_unicode_form_and_spacing():
    assert fold(" CAFE\u0301\u00a0 Straße\u200b ") == fold("café strasse") == "café strasse"


def test_a_phrase_has_breaks_between_its_words_and_few_variants():
    assert said("lights on")[0] == f"L AY1 T S {WORD_BREAK} AA1 N"
    assert len(said("the " * 40)) == MAX_VARIANTS


@pytest.mark.parametrize(
    ("written", "spoken"),
    [
        ("7", "seven"),
        ("٧", "seven"),
        ("42", "forty two"),
        ("1,200,013", "one million two hundred thousand thirteen"),
        ("1905", "nineteen oh five"),
        ("911", "nine one one"),
        ("007", "zero zero seven"),
        ("-3.5", "minus three point five"),
        ("21st", "twenty first"),
        ("40th", "fortieth"),
        ("50%", "fifty percent"),
        ("b12", "b twelve"),
        ("c++", "c plus plus"),
        ("Naïve", "naive"),
        ("“Don’t!”", "don't"),
        ("lights-off", "lights off"),
        ("yes , please", "yes please"),
    ],
)
def test_numbers_symbols_accents_and_punctuation_are_read_aloud(written, spoken):
    assert said(spoken)[0] in said(written)
    assert not ENGLISH.pronounce(written).guessed


def test_an_unknown_word_is_guessed_and_says_so_unless_guessing_is_off():
    assert ENGLISH.pronounce("open blicket").guessed
    with pytest.raises(WordError, match="'blicket' is not in the dictionary"):
        ENGLISH.pronounce("open blicket", guess=False)


def test_letters_without_a_vowel_are_spelled_out():
    assert said("XKCD") == ["EH1 K S K EY1 S IY1 D IY1"]


@pytest.mark.parametrize(("text", "cause"), [("?!", "no letters"), ("go да", "not an English")])
def test_what_english_cannot_say_is_an_error(text, cause):
    with pytest.raises(WordError, match=cause):
        ENGLISH.pronounce(text)


def test_letters_serve_as_phones_in_any_script():
    assert said("Árbol-да, नमस्ते!", Lexicon("letters")) == ["á r b o l | д а | न म स ् त े"]


def test_entries_override_the_base_also_inside_a_phrase_and_after_pickling():
    lexicon = ENGLISH.with_entries({"Tomato": (("T", "OW1"),), "go on": (("G", "AA1", "N"),)})
    lexicon = pickle.loads(pickle.dumps(lexicon))
    assert said("TOMATO, go", lexicon) == ["T OW1 | G OW1"]
    assert said("Go  on", lexicon) == ["G AA1 N"]
    assert not ENGLISH.entries


def test_without_a_base_only_entries_are_known():
    lexicon = Lexicon("none", {"sí": (("s", "i"),)})
    assert said("¡SÍ!", lexicon) == ["s i"]
    with pytest.raises(WordError, match="'no' is not in the lexicon"):
        lexicon.pronounce("sí no")


def test_only_variants_within_the_models_phones_are_kept():
    lexicon = Lexicon("english", phones=frozenset({"Z", "IY", "R", "OW"}))
    assert said("zero", lexicon) == ["Z IY1 R OW0"]
    with pytest.raises(WordError, match="'no': the model has no phone 'N'"):
        lexicon.pronounce("no")


@pytest.mark.parametrize(
    "text",
    [
        "read\tR IY1 D\nread\tR EH1 D\n",
        "read\tR IY1 D\tR EH1 D",
        ";;; CMUdict\nREAD  R IY1 D\nREAD(2)  R EH1 D # past tense\n",
        "read r iy1 d\r\n\r\nRead r eh1 d\r\n",
        'read,"R IY1 D"\nread,R EH1 D\n',
        "My words\nWord;Phones\nread;R IY1 D\n;\nread;R EH1 D\n",
    ],
)
def test_a_lexicon_file_reads_the_same_however_it_was_saved(tmp_path, text):
    (tmp_path / "my.dict").write_bytes(text.encode("utf-16"))
    entries = ENGLISH.with_file(tmp_path / "my.dict").entries
    assert entries == {"read": (("R", "IY1", "D"), ("R", "EH1", "D"))}


def test_a_title_is_not_taken_for_a_word_of_a_new_language(tmp_path):
    (tmp_path / "my.dict").write_text("Spanish words\nno\tn o\n")
    with pytest.raises(TextFileError, match="line 1: .*title"):
        Lexicon("none").with_file(tmp_path / "my.dict")


def test_case_tells_phones_apart_where_the_model_has_both():
    assert Lexicon("none", phones=frozenset("sSa")).parse_phones("s S A") == ("s", "S", "a")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("yes\tY EH S\n\nno\tN OH\n", ", line 3: unknown phone 'OH'"),
        ("yes\n", ", line 1: 'yes' has no phones"),
        ("\n", ": the lexicon has no words"),
    ],
)
def test_a_bad_lexicon_file_is_refused_with_its_line_and_cause(tmp_path, text, message):
    (tmp_path / "my.dict").write_text(text)
    with pytest.raises(TextFileError, match=rf"my\.dict{message}"):
        ENGLISH.with_file(tmp_path / "my.dict")


@settings(derandomize=True, deadline=None, database=None, max_examples=200)
@given(st.text() | st.text("aehst019'-.,&é "))
def test_any_text_gives_english_phones_or_our_error(text):
    try:
        variants = ENGLISH.pronounce(text).pronunciations
    except WordError as error:
        assert "\n" not in str(error)
    else:
        assert 1 <= len(variants) <= MAX_VARIANTS
        for variant in variants:
            assert WORD_BREAK not in (variant[0], variant[-1])
            assert set(unmarked(variant)) <= ENGLISH_PHONES


@settings(derandomize=True, deadline=None, database=None, max_examples=150)
@given(st.binary() | st.text('ab(2)#;,|"\t\n ').map(str.encode))
def test_any_bytes_give_a_lexicon_or_our_error(tmp_path_factory, data):
    path = tmp_path_factory.getbasetemp() / "any.dict"
    path.write_bytes(data)
    try:
        assert all(all(ways) for ways in Lexicon("none").with_file(path).entries.values())
    except TextFileError as error:
        assert str(error).startswith(str(path)) and "\n" not in str(error)
