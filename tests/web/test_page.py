"""The page in real Chromium. Every wait is for a state, so a loaded machine only takes longer."""

import base64
import os
import re

import pytest
import soundfile
from recordings import RATE, samples_of
from web.browsing import expect, find_chromium, launch_chromium, running_server, write_reading
from web.conftest import PATIENCE_MS

from recognizer import Recognizer, enroll, load_speaker
from recognizer.audio.clip import Audio
from recognizer.care.heard import LatelyHeard
from recognizer.web.guards import MAX_REQUEST_BYTES

pytestmark = pytest.mark.browser

WORDS = ["tomorrow", "goodbye", "seven", "hello"]
KEEP_TRACKS = """
const open = navigator.mediaDevices.getUserMedia.bind(navigator.mediaDevices);
navigator.mediaDevices.getUserMedia = async (kind) => {
  const stream = await open(kind);
  window.track = stream.getAudioTracks()[0];
  track.enabled = !window.isMuted;
  return stream;
};"""


@pytest.fixture(scope="module")
def microphone(tmp_path_factory):
    return tmp_path_factory.mktemp("page") / "microphone.wav"


@pytest.fixture(scope="module")
def browser(driver, needs, microphone):
    needs(find_chromium(), "chromium on PATH", "BROWSER")
    with driver() as playwright:
        yield launch_chromium(playwright, microphone)


@pytest.fixture
def visit(browser):
    """Opens tabs of one new profile. They must raise no error, and ask no other server."""
    context, errors = browser.new_context(permissions=["microphone"]), []
    context.set_default_timeout(PATIENCE_MS)
    context.add_init_script(KEEP_TRACKS)

    def new_tab(address):
        page = context.new_page()
        page.on("pageerror", lambda error: errors.append(error))
        page.on("request", lambda sent: address in sent.url or errors.append(sent.url))
        page.goto(address)
        expect(page.locator("#progress")).to_contain_text("of 20 recorded")
        return page

    yield new_tab
    context.close()
    assert errors == []


@pytest.fixture
def page(visit, server):
    return visit(server)


@pytest.fixture
def voice(demo, tmp_path):
    takes = [(demo / "test" / f"{word}.flac", word) for word in ("hello", "seven", "zero")]
    enroll(takes).save(tmp_path / "ann.speaker")
    return tmp_path / "ann.speaker"


@pytest.fixture
def record(microphone):
    def one(page, word, said=None):
        takes = row(page, word).locator("li")
        count = takes.count()
        write_reading(microphone, [said or word], seed=count)
        page.get_by_role("button", name=f"Record {word}", exact=True).click()
        expect(takes).to_have_count(count + 1)

    return one


def use_words(page, words):
    page.get_by_role("textbox", name="Word list").fill("\n".join(words))
    expect(page.locator("#rows h3").nth(len(words) - 1)).to_have_text(words[-1])
    expect(page.locator("#word-count")).to_have_text(re.compile(f"^{len(words)} word"))


def row(page, word):
    return page.locator("#rows > li").filter(has=page.get_by_role("heading", name=word, exact=True))


def saved(page, folder):
    with page.expect_download() as download:
        page.locator("#save").press("Enter")
    download.value.save_as(path := folder / "downloads" / download.value.suggested_filename)
    return path


def press(page, control):
    for _ in range(80):
        page.keyboard.press("Tab")
        if page.evaluate("document.activeElement.id") == control:
            return page.keyboard.press("Enter")
    return pytest.fail(f"the Tab key never reaches #{control}")


def drop(page, content, name):
    script = """([text, name]) => {
        const dataTransfer = new DataTransfer();
        const bytes = Uint8Array.from(atob(text), (each) => each.charCodeAt(0));
        dataTransfer.items.add(new File([bytes], name));
        document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
    }"""
    page.evaluate(script, [base64.b64encode(content).decode(), name])


