"""The browser view in headless Chromium."""

import re
import shutil
from contextlib import contextmanager

from playwright.sync_api import expect, sync_playwright

from support.processes import TIMEOUT

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
_FLAGS = [
    "--enable-unsafe-swiftshader",  # WebGL without a graphics card.
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",  # No internet.
]
_WITHOUT_NOTICE = ".mantine-Notification-root { display: none }"  # That WebGL runs in software.
_PLOT_DATA = """title => Object.values(window.__viserTestpoints.uplots)
    .find(({chart}) => chart.root.textContent.startsWith(title)).chart.data.map(s => [...s])"""

expect.set_options(timeout=1000 * TIMEOUT)


def address_of(process):
    """Return the address that a visualizer printed."""
    process.wait_for("Browser view: ")
    return re.search(r"Browser view: (\S+)", process.output)[1]


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=_FLAGS)
        try:
            yield browser
        finally:
            browser.close()


class View:
    """An open page, operated by its labels as a user would."""

    def __init__(self, browser, address, width=1280, height=800, query=""):
        size = {"width": width, "height": height}
        self.page = browser.new_page(viewport=size)
        self.page.set_default_timeout(1000 * TIMEOUT)
        self.requests, self.errors = [], []
        self.page.on("request", lambda request: self.requests.append(request.url))
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))
        # At a fixed resolution, or a slow computer gets a blurred picture.
        self._url = f"{address}/?fixedDpr=1&{query}"
        self.load()

    def load(self):
        self.page.goto(self._url)
        self.page.add_style_tag(content=_WITHOUT_NOTICE)
        self.see("Back to the tip")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.page.close()

    def see(self, text):
        expect(self.page.get_by_text(text).first).to_be_visible()

    def field(self, label):
        """Return the input in the row that has this label."""
        row = self.page.get_by_text(label, exact=True).locator("xpath=ancestor::div[.//input][1]")
        return row.locator("input:visible").last

    def type(self, values):
        for label, value in values.items():
            self.field(label).fill(str(value))
        self.page.evaluate("document.activeElement.blur()")

    def choose(self, label, option):
        self.field(label).click()
        self.page.get_by_role("option", name=option, exact=True).click()

    def press(self, button):
        self.page.get_by_role("button", name=button, exact=True).click()

    def plot(self, title):
        """Return the series of the plot whose title starts so."""
        return self.page.evaluate(_PLOT_DATA, title)

    def drag(self, start, end):
        """Drag between two places, given in pixels from the middle of the 3D view."""
        box = self.page.locator("canvas[data-engine]").bounding_box()
        x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        mouse = self.page.mouse
        mouse.move(x + start[0], y + start[1])
        mouse.down()
        mouse.move(x + end[0], y + end[1], steps=4)
        mouse.up()
