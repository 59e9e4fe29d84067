"""`gazestream run` on the double."""

import json
import os
import subprocess
import sys

import psutil
import pytest

from gazestream.model.tracker_settings import CONSENT, NOTICE
from tests.support.broker import free_port
from tests.support.counter import raw_rows, recorded
from tests.support.station import GAZESTREAM, gazestream
from tests.support.waiting import gone, until


def unconfirmed(bench):
    return {"source": bench.settings | {"consent": False}}


def test_a_station_calibrates_survives_unplugging_and_records_every_channel(lab, bench):
    station = lab.station(unconfirmed(bench), command=("run", "--consent"))
    listener = station.listener
    status = station.streaming()
    assert status["source"]["notice"] == NOTICE
    until(lambda: NOTICE in station.log)
    station.status(lambda status: status["screen"]["distance_mm"] == 600)
    fixation = listener.wait("fixation", lambda one: one["phase"] == "end" and one["x"] > 1000)
    assert fixation["x"] == pytest.approx(0.75 * 1920, abs=5)

    listener.send("position.start")
    assert listener.wait("position")["left"] == pytest.approx([0.56, 0.48, 0.52])
    listener.send("calibration.start")
    listener.send("calibration.collect", x=960, y=540)
    assert listener.send("calibration.compute")["calibrated"]
    listener.send("calibration.end")
    assert listener.send("calibration.save", name="p01")["path"].endswith("p01.calibration")

    bench.set(trackers=[], plugs=1)
    waiting = station.status(lambda status: "No Tobii" in (status["source"]["waiting"] or ""))
    assert "not connected" in listener.ask("calibration.start")["error"]
    bench.set(trackers=["TPSP1-010"])
    before = waiting["source"]["samples"]
    last = station.status(lambda status: status["source"]["samples"] > before + 20)
    station.stop()
    assert not psutil.pid_exists(bench.pid)
    assert len(bench.calls("apply_calibration_data")) == 1

    (path,) = station.recordings
    rows = raw_rows(path)
    assert len(rows) >= last["source"]["samples"]
    assert json.loads(gazestream("info", path, "--json").stdout)["samples"] == len(rows)
    first = dict(zip(recorded(path)["stream"][0]["channels"], rows[0][1:], strict=True))
    assert (first["device_time_us"], first["right_pupil"]) == (5_000_000, 3.75)
    assert first["left_openness_mm"] == 10
    assert first["system_time_us"] > 777e9


def test_without_consent_the_sdk_is_never_started(lab, bench):
    station = lab.station(unconfirmed(bench), wait=False)
    assert station.process.wait(120) == 1
    assert "gazestream run --consent" in station.log
    assert not bench.calls("find_all_eyetrackers")
    assert not station.recordings


def test_the_bridge_lets_go_of_the_tracker_when_its_station_is_killed(lab, bench):
    station = lab.station({"source": bench.settings})
    station.streaming()
    bridge = bench.pid
    station.kill()

    until(lambda: gone(bridge))


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no pseudo-terminals")
@pytest.mark.parametrize(("answer", "words"), [("y", "source.python"), ("", "--consent")])
def test_a_terminal_asks_for_consent_and_takes_silence_for_no(tmp_path, answer, words):
    # The mistake in source.python ends a station just after its consent was accepted.
    sets = ["source.kind=tobii", "source.python=missing", f"mqtt.port={free_port()}"]
    keyboard, terminal = os.openpty()
    os.write(keyboard, f"{answer}\n".encode())
    command = [*GAZESTREAM, "run", *(f"--set={one}" for one in sets)]
    done = subprocess.run(command, stdin=terminal, cwd=tmp_path, capture_output=True, text=True)
    os.close(keyboard)
    os.close(terminal)
    assert CONSENT in done.stderr
    assert words in done.stderr.partition("Error:")[2]