def test_on_a_phone_by_keyboard_the_prompts_teach_a_name(page, microphone, tmp_path):
    page.set_viewport_size({"width": 320, "height": 640})
    expect(page.locator("#word-notes li")).to_have_count(0)  # the examples need no warning
    use_words(page, [*WORDS, "Caoimhe"])
    expect(row(page, "Caoimhe")).to_contain_text("two takes teach it")
    expect(page.locator("#prompt")).to_have_text("Caoimhe")
    write_reading(microphone, ["victor", "victor"])
    page.evaluate("""() => {
        const meter = document.getElementById("enroll-level");
        const note = () => (window.loudest = Math.max(window.loudest ?? 0, meter.value));
        new MutationObserver(note).observe(meter, { attributes: true });
    }""")
    press(page, "record")
    expect(page.locator("#progress")).to_have_text("2 of 20 recorded")
    page.keyboard.press("Enter")
    expect(page.locator("#scores strong")).to_have_text(["0 of 2", "2 of 2"])
    expect(page.locator("#scores")).to_be_in_viewport()
    expect(page.locator("#notice")).to_be_in_viewport()
    assert page.evaluate("window.loudest") > 0.5
    assert page.evaluate("document.documentElement.scrollWidth") == 320

    page.reload()
    expect(row(page, "Caoimhe")).to_contain_text("Known well")
    write_reading(microphone, ["victor"], seed=1)
    press(page, "speak")
    expect(page.locator("#heard")).to_have_text("Caoimhe")
    expect(page.locator("#runners-up li")).to_have_count(4)
    assert load_speaker(saved(page, tmp_path)).taught == ("caoimhe",)


def test_an_opened_voice_grows_is_saved_whole_and_can_be_closed(page, record, voice, tmp_path):
    drop(page, voice.read_bytes(), voice.name)
    expect(page.locator("#notice")).to_have_text("Opened ann.speaker, with 3 takes.")
    expect(page.locator("#rows h3")).to_have_text(["hello", "seven", "zero"])
    with page.expect_request(re.compile("^blob:")):
        page.get_by_role("button", name="Play take 1 of seven").click()
    page.get_by_role("button", name="Delete take 1 of zero").press("Enter")
    expect(page.get_by_role("button", name="Record zero")).to_be_focused()
    page.locator("#undo").click()
    page.get_by_role("button", name="Delete take 1 of hello").click()
    record(page, "seven")
    path = saved(page, tmp_path)
    assert (path.name, sorted(load_speaker(path).words)) == (
        "ann.speaker",
        ["seven", "seven", "zero"],
    )
    assert {each.digest for each in load_speaker(voice).takes[1:]} < {
        each.digest for each in load_speaker(path).takes
    }
    page.get_by_text("Settings", exact=True).click()
    page.get_by_label("Adapter").select_option("mllr")
    expect(page.locator("#voice-facts")).to_contain_text("not saved")
    assert load_speaker(saved(page, tmp_path)).config_name == "mllr"
    # The page tells of each change only once it is stored, and a user waits for that too.
    expect(page.locator("#voice-facts")).not_to_contain_text("not saved")
    page.get_by_role("button", name="Close").click()
    expect(page.locator("#notice")).to_contain_text("Closed")
    page.reload()
    expect(page.locator("#voice-name")).to_have_text("No voice yet")


def test_editing_the_list_keeps_takes_and_unsaved_ones_are_not_dropped_unasked(page, record, voice):
    use_words(page, ["hello", "seven"])
    record(page, "hello")
    use_words(page, ["seven", "Hello"])
    expect(row(page, "Hello").locator("li")).to_have_count(1)
    use_words(page, ["李明"])
    expect(row(page, "李明")).to_contain_text("Cannot be read: say it twice")
    expect(row(page, "hello")).to_contain_text("Not in the list")
    page.get_by_role("button", name="Add hello to the list").click()
    expect(page.locator("#words")).to_have_value("李明\nhello")
    with page.expect_event("dialog") as asked:
        page.locator("#speaker-file").set_input_files(voice)
    asked.value.dismiss()
    expect(page.locator("#voice-name")).to_have_text("A new voice")


def test_two_tabs_show_one_voice_and_keep_each_others_takes(visit, server, record, tmp_path):
    first, second = visit(server), visit(server)
    record(first, "seven")
    record(second, "hello")
    expect(row(first, "hello").locator("li")).to_have_count(1)
    speaker = load_speaker(saved(first, tmp_path))
    heard = [Recognizer(WORDS).recognize(take.audio).word for take in speaker.takes]
    assert list(speaker.words) == heard == ["seven", "hello"]


