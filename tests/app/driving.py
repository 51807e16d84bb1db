"""The app in a process of its own, and a visitor's tab on it. The benchmark uses these too."""

import os
import re
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import psutil

ROOT = Path(__file__).parents[2]
SAVED = Path(__file__).with_name("saved")
PATIENCE = 240
"""Seconds. A first run compiles its kernels."""
NO_BROWSER = "needs Playwright, and Chromium on the PATH or named by SRGP_TEST_BROWSER"
_BROWSERS = ("chromium", "chromium-browser", "google-chrome", "msedge")


def chromium():
    named = os.environ.get("SRGP_TEST_BROWSER")
    return next(filter(None, map(shutil.which, [named] if named else _BROWSERS)), None)


def until(condition):
    """Wait for a condition, and give its value."""
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return value


@dataclass
class App:
    process: subprocess.Popen
    log: Path
    temporary: Path
    """Its temporary folder, which nothing else uses."""
    address: str = ""

    @classmethod
    @contextmanager
    def started(cls, module, folder):
        log, temporary = folder / "log", folder / "temporary"
        temporary.mkdir(exist_ok=True)
        command = [sys.executable, "-m", module, "app", "--port", "0", "--no-browser"]
        env = os.environ | {"TMPDIR": str(temporary)}
        with (
            log.open("wb") as out,
            subprocess.Popen(command, cwd=ROOT, env=env, stdout=out, stderr=out) as process,
        ):
            app = cls(process, log, temporary)
            try:
                until(lambda: "http://" in app.printed or process.poll() is not None)
                assert process.poll() is None, app.printed
                app.address = re.search(r"http://\S+", app.printed)[0]
                yield app
            finally:
                process.terminate()

    @property
    def printed(self):
        return self.log.read_text(errors="replace")

    def files(self):
        return [path for path in self.temporary.rglob("*") if path.is_file()]

    def fitting(self):
        """The worker that is in the middle of a run, if any."""
        for child in psutil.Process(self.process.pid).children():
            try:
                if Path(child.cwd()).name == "data":
                    return child
            except psutil.Error:
                continue
        return None


class Tab:
    """`faults` gathers the page's errors, and its requests to anywhere but the app."""

    def __init__(self, browser, app, width=1280, height=800):
        from playwright.sync_api import expect

        expect.set_options(timeout=1000 * PATIENCE)
        self.expect, self.faults = expect, []
        context = browser.new_context(viewport={"width": width, "height": height})
        self.page = page = context.new_page()
        page.set_default_timeout(1000 * PATIENCE)
        own = (app.address, "data:", "blob:")
        page.on("pageerror", self.faults.append)
        page.on("request", lambda sent: sent.url.startswith(own) or self.faults.append(sent.url))
        page.goto(app.address)
        page.wait_for_selector("body[data-ready]", state="attached")

    def upload(self, *files, to="files"):
        """Each file is a path, or a name and its content."""
        given = [
            {"name": file[0], "mimeType": "text/plain", "buffer": file[1]}
            if isinstance(file, tuple)
            else file
            for file in files
        ]
        self.page.set_input_files(f"#{to}", given)

    def press(self, name):
        self.page.get_by_role("button", name=name).filter(visible=True).first.click()

    def type(self, selector, text):
        self.page.fill(selector, text)
        self.page.press(selector, "Tab")

    def sees(self, selector, text=""):
        found = self.page.locator(selector).filter(has_text=text, visible=True).first
        self.expect(found).to_be_visible()
        return found

    def download(self, name, folder):
        with self.page.expect_download() as coming:
            self.page.get_by_role("link", name=name).click()
        coming.value.save_as(path := folder / coming.value.suggested_filename)
        return path

    def answers(self):
        """The text shown for each question, without spaces."""
        rows = self.page.locator("#answers [data-question]").all()
        return {row.get_attribute("data-question"): squeezed(row.inner_text()) for row in rows}


def squeezed(text):
    return "".join(text.split())
