"""The paper's experiment, from writing its questions to the tables of `analyze`."""

import math
import shlex
from itertools import pairwise

import pytest
from playwright.sync_api import expect

from tests.support.browser import hub_url
from tests.support.gazer import UNSMOOTHED, Gazer, centre
from tests.support.station import gazestream, table
from tests.support.waiting import until

SCREEN = {"width": 1920, "height": 1080}
PAGE = {"width": 960, "height": 540}  # so each of its pixels is two of the screen's
PRICES = "Date,Price\n" + "".join(f"{2000 + n}-01-01,{100 - abs(n - 10)}\n" for n in range(21))
QUESTIONS = """name;question;data;lens;region;from;to
high;Wie hoch?;prices;magnifier;peak;2008;2012
when;<b>When?</b>;prices.csv;labels;peak;1 Jan 2008;1 Jan 2012
"""
ON_PEAK, BESIDE = (500, 125), (500, 400)  # on the page


def upload(page, **files):
    chosen = [
        {"name": f"{name}.csv", "mimeType": "text/csv", "buffer": text.encode()}
        for name, text in files.items()
    ]
    page.set_input_files("#files", chosen)


@pytest.fixture
def gazer():
    with Gazer() as gazer:
        yield gazer


def test_gaze_against_mouse_ends_in_times_and_shares_of_key_regions(lab, browser, gazer):
    keys = {"screen": SCREEN, "processors": UNSMOOTHED}
    eyes = lab.station(keys | {"station": "eyes", "source": gazer.source, "hub": {"enabled": True}})
    keys |= {"mqtt": {"url": eyes.url}, "recording": {"enabled": False}}
    mouse = lab.station(keys | {"station": "mouse", "source": {"kind": "pointer"}})
    eyes.streaming()
    page = browser.open(hub_url(eyes.hub_port) + "/lens", viewport=PAGE)
    expect(page.locator("#lens")).to_be_visible()
    upload(page, questions=QUESTIONS)
    expect(page.locator("#questions")).to_contain_text("Open its data file, prices.csv")
    upload(page, prices=PRICES)
    expect(page.locator("#questions")).to_contain_text("prices.csv · 1 key region")
    page.get_by_label("Participant").fill("p02")
    expect(page.get_by_label("Begins with")).to_have_value("mouse")
    page.get_by_role("button", name="Start full screen").click()

    def move(station, place, seconds):
        """Returns when the station first had gaze there."""
        x, y = 2 * place[0], 2 * place[1]
        seen = len(station.listener.messages)
        page.mouse.move(*place) if station is mouse else gazer.look(x, y)
        batch = station.listener.wait("gaze", lambda g: (g["x"][-1], g["y"][-1]) == (x, y), seen)
        since = batch["t"][batch["y"].index(y)]
        station.listener.wait("gaze", lambda gaze: gaze["t"][-1] > since + seconds, seen)
        until(lambda: math.dist(centre(page.locator("#lens")) or (0, 0), place) < 1, "the lens")
        return since

    expected = {}
    for station, words, kind in ((mouse, "The mouse moves", "mouse"), (eyes, "Your eyes", "gaze")):
        expect(page.locator("#announcement")).to_contain_text(words)
        move(station, BESIDE, 0)
        page.keyboard.press("Space")
        expect(page.locator("#announcement")).to_be_hidden()
        name = {"Wie hoch?": "high", "<b>When?</b>": "when"}[page.locator("#question").inner_text()]
        entered = move(station, ON_PEAK, 0.6)
        left = move(station, BESIDE, 0.3)
        page.keyboard.press("Space")
        trial = station.listener.wait("trial", lambda t: t.get("marked") and t["end"])
        times = [t for g in station.listener.all("gaze") for t in g["t"] if entered <= t <= left]
        # A busy machine leaves holes in the gaze, which are not time in a region.
        holes = sum(b - a for a, b in pairwise(times) if b - a > 0.05)
        expected[name] = kind, trial["end"] - trial["start"], left - entered, holes
    expect(page.locator("#announcement")).to_contain_text("Thank you")
    page.keyboard.press("Space")
    expect(page.get_by_label("Participant")).to_have_value("p03")
    for station, recording in ((eyes, True), (mouse, False)):  # as they were before
        status = station.status(lambda s: s["processors"]["aoi"]["settings"]["basis"] != "samples")
        station.status(lambda s, recording=recording: s["recording"]["active"] == recording)
        assert status["participant"] == "p02"

    command = shlex.split(page.locator("#analyze").inner_text().replace("\\", "/"))
    eyes.stop()
    gazestream(*command[1:], "--no-report", cwd=lab.folder)
    trials = [row for row in table(lab.folder / "results/trials.csv") if row["marked"] == "true"]
    assert sorted(row["scene"] for row in trials) == ["high", "when"]
    for row in trials:
        kind, duration, on_peak, holes = expected[row["scene"]]
        assert (row["participant"], row["trial"]) == ("p02", kind)
        assert float(row["duration"]) == pytest.approx(duration)
        last = 0.05  # a visit ends with its last sample
        assert on_peak - holes - last < float(row["aoi_time"]) <= on_peak + 1e-6
        assert float(row["aoi_share"]) == pytest.approx(float(row["aoi_time"]) / duration)


