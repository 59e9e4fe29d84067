"""Calibration on the double of Tobii's SDK, and validation of a real tracker's gaze over LSL."""

import csv
import json
import math

import pytest
from playwright.sync_api import expect

from tests.support.browser import hub_url
from tests.support.gazer import Gazer, centre
from tests.support.station import gazestream, table
from tests.support.tobii import Bench
from tests.support.waiting import until

PAGE = {"width": 960, "height": 540}  # so each of its pixels is two of the screen's
SPECTRUM = {"width": 1920, "height": 1080, "width_mm": 528, "height_mm": 297, "distance_mm": 650}
# Accuracy, RMS-S2S and SD of the mean of both eyes in Tobii_Spectrum_120Hz.tsv, as ETDQualitizer
# 1.2.0 (Niehorster et al.) gives them.
REFERENCE = {
    (480, 270): (0.35373, 0.10332, 0.12392),
    (1440, 270): (0.32050, 0.04689, 0.05891),
    (960, 540): (0.11304, 0.05345, 0.05481),
    (480, 810): (1.31267, 0.12652, 0.11068),
    (1440, 810): (0.92648, 0.08354, 0.09159),
}


def open_page(browser, station):
    station.streaming()
    page = browser.open(hub_url(station.hub_port) + "/calibrate", viewport=PAGE)
    page.get_by_label("Number").select_option("5")
    page.get_by_label("Go on").select_option(label="With Space")
    return page


def begin(page, button):
    page.get_by_role("button", name=button, exact=True).press("Enter")
    expect(page.get_by_text("Look at the centre of each dot")).to_be_visible()
    page.keyboard.press("Space")


def targets(page, count):
    """Each in screen pixels, as it appears. Once the caller looks at it, the key is pressed."""
    for _ in range(count):
        dot = page.locator("#target:not(.small)")
        expect(dot).to_be_visible()
        yield tuple(round(2 * length) for length in centre(dot))
        page.keyboard.press("Space")


def test_a_validation_of_real_gaze_is_shown_and_recorded(lab, browser, data):
    looks = {}
    with (data / "vendor/tobii-validation/Tobii_Spectrum_120Hz.tsv").open() as file:
        for row in csv.DictReader(file, delimiter="\t"):
            if row["target_id"] != "-1":
                x, y = ((float(row[f"left_{a}"]) + float(row[f"right_{a}"])) / 2 for a in "xy")
                target = int(row["tar_x"]) + 960, int(row["tar_y"]) + 540
                looks.setdefault(target, []).append((x + 960, y + 540))
    with Gazer(rate=120) as gazer:
        keys = {"source": gazer.source, "screen": SPECTRUM, "recording": {"enabled": False}}
        station = lab.station(keys | {"hub": {"enabled": True}})
        page = open_page(browser, station)
        expect(page.get_by_role("button", name="Calibrate")).to_be_hidden()
        page.get_by_label("Area").select_option(label="Middle half")
        begin(page, "Validate")
        for target in targets(page, 5):
            # Any second holds each of its 120 samples once.
            gazer.repeat(looks[target])
            station.listener.next(
                "gaze", lambda g, t=target: math.dist((g["x"][0], g["y"][0]), t) < 99
            )
        expect(page.locator("#stored")).to_have_text("Not in a recording")
        expect(page.locator(".figures dd").first).to_have_text("0.61°")
        expect(page.locator("td.warn")).to_have_text(["1.31°"])
        page.get_by_role("button", name="Record and store").click()
        expect(page.locator("#stored")).to_have_text("Stored in the recording")
        station.stop()
    gazestream("analyze", *station.recordings, "--out", lab.folder / "out", "--no-report")
    [marker] = table(lab.folder / "out/markers.csv")
    stored = json.loads(marker["data"])
    assert (marker["label"], stored["loss_percent"]) == ("validation", 0)
    assert [(target["x"], target["y"]) for target in stored["targets"]] == list(REFERENCE)
    for target, (accuracy, rms_s2s, std) in zip(stored["targets"], REFERENCE.values(), strict=True):
        assert target["samples"] == 120
        assert target["accuracy_deg"] == pytest.approx(accuracy, abs=1e-5)
        assert target["std_deg"] == pytest.approx(std, rel=0.01)
        # The step from the last sample back to the first stands in for one of the others.
        assert target["rms_s2s_deg"] == pytest.approx(rms_s2s, rel=0.15)


def test_tobii_position_calibration_redo_and_the_sign(lab, browser):
    bench = Bench(lab.folder)
    keys = {"source": bench.settings, "participant": "p07", "hub": {"enabled": True}}
    station = lab.station(keys, env=bench.environment)
    page = open_page(browser, station)
    advice, sign = page.locator("#advice"), page.locator("#signs")
    expect(advice).to_have_text("Good")
    expect(page.locator("#distance")).to_have_text("60 cm")
    assert centre(page.locator("#left-eye"))[0] < centre(page.locator("#right-eye"))[0]
    bench.set(eyes=False)
    expect(advice).to_have_text("No eyes are seen")

    def shown(call):
        return [(round(x * 1920), round(y * 1080)) for x, y in bench.calls(call)]

    begin(page, "Calibrate")
    expect(sign).to_have_text(station.status()["source"]["notice"])
    order = []
    for target in targets(page, 5):
        bench.set(eyes=target != (1728, 108))
        order.append(target)
    expect(page.locator(".figures dd").last).to_have_text("4 of 5")
    assert shown("collect_data") == order
    assert set(order) == {(192, 108), (1728, 108), (960, 540), (192, 972), (1728, 972)}
    expect(page.get_by_label("Redo target 2")).to_be_checked()

    bench.set(eyes=True)
    page.get_by_label("Redo target 3").press("Space")
    begin(page, "Redo 2 points")
    assert set(targets(page, 2)) == {(1728, 108), (960, 540)}
    expect(page.locator(".figures dd").last).to_have_text("5 of 5")
    assert shown("discard_data") == [(1728, 108), (960, 540)]
    # The double's left eye is off by 1% of the width: 5.28 mm, seen from 600 mm.
    expect(page.locator("tbody tr").nth(2).locator("td")).to_have_text(["0.50°", "0.00°", ""])
    page.get_by_role("button", name="Accept").click()
    until(lambda: len(bench.calls("leave_calibration_mode")) == 1, "the calibration to end")
    assert [marker["label"] for marker in station.listener.all("marker")] == ["calibration"] * 2
    page.get_by_role("button", name="Save").click()
    station.status(lambda status: status["source"]["calibrations"] == ["p07"])

    begin(page, "Calibrate")
    next(targets(page, 1))
    page.keyboard.press("Escape")
    until(lambda: len(bench.calls("leave_calibration_mode")) == 2, "a stop to end it too")

    page.goto(page.url.replace("calibrate", "lens"))
    page.get_by_role("button", name="Full screen", exact=True).click()
    expect(sign).to_have_text(station.status()["source"]["notice"])
    expect(sign).to_be_in_viewport()
