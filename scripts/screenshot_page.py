"""Remake docs/images/page.png: enroll the demo voice on the real page, and try a word.

Needs the `dev` extra and Chromium. It takes a minute, since the prompts are read in real time.
"""

import io
import sys
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import expect, sync_playwright

ROOT = Path(__file__).parents[1]
sys.path.insert(0, str(ROOT / "tests" / "web"))

from browsing import launch_chromium, running_server, write_reading  # noqa: E402

SCREENSHOT = ROOT / "docs" / "images" / "page.png"
WORDS_TO_TRY = ("nine", "eight", "two", "no", "b", "d")  # the first that was not enrolled


def photograph(address: str, microphone: Path) -> bytes:
    expect.set_options(timeout=120_000)
    with sync_playwright() as playwright:
        page = launch_chromium(playwright, microphone).new_page(
            viewport={"width": 1088, "height": 800},
            device_scale_factor=1.5,
            permissions=["microphone"],
        )
        page.goto(address)
        expect(page.locator("#progress")).to_contain_text("0 of")
        prompts = page.locator("#prompts label").all_inner_texts()
        write_reading(microphone, prompts)
        page.locator("#record").click()
        expect(page.locator("#enroll-status")).to_contain_text("Enrolled")
        write_reading(microphone, [next(word for word in WORDS_TO_TRY if word not in prompts)])
        page.locator("#speak").click()
        expect(page.locator("#result")).to_be_visible()
        page.get_by_role("radio").nth(prompts.index(max(prompts, key=len))).check()
        page.mouse.move(0, 0)
        return page.screenshot(full_page=True)


def main() -> None:
    with running_server() as address, tempfile.TemporaryDirectory() as folder:
        picture = Image.open(io.BytesIO(photograph(address, Path(folder) / "microphone.wav")))
    picture.convert("RGB").quantize(256, dither=Image.Dither.NONE).save(SCREENSHOT, optimize=True)
    print(f"{SCREENSHOT.relative_to(ROOT)}: {SCREENSHOT.stat().st_size // 1000} kB")


if __name__ == "__main__":
    main()
