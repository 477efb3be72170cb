"""Opening a map in Chromium."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Browser, Page, sync_playwright

DESKTOP = {"viewport": {"width": 1440, "height": 900}}
PHONE = {
    "viewport": {"width": 390, "height": 780},
    "device_scale_factor": 2,
    "is_mobile": True,
    "has_touch": True,
}


def find_chromium() -> str | None:
    return next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)


@contextmanager
def chromium() -> Iterator[Browser]:
    """The system's Chromium, headless."""
    if (program := find_chromium()) is None:
        raise FileNotFoundError("Chromium is not on the PATH. On Debian: apt-get install chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


def wait_for_paint(page: Page) -> None:
    """Return once a frame has been put on the screen, which the start of the next one shows."""
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")


def open_map(page: Page, path: str | Path) -> None:
    page.goto(Path(path).resolve().as_uri())
    page.wait_for_selector("html[data-drawn]", state="attached")
    wait_for_paint(page)
