"""Open a page in headless Chromium, and notice any error or request."""

import contextlib
import os
import shutil

from playwright.sync_api import sync_playwright

CHROMIUM = (
    os.environ.get("CHROMIUM")
    or shutil.which("chromium")
    or shutil.which("chromium-browser")
    or shutil.which("google-chrome")
)
_QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@contextlib.contextmanager
def opened(file, width=1280, height=900, scale=1):
    """The page once its charts are drawn, and a list of problems that fills as it is used."""
    with sync_playwright() as driver, driver.chromium.launch(executable_path=CHROMIUM, args=_QUIET) as browser:
        page, problems = browser.new_page(viewport={"width": width, "height": height}, device_scale_factor=scale), []
        page.on("console", lambda message: message.type == "error" and problems.append(message.text))
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.on(
            "request",
            lambda request: request.url.startswith(("file:", "data:", "blob:")) or problems.append(request.url),
        )
        page.goto(file.absolute().as_uri())
        page.wait_for_selector("body[data-ready]")
        yield page, problems
