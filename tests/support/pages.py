"""Reading the status page and the reports: as text, in headless Chromium, and as printed."""

import html
import re
import shutil
import subprocess
from contextlib import contextmanager

from playwright.sync_api import expect, sync_playwright

from gearwatch.daemon.cli._report import report
from tests.support.monitoring import needs

needs_chromium = needs("chromium", "chromium")
needs_pdftotext = needs("pdftotext", "poppler-utils")


def saved(park, **period):
    """The file that `gearwatch report` writes, from a call in this process."""
    report(park.folder / "report.html", park.config, **period)
    return park.folder / "report.html"


def words(page, section=None):
    """The text of some HTML, or of the section with an id, with single spaces."""
    if section:
        page = re.search(rf'(?s)<section[^>]* id="{section}">(.*?)</section>', page)[1]
    page = re.sub(r"(?s)<(style|script)\b.*?</\1>|</?(?:wbr|b|a|code|time)\b[^>]*>", "", page)
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", page)).split())


def event(turbine, at, keys):
    return f'[[event]]\nturbine = "{turbine}"\nat = {at}\n{keys}\n'


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        expect.set_options(timeout=60_000)
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"))


@contextmanager
def opened(browser, url, width=1280, **options):
    """The page, which must log no error of its own, open no dialog, and ask for nothing from elsewhere."""
    troubles, own = [], (url.partition("#")[0], "blob:", "data:")
    page = browser.new_page(viewport={"width": width, "height": 900}, **options)
    page.on("request", lambda request: request.url.startswith(own) or troubles.append(request.url))
    page.on("console", lambda message: message.type in ("error", "warning") and troubles.append(message.text))
    page.on("pageerror", lambda error: troubles.append(str(error)))
    page.on("dialog", lambda dialog: troubles.append(dialog.message))
    page.goto(url)
    yield page
    page.close()
    assert [trouble for trouble in troubles if "net::ERR_" not in trouble] == []


def printed(page):
    """The text of each sheet of A4, with single spaces."""
    done = subprocess.run(["pdftotext", "-raw", "-", "-"], input=page.pdf(format="A4"), capture_output=True, check=True)
    return [" ".join(sheet.split()) for sheet in done.stdout.decode().split("\f")[:-1]]
