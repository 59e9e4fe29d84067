"""Real Chromium, in which an error on the console or a request to another host fails the test."""

import contextlib
import urllib.error
import urllib.request
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

from benchmarks.chromium import MISSING, find, launch
from tests.support.waiting import until

# Chromium reports these by itself: a refusal that the page shows, and a hub that is away.
_EXPECTED = ("status of 422", "WebSocket connection to", "ERR_CONNECTION_", "ERR_EMPTY_RESPONSE")
expect.set_options(timeout=60_000)


class Browser:
    def __init__(self, chromium):
        self.chromium = chromium
        self.problems = []

    def open(self, url, **options):
        """A page with its own cookies and storage. `options` are those of `new_context`."""
        context = self.chromium.new_context(
            **{"viewport": {"width": 1366, "height": 768}} | options
        )
        context.set_default_timeout(60_000)
        context.on("console", self._hear)
        context.on("weberror", lambda error: self.problems.append(f"{error.error.stack}"))
        context.on("request", self._watch)
        page = context.new_page()
        page.goto(url)
        return page

    def finish(self):
        """Close every page, and fail if any of them had a problem."""
        for context in self.chromium.contexts:
            context.close()
        problems, self.problems = self.problems, []
        assert not problems, "\n".join(problems)

    def _hear(self, message):
        if message.type == "error" and not any(text in message.text for text in _EXPECTED):
            self.problems.append(f"{message.text} ({message.location['url']})")

    def _watch(self, request):
        if urlsplit(request.url).hostname not in (None, "127.0.0.1", "localhost"):
            self.problems.append(f"A request left this computer: {request.url}")


@contextlib.contextmanager
def launched():
    """A `Browser`. Playwright runs an event loop of its own, so no async test can run meanwhile."""
    if not find():
        pytest.skip(MISSING)
    with sync_playwright() as playwright, contextlib.closing(launch(playwright)) as chromium:
        yield Browser(chromium)


def hub_url(port):
    """The address of the hub on `port`, once it has reached its broker."""
    url = f"http://127.0.0.1:{port}"
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def healthy():
        try:
            direct.open(f"{url}/health", timeout=10).close()
        except urllib.error.HTTPError as error:
            error.close()
            return False
        except OSError:
            return False
        return True

    until(healthy, "the hub to serve")
    return url
