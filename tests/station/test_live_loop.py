"""Real gaze in over LSL, out over MQTT, and the same again from its recording."""

import json

import numpy as np
import pytest
import tomli_w

from tests.support import reference
from tests.support.broker import keyed
from tests.support.counter import play, raw_rows, recorded
from tests.support.lsl import unique
from tests.support.station import gazestream, table
from tests.support.waiting import until

SCREEN = {"width": 1024, "height": 768, "width_mm": 380, "height_mm": 300, "distance_mm": 670}
AOIS = [
    {"name": f"r{r}c{c}", "rect": [256 * c, 256 * r, 256, 256], "group": f"row {r}"}
    for r in range(3)
    for c in range(4)
]
EVENTS = ("fixation", "saccade", "blink", "aoi", "marker")


@pytest.mark.parametrize("broker", ["embedded", "mosquitto"])
def test_live_replayed_and_analyzed_results_are_identical(lab, data, broker):
    rows = np.loadtxt(data / "lund2013/img/UL31_img_konijntjes.csv", delimiter=",", skiprows=1)
    rows = rows[:, :3] / (1000, 1, 1)
    np.save(lab.folder / "gaze.npy", rows)
    (lab.folder / "grid.toml").write_text(tomli_w.dumps({"aoi": AOIS}))
    name = unique()
    mqtt = {"url": lab.mosquitto().url, "encoding": "json"} if broker == "mosquitto" else {}
    source = {"kind": "lsl", "name": name, "markers": [f"{name}-m"]}
    config = {"scene": "grid.toml", "screen": SCREEN, "source": source, "participant": "p1"}
    station = lab.station(config | {"mqtt": mqtt})
    live = station.listener
    assert station.status()["state"] == "waiting"  # it has started before its stream

    with play(name, lab.folder / "gaze.npy") as player:
        print(file=player.stdin, flush=True)
        station.status(lambda status: status["source"]["samples"] == len(rows))
    station.stop()
    live.wait("status", lambda status: status["state"] == "offline")

    (recording,) = station.recordings
    np.testing.assert_array_equal(np.array(raw_rows(recording))[:, 1:], rows[:, 1:])
    assert json.loads(gazestream("info", recording, "--json").stdout)["samples"] == len(rows)
    lost = (rows[:, 1:] == 0).all(axis=1)
    sent = [x for batch in live.all("gaze") for x in batch["x"]]
    assert lost.any()
    assert sent == np.where(lost, None, rows[:, 1]).tolist()
    assert {lens["valid"] for lens in live.all("lens")} == {True, False}
    assert [marker["label"] for marker in live.all("marker")] == ["halfway"]

    fixations = [f for f in live.all("fixation") if f["phase"] == "end"]
    dwells, counts = list(live.rows("alpscarf").values()), live.rows("ngram")
    names = [dwell["aoi"] for dwell in dwells]
    assert 15 < len(fixations) < 40  # its two coders marked about two dozen
    assert len(dwells) > 5
    assert [d["conformity"] for d in dwells] == reference.conformity(
        names, [a["name"] for a in AOIS]
    )
    assert [d["revisit"] for d in dwells] == reference.revisit(names)
    assert counts == reference.ngrams(names, {aoi["name"]: aoi["group"] for aoi in AOIS})
    assert keyed(live.last("ngram/state")) == counts
    for topic in EVENTS:
        assert recorded(recording)[f"published/{topic}"] == live.all(topic)
    if broker == "mosquitto":
        qos = {message.topic: message.qos for message in live.messages}
        assert [qos[topic] for topic in ("lens", "gaze", "fixation", "ngram")] == [0, 0, 1, 1]

    (lab.folder / "grid.toml").unlink()  # the recording needs nothing beside it
    again = lab.station(command=("replay", recording, "--speed", "0", "--paused"))
    again.listener.send("replay.resume")
    again.finished()
    replayed = again.listener
    until(lambda: replayed.last("status")["state"] == "offline", "the replay's end")
    for topic in EVENTS:
        assert replayed.all(topic) == live.all(topic)
    assert list(replayed.rows("alpscarf").values()) == dwells
    assert replayed.rows("ngram") == counts
    assert replayed.last("lens") == live.last("lens")
    assert again.recordings == [recording]

    gazestream("analyze", recording, "--out", lab.folder / "out", "--no-report")
    for file, expected in (("fixations", fixations), ("dwells", dwells)):
        found = table(lab.folder / "out" / f"{file}.csv")
        keys = [key for key in expected[0] if key != "phase"]
        assert [
            {k: type(e[k])(r[k]) if r[k] else None for k in keys}
            for r, e in zip(found, expected, strict=True)
        ] == [{key: row[key] for key in keys} for row in expected]
    found = table(lab.folder / "out" / "ngrams.csv")
    assert {
        (int(r["level"]), tuple(r["pattern"].split(" > "))): int(r["count"]) for r in found
    } == counts
