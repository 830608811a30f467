"""Pages in real headless Chromium. `tests/conftest.py` loads these fixtures; ask for `page`."""

import os
import shutil
import subprocess
import tempfile
import threading
from urllib.parse import urlsplit

import pytest

_LOOPBACK = ("127.0.0.1", "::1", "localhost")


def is_local(url):
    parts = urlsplit(url)
    return parts.scheme in ("file", "data", "blob") or parts.hostname in _LOOPBACK


@pytest.fixture(scope="session")
def browser_address():
    """One Chromium for the session. Playwright's event loop would block asyncio tests, so it only attaches to it."""
    executable = shutil.which("chromium") or shutil.which("chromium-browser")
    if executable is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("chromium is not installed")
    flags = ["--headless", "--no-sandbox", "--disable-gpu", "--disable-dev-shm-usage", "--no-first-run"]
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-extensions"]
    no_names = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1, EXCLUDE ::1"
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        command = [executable, *flags, *quiet, no_names, "--remote-debugging-port=0", f"--user-data-dir={profile}"]
        with subprocess.Popen([*command, "about:blank"], stderr=subprocess.PIPE, text=True) as process:
            try:
                said = next((line for line in process.stderr if line.startswith("DevTools listening on")), None)
                assert said, "chromium did not start"
                threading.Thread(target=process.stderr.read, daemon=True).start()  # or its log would fill the pipe
                yield said.split()[-1]
            finally:
                process.terminate()


@pytest.fixture(scope="module")
def browser(browser_address):
    """While it is in use, this thread cannot run asyncio: start servers in a thread or a process."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.connect_over_cdp(browser_address)


@pytest.fixture
def page_problems():
    """Console errors, exceptions and requests to the network. A test that provokes one asserts it and clears this."""
    return []


@pytest.fixture
def page(browser, page_problems):
    """A fresh page. The test fails if it logs an error, or asks for anything that is not on this machine."""

    def refuse(route):
        page_problems.append(f"request to {route.request.url}")
        route.abort()

    context = browser.new_context(viewport={"width": 1280, "height": 900})
    context.set_default_timeout(30_000)
    context.route(lambda url: not is_local(url), refuse)
    page = context.new_page()
    page.on("console", lambda message: message.type == "error" and page_problems.append(message.text))
    page.on("pageerror", lambda error: page_problems.append(error.stack or str(error)))
    page.on("websocket", lambda socket: is_local(socket.url) or page_problems.append(f"socket to {socket.url}"))
    yield page
    context.close()
    assert page_problems == []