def test_another_word_gets_no_tick_and_can_be_moved_or_taught(page, record):
    use_words(page, ["seven", "november", "hello", "zero"])
    record(page, "hello")
    record(page, "seven", said="november")
    expect(row(page, "seven").locator("li")).to_have_class("faulty")
    page.get_by_role("button", name="It is november").click()
    expect(row(page, "november").locator("li")).to_have_class("good")
    record(page, "zero", said="victor")
    page.get_by_role("button", name="That is how it is said").click()
    expect(row(page, "zero")).to_contain_text("Taught by one take")


@pytest.mark.parametrize(
    ("button", "outcome"), [("record", "#rows .takes .good"), ("listen", "#commands li")]
)
def test_stop_straight_after_a_word_keeps_it(page, microphone, button, outcome):
    write_reading(microphone, ["hello"], last_pause=5)
    stop_as_it_fades = """(id) => {
        const [meter, button] = ["enroll-level", id].map((each) => document.getElementById(each));
        let [frames, quiet] = [0, 0];
        const watcher = new MutationObserver(() => {
            [frames, quiet] = meter.value > 0.5 ? [frames + 1, 0] : [frames, quiet + 1];
            if (frames > 8 && quiet) watcher.disconnect(), button.click();
        });
        watcher.observe(meter, { attributes: true });
    }"""
    page.evaluate(stop_as_it_fades, button)
    use_words(page, ["hello"])
    expect(page.locator("#prompt")).to_have_text("hello")
    page.locator(f"#{button}").click()
    expect(page.locator(outcome)).to_have_count(1)
    expect(page.locator(f"#{button}")).not_to_have_text("Stop")


def test_a_microphone_that_is_muted_ends_or_is_denied_gets_advice(page, microphone, demo):
    write_reading(microphone, [], last_pause=60)
    page.locator("#listen").click()
    expect(page.locator("#try-cue")).to_contain_text("Listening")
    page.evaluate("track.dispatchEvent(new Event('ended'))")
    expect(page.locator("#problem")).to_contain_text("The microphone has gone")
    page.evaluate("window.isMuted = true")
    page.locator("#listen").click()
    expect(page.locator("#problem")).to_contain_text("gives no sound. Unmute it")
    expect(page.locator("#listen")).to_have_text("Hands-free")
    page.context.clear_permissions()
    page.context.grant_permissions([])
    page.locator("#record").click()
    expect(page.locator("#problem")).to_contain_text("The microphone is blocked. Allow it")
    drop(page, (demo / "test" / "seven.flac").read_bytes(), "a")
    expect(page.locator("#heard")).to_have_text("seven")


def test_hands_free_lists_commands_and_a_refusal_is_corrected_if_it_was_kept(page, microphone):
    use_words(page, WORDS)
    write_reading(microphone, ["hello"])
    page.locator("#speak").click()
    expect(page.locator("#heard")).to_have_text("hello")
    page.get_by_label("Keep the sound of the last 30").check()
    # The refused word has no long closure, at which some processors find a pause and others none.
    write_reading(microphone, ["seven", "november", "tomorrow"], last_pause=30)
    page.get_by_role("button", name="Hands-free").click()
    expect(page.locator("#commands li")).to_have_text(["seven", "tomorrow"])
    page.get_by_role("button", name="Stop").click()
    expect(page.locator("#lately li > span")).to_contain_text(["tomorrow", "refused", "seven"])
    page.get_by_label("What was meant by the refusal").select_option("goodbye")
    page.get_by_role("button", name="Correct the refusal").click()
    expect(page.locator("#notice")).to_contain_text("Enrolled from 1 take")
    write_reading(microphone, ["november"], seed=1)
    page.locator("#speak").click()
    expect(page.locator("#heard")).to_have_text("goodbye")
    page.get_by_label("Keep the sound").uncheck()
    expect(page.locator("#lately li")).to_have_count(0)


