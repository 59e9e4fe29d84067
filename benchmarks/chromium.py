"""Finds Chromium, and keeps it on this computer."""

import os
import shutil

from playwright.sync_api import Browser, Playwright

MISSING = "Chromium is not on the PATH, nor named by GAZESTREAM_TEST_CHROMIUM"
NOWHERE_ELSE = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost"

_NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome", "msedge")


def find() -> str | None:
    on_path = filter(None, map(shutil.which, _NAMES))
    return os.environ.get("GAZESTREAM_TEST_CHROMIUM") or next(on_path, None)


def required() -> str:
    if not (found := find()):
        raise SystemExit(f"{MISSING}.")
    return found


def launch(playwright: Playwright) -> Browser:
    return playwright.chromium.launch(executable_path=required(), args=[NOWHERE_ELSE])
