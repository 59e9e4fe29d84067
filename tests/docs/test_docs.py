import re
import subprocess
import sys
from pathlib import Path

import pytest

from docs.make_tables import PAGES, with_tables
from tests.support.broker import program

ROOT = Path(__file__).parents[2]
MANUAL = [ROOT / "README.md", ROOT / "recordings/README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(rf"(?s)```{language}\n(.*?)```", (ROOT / "docs" / page).read_text("utf-8"))


def run(code, **options):
    command = [sys.executable, "-c", code]
    return subprocess.check_output(command, text=True, timeout=200, **options)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_tables_are_those_of_the_models(page):
    assert page.read_text("utf-8") == with_tables(page.read_text("utf-8"))


@pytest.mark.parametrize("page", MANUAL, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            titles = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8").lower())
            assert anchor in [re.sub(r"[^\w -]", "", t).replace(" ", "-") for t in titles], file


def test_the_examples_for_displays_and_mosquittos_tools(lab):
    station = lab.station({"station": "demo", "mqtt": {"encoding": "json"}})
    elsewhere = "from gazestream.model import broker_address as b; b.DEFAULT_URL = "
    (display,) = blocks("../README.md", "python")
    once = "import os, builtins; print = lambda *a: (builtins.print(*a, flush=True), os._exit(0))"
    x, y = map(float, run(f"{elsewhere}{station.url!r}\n{once}\n{display}").split())
    assert (0 <= x <= 1920, 0 <= y <= 1080) == (True, True)
    with_asyncio, frame_loop = (
        run(f"{elsewhere}{station.url!r}\n{code}") for code in blocks("displays.md", "python")
    )
    assert re.search(r"\d s on .*Read: \[", with_asyncio, re.S)
    assert "Draw the lens at" in frame_loop
    station.listener.wait("trial", lambda trial: trial["trial"] == "poster" and trial["end"])

    program("mosquitto_sub")
    _, subscribe, publish = blocks("topics.md", "sh")[0].splitlines()
    heard = subprocess.check_output(f"{subscribe} -p {station.port} -C 1", shell=True, text=True)
    assert heard.startswith('gazestream/v1/demo/fixation {"start":')
    subprocess.run(f"{publish} -p {station.port}", shell=True, check=True)
    station.listener.wait("marker", lambda marker: marker["label"] == "hello")


def test_the_example_that_reads_a_recording():
    assert int(run(blocks("recordings.md", "python")[0], cwd=ROOT).split()[0]) > 2000