def test_a_carer_corrects_what_listen_heard_into_a_file_that_grew_meanwhile(
    visit, voice, demo, tmp_path
):
    (heard := LatelyHeard(tmp_path / "heard")).create()
    mistake = Audio(samples_of("victor"), RATE)
    heard.add(mistake, Recognizer(WORDS).recognize(mistake))
    options = "--speaker", voice, "--heard", heard.folder
    with running_server(*options) as address:
        page = visit(address)
        expect(page.locator("#voice-facts")).to_contain_text("3 takes")
        page.get_by_label("What was meant by the refusal").select_option("zero")
        page.get_by_role("button", name="Correct the refusal").click()
        expect(page.locator("#lately li")).to_have_count(0)
    enroll([(demo / "test" / "minus.flac", "minus")], add_to=voice).save(voice)
    page.locator("#sample").click()
    page.locator("#save").click()
    expect(page.locator("#page-problem")).to_contain_text("The server does not answer")
    with running_server(*options, port=address.rstrip("/").rpartition(":")[2]):
        expect(page.locator("#page-problem")).to_have_text("")
        page.locator("#save").click()
        expect(page.locator("#notice")).to_have_text("Saved ann.speaker, with 5 takes.")
    assert load_speaker(voice).words == ("hello", "seven", "zero", "zero", "minus")
    assert heard.entries() == [] and not list(tmp_path.glob("*.bak"))


def test_the_takes_that_an_earlier_page_kept_are_still_there(page, tmp_path):
    soundfile.write(tmp_path / "a.wav", samples_of("seven"), RATE)
    script = """(bytes) => new Promise((resolve) => {
        indexedDB.open("isoword", 1).onsuccess = ({ target }) => {
            const store = target.result.transaction("kept", "readwrite").objectStore("kept");
            store.clear();
            store.put("seven\\nhello", "words");
            const wav = new Uint8Array(bytes).buffer;
            store.put({ index: 0, text: "seven", wav }, "session/take/0");
            store.transaction.oncomplete = resolve;
        };
    })"""
    page.evaluate(script, list((tmp_path / "a.wav").read_bytes()))
    page.reload()
    expect(page.locator("#rows h3")).to_have_text(["seven", "hello"])
    expect(row(page, "seven")).to_contain_text("Known well")


def test_a_bad_or_oversized_file_gets_a_message(page, tmp_path):
    file = tmp_path / "notes.wav"
    file.write_text("not audio")
    page.locator("#audio-file").set_input_files(file)
    expect(page.locator("#problem")).to_contain_text("notes.wav: not audio")
    page.locator("#speaker-file").set_input_files(file)
    expect(page.locator("#problem")).to_contain_text("not an isoword speaker file")
    os.truncate(file, MAX_REQUEST_BYTES + 1)
    page.locator("#audio-file").set_input_files(file)
    expect(page.locator("#problem")).to_contain_text("limit of 50 MB")


def test_words_stay_text_and_fit_a_phone(page):
    page.set_viewport_size({"width": 320, "height": 640})
    markup = "<img src=x onerror=alert(1)>"
    phones = "\tS EH1 V AH0 N"
    page.locator("#words").fill(f"{markup}{phones}\n<b>bold</b>{phones}\n{'blorp' * 12}")
    expect(page.locator("#word-notes")).to_contain_text(f"“{markup}” and “<b>bold</b>” sound the")
    expect(page.locator("#word-notes")).to_contain_text("is guessed as")
    expect(page.locator("#rows")).to_contain_text(markup)
    page.locator("#sample").click()
    expect(page.locator("#result")).to_contain_text(markup)
    assert page.locator("main img, main b").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") == 320


def test_a_small_gain_is_not_claimed_to_be_more_than_chance(page):
    def verdict(fixed, added):
        takes = [{"before": False, "after": True}] * fixed
        takes += [{"before": True, "after": False}] * added
        return page.evaluate("async (t) => (await import('/static/gain.js')).verdict(t)", takes)

    assert "could be chance" in verdict(5, 0)  # p = 0.0625
    assert "unlikely to be chance" in verdict(6, 0)  # p = 0.031
    assert "could be chance" in verdict(7, 1)  # p = 0.070


def test_alike_words_get_a_remedy_and_every_note_can_be_read(page):
    use_words(page, ["two", "too", "three", "tree", "b", "d", "e", "p"])
    expect(page.locator("#word-notes")).to_contain_text("“too” sound the same. Rename one, or say")
    page.get_by_text(re.compile(r"And \d+ more")).click()
    expect(page.locator("#other-notes li").last).to_be_visible()
    expect(page.locator("#list")).to_contain_text("“three” and “tree” are easily confused. Rename")
