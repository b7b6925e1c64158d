"""Remake docs/images/page.png: open a voice on the real page, teach it a name, and try a word.

Needs the `dev` extra and Chromium.
"""

import io
import sys
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import expect, sync_playwright

from recognizer import enroll

ROOT = Path(__file__).parents[2]
sys.path.insert(0, str(ROOT / "tests" / "web"))

from browsing import DEMO, launch_chromium, running_server, write_reading  # noqa: E402

SCREENSHOT = ROOT / "docs" / "images" / "page.png"
RECORDED = ["hello", "goodbye", "today", "tomorrow", "seven"]
WORDS = [*RECORDED, "Иван", "Ελένη", "Caoimhe", "plus", "minus", "lights on", "lights off"]


def photograph(address: str, folder: Path) -> bytes:
    expect.set_options(timeout=120_000)
    microphone, voice = folder / "microphone.wav", folder / "me.speaker"
    enroll([(DEMO / "test" / f"{word}.flac", word) for word in RECORDED]).save(voice)
    with sync_playwright() as playwright:
        page = launch_chromium(playwright, microphone).new_page(
            viewport={"width": 1088, "height": 800},
            device_scale_factor=1.5,
            permissions=["microphone"],
        )
        page.goto(address)
        page.locator("#words").fill("\n".join(WORDS))
        expect(page.locator("#word-count")).to_have_text(f"{len(WORDS)} words")
        page.locator("#speaker-file").set_input_files(voice)
        expect(page.locator("#notice")).to_contain_text("Opened")
        for number in (1, 2):
            write_reading(microphone, ["victor"], seed=number)
            page.get_by_role("button", name="Record Иван").click()
            expect(page.locator("#notice")).to_contain_text(f"from {len(RECORDED) + number} takes")
        expect(page.locator("#gain")).to_be_visible()
        page.locator("#keep-heard").check()
        write_reading(microphone, ["minus"])
        page.locator("#speak").click()
        expect(page.locator("#lately li")).to_have_count(1)
        page.locator("#words").evaluate("(box) => (box.scrollTop = 0)")
        page.mouse.move(0, 0)
        return page.screenshot(full_page=True)


def main() -> None:
    with running_server() as address, tempfile.TemporaryDirectory() as folder:
        picture = Image.open(io.BytesIO(photograph(address, Path(folder))))
    picture.convert("RGB").quantize(256, dither=Image.Dither.NONE).save(SCREENSHOT, optimize=True)
    print(f"{SCREENSHOT.relative_to(ROOT)}: {SCREENSHOT.stat().st_size // 1000} kB")


if __name__ == "__main__":
    main()
