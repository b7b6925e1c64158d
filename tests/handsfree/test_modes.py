import pytest
from recordings import raw

MODES = """
goodbye: {mode: asleep}
modes:
  asleep:
    words: [hello]
    actions:
      hello: {mode: awake}
  awake:
    words: awake.txt
    timeout: 4
"""


@pytest.fixture
def listen(isoword, pipe_in, tmp_path):
    (tmp_path / "awake.txt").write_text("seven\ntomorrow\ngoodbye")

    def run(chunks, *options, modes=MODES):
        (tmp_path / "actions.yaml").write_text(modes)
        pipe_in(iter(chunks))
        ran = isoword("listen", "-", "--actions", tmp_path / "actions.yaml", "--json", *options)
        return ran, [(line["mode"], line["word"]) for line in ran.json if line["word"]]

    return run


def test_a_command_switches_the_words_even_within_one_chunk(listen):
    ran, heard = listen([raw("seven", "hello", "seven", "goodbye", "seven", pause=1)])
    assert heard == [("asleep", "hello"), ("awake", "seven"), ("awake", "goodbye")]
    assert ran.messages == ["isoword: mode: awake", "isoword: mode: asleep"]


def test_a_mode_ends_after_its_timeout_unless_commands_keep_coming(listen):
    _, heard = listen([raw("hello", *["seven"] * 4, pause=1), raw("tomorrow", pause=5)])
    assert heard == [("asleep", "hello"), *[("awake", "seven")] * 4]


def test_another_program_reads_and_switches_the_mode_through_a_file(listen, tmp_path):
    file, seen = tmp_path / "mode", []

    def chunks():
        yield raw("seven")
        seen.append(file.read_text())
        file.write_text("awake\n")
        yield raw("tomorrow")
        file.write_text("dozing")
        yield raw("goodbye")

    ran, heard = listen(chunks(), "--mode-file", file)
    assert heard == [("awake", "tomorrow"), ("awake", "goodbye")]
    assert [*seen, file.read_text()] == ["asleep\n"] * 2
    assert "holds 'dozing', but the modes are asleep, awake" in ran.err


def test_some_other_file_is_not_taken_for_the_mode_file(listen, tmp_path):
    ran, _ = listen([raw("seven")], "--mode-file", tmp_path / "awake.txt")
    assert (ran.code, len(ran.messages)) == (1, 1)
    assert (tmp_path / "awake.txt").read_text().startswith("seven")


def test_a_mode_may_have_templates_and_a_threshold_may_name_any_modes_word(listen, demo):
    modes = MODES.replace("words: awake.txt", f"sentences: {demo / 'sentences.yaml'}")
    said = [raw("hello"), raw("seven", "minus", "two", pause=0.3), raw(pause=1)]
    ran, heard = listen(said, "--threshold", "Calculate=0.1", modes=modes)
    assert [mode for mode, _ in heard] == ["asleep", "awake"] and ran.json[-1]["slots"][
        "first"
    ] == 7
    assert "names 'zebra'" in listen([], "--threshold", "zebra=0.1")[0].err


def test_a_mode_without_words_needs_those_of_the_command_line(listen):
    ran, _ = listen([], modes="modes: {awake: {}}")
    assert ran.code == 2 and "needs --words or --sentences" in ran.err