def test_questions_written_on_the_page_survive_their_file_a_restart_and_a_stop(lab, browser):
    keys = {"station": "mouse", "source": {"kind": "pointer"}}
    station = lab.station(keys | {"hub": {"enabled": True}})
    url = hub_url(station.hub_port) + "/lens"
    page = browser.open(url)
    page.get_by_role("button", name="Experiment").click()
    station.streaming()
    upload(page, prices=PRICES)
    expect(page.locator("#title")).to_contain_text("prices.csv")
    text = '=Is "the peak", then; high?'
    page.get_by_label("New question").fill(text)
    page.keyboard.press("Enter")
    page.mouse.move(400, 200)
    page.mouse.down()
    page.mouse.move(600, 300)
    page.mouse.up()
    for key in ("ArrowDown", "Enter", "ArrowDown", "ArrowLeft", "ArrowLeft", "Enter"):
        page.keyboard.press(key)
    with page.expect_download() as download:
        page.get_by_role("button", name="Save").click()
    saved = download.value.path()
    assert [row["question"] for row in table(saved)] == [f"'{text}"] * 2

    page = browser.open(url)
    page.get_by_role("button", name="Experiment").click()
    upload(page, prices=PRICES, questions=saved.read_text("utf-8"))
    page.get_by_role("button", name=text).click()
    boxes = [list(box.bounding_box().values()) for box in page.locator(".region:has(span)").all()]
    assert boxes[0] == pytest.approx([400, 200, 200, 100], abs=1)
    assert boxes[1] == pytest.approx([560, 320, 40, 20], abs=1)

    page.get_by_role("button", name="Start full screen").click()
    expect(page.locator("#announcement")).to_contain_text("This part has 1 question")
    page.keyboard.press("Space")
    expect(page.locator("#announcement")).to_be_hidden()
    station.stop()
    page.keyboard.press("Space")
    expect(page.locator("#announcement")).to_contain_text("This question was not recorded")
    expect(page.locator("#connection")).to_have_text("No hub")
    keys |= {"mqtt": {"port": station.port}, "hub": {"enabled": True, "port": station.hub_port}}
    station = lab.station(keys)
    page.mouse.move(9, 9)
    expect(page.locator("#connection")).to_have_text("Streaming")
    page.keyboard.press("Space")
    station.status(lambda status: status["processors"]["aoi"]["settings"]["basis"] == "samples")
    scene = station.listener.wait("scene", lambda scene: scene["name"] == "q1")
    assert [aoi["name"] for aoi in scene["aoi"]] == ["region 1", "region 2"]
    assert scene["placement"] == [0, 0, 1920, 1080]
    assert station.listener.wait("marker")["data"]["text"] == text
    page.evaluate("document.exitFullscreen()")
    page.set_viewport_size({"width": 700, "height": 768})
    # The axes keep their margins, so the regions have moved on the scene.
    station.listener.wait("scene", lambda s: s["name"] == "q1" and s["aoi"][1] != scene["aoi"][1])
    page.keyboard.press("Escape")
    expect(page.get_by_role("alert").filter(has_text="was stopped")).to_be_visible()
    assert station.listener.wait("marker", lambda mark: mark["label"] == "question.abandoned")
    assert station.listener.wait("trial", lambda trial: trial["scene"] == "q1" and trial["end"])
