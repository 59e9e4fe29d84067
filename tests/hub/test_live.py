"""The Live page, and a page of the user's own, on a station whose gaze the test steers."""

import re
from pathlib import Path

import psutil
import pytest
from playwright.sync_api import expect

from tests.support.browser import hub_url
from tests.support.hub import look, unlabelled
from tests.support.station import Lab
from tests.support.waiting import gone, until

ODD = "<img src=x onerror=alert(1)>"
SCENE = f"""
name = "<b>poster</b>"
size = [960, 540]
placement = [0, 0, 1920, 1080]
[[aoi]]
name = "a"
rect = [0, 0, 300, 540]
[[aoi]]
name = "{ODD}"
rect = [300, 0, 300, 540]
[[aoi]]
name = "__proto__"
rect = [600, 0, 360, 540]
"""
PLACES = {"a": (300, 200), ODD: (900, 800), "__proto__": (1600, 400)}
PLUGIN = """
from gazestream import Processor

class Fussy(Processor):
    inline = True

    def on_marker(self, marker):
        self.publish("heard", {"label": marker.label})
        if marker.label == "fail":
            raise ValueError("<i>no</i>")
"""
AXES = (("x", "width"), ("y", "height"))
DOCS = Path(__file__).parents[2] / "docs" / "hub.md"


@pytest.fixture(scope="module")
def station(tmp_path_factory):
    folder = tmp_path_factory.mktemp("live")
    (folder / "poster.toml").write_text(SCENE)
    (folder / "other.toml").write_text('[[aoi]]\nname = "all"\nrect = [0, 0, 1920, 1080]\n')
    for name in ("plugins", "pages"):
        (folder / name).mkdir()
    (folder / "plugins" / "fussy.py").write_text(PLUGIN)
    config = {
        "source": {"kind": "pointer"},
        "scene": "poster.toml",
        "plugin_dirs": ["plugins"],
        "plugins": {"fussy": {}},
        "recording": {"enabled": False},
        "hub": {"enabled": True, "pages": "pages"},
    }
    with Lab(folder) as lab:
        station = lab.station(config)
        station.pages = hub_url(station.hub_port)
        yield station


def read(station, *aois):
    """A new trial, with a dwell on each of `aois`."""
    station.listener.publish("pointer", {"x": None, "y": None})
    station.listener.next("lens", lambda lens: not lens["valid"])
    station.listener.send("trial.start")
    for aoi in aois:
        look(station, *PLACES[aoi], aoi)


def scarf(page):
    return page.locator("#scarf .dwell title")


def scores(*rows):
    pattern = r"{}\. {}: [\d.]+ s, conformity {}, revisit {}$"
    return [
        re.compile(pattern.format(n, re.escape(a), c, r)) for n, (a, c, r) in enumerate(rows, 1)
    ]


# A run of three in order scores k * (L - k + 1) - 1, and A, B, A is a revisit of all three.
READING = ("a", ODD, "__proto__", ODD)
SCORES = scores(("a", 2, 0), (ODD, 3, 1), ("__proto__", 2, 1), (ODD, 0, 1))


def test_gaze_and_statistics_are_shown_and_survive_a_reload(station, browser):
    page = browser.open(station.pages)
    expect(page.locator("#scene-name")).to_have_text("<b>poster</b>")
    read(station, *READING)
    expect(page.locator("#connection")).to_have_text("Streaming")
    expect(page.locator("#rate")).to_have_text(re.compile(r"\d+ Hz"))

    def lens_on_screen():
        lens, screen = (page.locator(f".stage .{c}").bounding_box() for c in ("lens", "screen"))
        centre = [lens[at] + lens[side] / 2 - screen[at] for at, side in AXES]
        return [value * 1920 / screen["width"] for value in centre]

    until(lambda: lens_on_screen() == pytest.approx(PLACES[ODD], abs=25), lens_on_screen)
    shaded = page.locator(".stage .in-view").bounding_box()
    screen = page.locator(".stage .screen").bounding_box()
    assert (shaded["x"] - screen["x"]) / screen["width"] == pytest.approx(300 / 960, abs=0.02)

    def fixations_drawn():
        """Three, and more if a busy machine left holes in the gaze. The last twelve are shown."""
        trial = station.listener.last("trial")
        fixations = station.listener.all("fixation")
        ended = sum(f["phase"] == "end" and f["start"] >= trial["start"] for f in fixations)
        return 3 <= page.locator(".fixations circle").count() == min(ended, 12)

    for _ in ("as it grew", "after a reload"):
        expect(page.locator("#in-view b")).to_have_text(ODD)
        expect(scarf(page)).to_have_text(SCORES)
        until(fixations_drawn, "a circle for each fixation")
        page.get_by_label("Length of the patterns").select_option("1")
        expect(page.locator("#patterns li")).to_have_text([f"{ODD}2", "__proto__1", "a1"])
        assert page.locator("main img, main b b").count() == 0
        assert unlabelled(page) == []
        page.reload()


def test_the_trace_has_each_filter_as_the_station_would_run_it(station, browser):
    page = browser.open(station.pages)
    read(station, "a")
    with page.expect_response("**/api/live/smoothing") as smoothed:
        pass
    assert list(smoothed.value.json()) == ["des", "exponential", "pid", "one_euro"]

    steps = [[0, 0, 0], [0.01, 1000, 0], [0.02, None, None]]
    settings = {"alpha": 0.25, "reference_hz": 0, "expansion": 1}
    asked = {"trace": "t", "settings": settings, "screen": {"width": 2000}}
    answers = [
        page.request.post(f"{station.pages}/api/live/smoothing", data=asked | {"samples": [step]})
        for step in steps
    ]
    assert [answer.json()["exponential"][0][0] for answer in answers] == [0, 250, 250]
    assert [answer.json()["des"][0][0] for answer in answers] == [0, 500, 500]

    page.get_by_role("button", name="PID").click()
    expect(page.get_by_role("button", name="PID")).to_have_attribute("aria-pressed", "true")
    assert station.status()["processors"]["lens"]["settings"]["filter"] == "pid"
    station.listener.send("settings.set", processor="lens", settings={"filter": "des"})


def test_the_controls_work_from_the_keyboard(station, browser):
    page, listener = browser.open(station.pages), station.listener
    read(station, "a")
    page.get_by_role("button", name="Start recording").press("Enter")
    expect(page.locator("#recording-sign")).to_have_text(re.compile(r"REC \d:\d\d"))

    page.get_by_label("Participant").fill("p/07")
    for text in ("novice", "warm-up"):
        page.keyboard.press("Tab")
        page.keyboard.type(text)
    page.keyboard.press("Enter")
    trial = listener.wait("trial", lambda trial: trial["trial"] == "warm-up")
    assert (trial["participant"], trial["group"]) == ("p/07", "novice")
    expect(page.locator("#trial-now")).to_contain_text("p/07 · trial warm-up")

    page.get_by_label("Marker").fill("fail")
    page.keyboard.press("Enter")
    fussy = page.locator("#processors li", has_text="fussy")
    expect(fussy).to_contain_text(re.compile("1 error.*<i>no</i>", re.DOTALL))

    page.get_by_role("button", name="Settings").press("Enter")
    page.get_by_role("button", name="ngram").press("Enter")
    assert unlabelled(page) == []
    for value in ("99", "3"):
        expect(page.get_by_label("max_n")).to_have_value("4")  # also after a refusal
        page.get_by_label("max_n").fill(value)
        page.keyboard.press("Enter")
    expect(page.locator(".toast.bad")).to_contain_text("less than or equal to 16")
    station.status(lambda status: status["processors"]["ngram"]["settings"]["max_n"] == 3)
    page.keyboard.press("Escape")

    page.locator("#scene").select_option("other.toml")
    expect(page.locator("#scene-name")).to_have_text("other")
    listener.send("scene.set", path="poster.toml")
    page.get_by_role("button", name="End trial").press("Enter")
    expect(page.locator("#trial-now")).to_contain_text("no trial is running")
    page.get_by_role("button", name="Stop recording").press("Enter")
    expect(page.locator("#recording-sign")).to_be_hidden()
    expect(page.locator(".toasts")).to_contain_text(station.recordings[-1].name)


@pytest.mark.skipif(not hasattr(psutil, "RLIMIT_FSIZE"), reason="needs Linux to fill a disk")
def test_a_full_disk_raises_an_alarm_while_the_lens_goes_on(station, browser):
    page, process = browser.open(station.pages), psutil.Process(station.process.pid)
    read(station, "a")
    station.listener.send("record.start")
    limits = process.rlimit(psutil.RLIMIT_FSIZE)
    process.rlimit(psutil.RLIMIT_FSIZE, (1, limits[1]))
    try:
        alarm = station.status(lambda status: status["alarms"])["alarms"][0]
        expect(page.locator("#banners .bad")).to_have_text(alarm)
        look(station, *PLACES[ODD], ODD)
        expect(page.locator("#in-view b")).to_have_text(ODD)
    finally:
        process.rlimit(psutil.RLIMIT_FSIZE, limits)
    expect(page.locator("#banners .bad")).to_have_count(0)
    station.listener.send("record.stop")


def test_the_display_in_the_docs_works(station, browser):
    example = re.search("```html\n(.*?)```", DOCS.read_text(encoding="utf-8"), re.DOTALL)[1]
    pages = station.folder / "pages"
    (pages / "index.html").write_text(example)
    page = browser.open(f"{station.pages}/pages/", device_scale_factor=2)
    station.listener.wait("marker", lambda marker: marker["label"] == "page shown")
    read(station, "a", ODD)
    expect(page.locator("#aoi")).to_have_text(ODD)

    def centre():
        box = page.locator("#dot").bounding_box()
        return box and [box["x"] + 20, box["y"] + 20]

    until(lambda: centre() == pytest.approx([450, 400], abs=12), centre)
    page.evaluate(
        """async () => {
          const station = (await import("/gazestream.js")).connect();
          station.on("alpscarf", ({ dwells }) => { window.aois = dwells.map((d) => d.aoi) });
          station.on("plugin/fussy/#", (payload, topic) => { window.heard = topic });
          setInterval(() => station.send("marker", { label: "again" }), 200);
        }"""
    )
    page.wait_for_function("window.heard === 'plugin/fussy/heard'")
    assert page.evaluate("aois") == ["a", ODD]

    (pages / "secrets.toml").write_text("password = 1")
    (station.folder / "private.html").write_text("private")
    for path in ("secrets.toml", "..%2Fprivate.html", "..%5Cprivate.html"):
        assert page.request.get(f"{station.pages}/pages/{path}").status == 404


def test_a_page_of_another_origin_gets_no_socket(station, browser):
    (station.folder / "pages" / "blank.html").write_text("<!doctype html>")
    page = browser.open(f"http://localhost:{station.hub_port}/pages/blank.html")
    opens = """(host) => new Promise((resolve) => {
      const socket = new WebSocket(`ws://${host}/api/socket`);
      socket.onopen = () => resolve(true);
      socket.onclose = () => resolve(false);
    })"""
    assert page.evaluate(opens, f"localhost:{station.hub_port}")
    assert not page.evaluate(opens, f"127.0.0.1:{station.hub_port}")


@pytest.mark.parametrize("module", ["gazestream.hub.process", "gazestream.bus.broker_process"])
def test_the_page_recovers_from_a_lost_hub_or_broker_with_exact_state(station, browser, module):
    page = browser.open(station.pages)
    read(station, *READING)
    expect(scarf(page)).to_have_text(SCORES)
    child, daemon = station.child(module), psutil.Process(station.process.pid)
    workers = [worker.pid for worker in child.children()]
    daemon.suspend()  # or it would start another too soon for the page to be seen without
    child.kill()
    try:
        word = "No hub" if "hub" in module else "No broker"
        expect(page.locator("#connection")).to_have_text(word)
        expect(page.locator("#banners .bad")).to_contain_text("recovers by itself")
        expect(page.get_by_role("button", name="Start trial")).to_be_disabled()
    finally:
        daemon.resume()
    station.listener.next("status", lambda status: status["state"] == "streaming")
    look(station, *PLACES["a"], "a")
    expect(page.locator("#connection")).to_have_text("Streaming")
    expect(scarf(page)).to_have_text([*SCORES, *scores(*[("a", 0, 0)] * 5)[4:]])
    expect(page.locator("#banners .bad")).to_have_count(0)
    until(lambda: all(map(gone, workers)), "the dead hub's workers to end")
