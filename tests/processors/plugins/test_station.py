"""Plugins in a running daemon, watched from outside: over MQTT, in the log and in the recording."""

import math
import os
import re
import subprocess
import sys
import tomllib
import zipfile

import msgpack
import numpy as np
import pytest
from mcap.reader import make_reader

from tests.support.plugins import GUIDE, here, write_guide_files, write_plugin
from tests.support.station import gazestream, table
from tests.support.waiting import gone, until

RATE = 250


def start(lab, *names, **keys):
    config = {
        "source": {"kind": "simulated", "rate_hz": RATE},
        "plugin_dirs": ["plugins"],
        "plugins": {name: {} for name in names},
    }
    station = lab.station(config | keys)
    station.streaming()
    return station


def report(station, name, where=lambda report: True):
    """A plugin's part of `status`, once `where` holds for it."""
    return station.status(lambda status: where(status["processors"][name]))["processors"][name]


def errors_shown(station, name):
    """Every `last_error` so far. On a starved machine, a later one may soon follow the first."""
    statuses = [status for status in station.listener.all("status") if "processors" in status]
    return {status["processors"].get(name, {}).get("last_error") or "" for status in statuses}


def recorded(station, topic):
    with station.recordings[0].open("rb") as file:
        return [msgpack.unpackb(m.data) for _, _, m in make_reader(file).iter_messages(topic)]


def notes(station):
    with station.recordings[0].open("rb") as file:
        return [m.metadata for m in make_reader(file).iter_metadata() if m.name == "plugin"]


def stop_with_a_whole_recording(station):
    """Ctrl-C. Returns the times of the samples, of which the source has made one each 1 / RATE."""
    children = [child.pid for child in station.children()]
    station.stop()
    last = station.listener.wait("status", lambda s: s["state"] == "offline" and "source" in s)
    batches = recorded(station, "samples")
    t = np.concatenate([np.frombuffer(b["gaze"]).reshape(b["count"], -1)[:, 0] for b in batches])
    assert len(t) == last["source"]["samples"]
    assert np.diff(t) == pytest.approx(1 / RATE, abs=1e-6)
    until(lambda: all(map(gone, children)), "the workers to end")
    return t.tolist()


def published(station, topic, key):
    return [payload[key] for payload in station.listener.all(topic)]


ON_CUE = """
    kept, leak = [], 0
    def on_samples(self, samples):
        self.kept.append(b"x" * self.leak)
        self.publish("alive", {{"pid": os.getpid()}}, qos=0)
    def on_marker(self, marker):
        {}  # here
"""
WITNESS = """
    def on_samples(self, samples):
        self.publish("seen", {"times": samples.t})
"""


def test_observers_that_misbehave_cost_neither_the_lens_nor_a_sample(lab):
    statements = {
        "raises": "raise ValueError('no such word')",
        "sleeps": "time.sleep(3600)",
        "spins": "while True: pass",
        "leaks": "self.leak = 2**22",
        "exits": "os._exit(7)",
    }
    paths = {n: write_plugin(lab.folder, n, ON_CUE.format(s)) for n, s in statements.items()}
    write_plugin(lab.folder, "witness", WITNESS)
    station = start(lab, *paths, "witness", isolation={"timeout": 6, "memory_mb": 130})
    listener = station.listener
    pids = {name: listener.wait(f"plugin/{name}/alive")["pid"] for name in paths}
    assert len({station.process.pid, *pids.values()}) == 6
    for name in paths:
        report(station, name, lambda r: r["state"] == "running" and r["calls"] and r["call_ms"])

    listener.send("marker", label="now")
    errors = {
        "raises": f"{here(paths['raises'])}: ValueError: no such word",
        "sleeps": f"{here(paths['sleeps'])}: one call took over 6 s",
        "spins": f"{here(paths['spins'])}: one call took over 6 s",
        "leaks": f"{paths['leaks']}: its process used over 130 MB",
        "exits": f"{paths['exits']}: its process ended with exit code 7",
    }
    for name, error in errors.items():
        restarts = int(name != "raises")
        until(lambda n=name, e=error: e in "\n".join(errors_shown(station, n)), error)
        found = report(station, name, lambda r, n=restarts: r["errors"] and r["restarts"] >= n)
        assert found["drops"] or name in ("raises", "leaks")  # the others died with work in hand
        pid = listener.next(f"plugin/{name}/alive")["pid"]
        assert (pid != pids[name]) == bool(restarts)

    statuses = [status for status in listener.all("status") if status["state"] == "streaming"]
    hung = [status["t"] for status in statuses if status["processors"]["sleeps"]["state"] == "hung"]
    assert any(hung[0] < t < hung[-1] for t in published(station, "lens", "t"))
    times = stop_with_a_whole_recording(station)
    assert all(error in station.log for error in errors.values())
    assert [
        t for m in recorded(station, "published/plugin/witness/seen") for t in m["times"]
    ] == times


def test_an_observer_that_keeps_dying_waits_longer_and_one_that_lags_drops_samples(lab):
    write_plugin(
        lab.folder,
        "dies",
        """
        def on_samples(self, samples):
            self.publish("last_words", {"at": time.monotonic()})
            os._exit(1)
        """,
    )
    write_plugin(
        lab.folder,
        "lags",
        """
        def on_samples(self, samples): time.sleep(0.5)
        def on_marker(self, marker): self.publish("marker", {"label": marker.label})
        """,
    )
    # No fixations: twenty of their events would rightly push the marker out of so short a queue.
    station = start(lab, "dies", "lags", chain=["lens", "dies", "lags"], isolation={"queue": 20})
    lagging = report(station, "lags", lambda r: r["state"] == "slow" and r["drops"] and r["calls"])
    assert lagging["restarts"] == 0
    station.listener.send("marker", label="events are kept")
    assert station.listener.wait("plugin/lags/marker") == {"label": "events are kept"}
    deaths = lambda: published(station, "plugin/dies/last_words", "at")  # noqa: E731
    until(lambda: len(deaths()) >= 4, "three restarts")
    assert (np.diff(deaths())[:3] >= [0.5, 1, 2]).all()
    stop_with_a_whole_recording(station)
    assert 'The plugin "lags" cannot keep up' in station.log


FILTER = """
    cued = False
    def on_marker(self, marker):
        self.cued = marker.label == "{}"
    def filter_samples(self, samples):
        while self.cued:
            {}  # here
        return samples{}
"""


def test_filters_that_raise_lag_or_hang_are_reported_and_the_chain_catches_up(lab):
    raises = write_plugin(lab.folder, "raises", FILTER.format("raise", "1 / 0", ".replace(x=7)"))
    write_plugin(lab.folder, "lags", FILTER.format("lag", "time.sleep(0.06); break", ""))
    hangs = write_plugin(lab.folder, "hangs", FILTER.format("hang", "pass", ""))
    station = start(lab, "raises", "lags", "hangs", isolation={"timeout": 3})
    listener = station.listener
    listener.next("lens", lambda lens: lens["x"] == 7)

    listener.send("marker", label="raise")
    found = report(station, "raises", lambda r: r["state"] == "bypassed")
    assert found["errors"] == 5
    assert found["last_error"] == f"{here(raises)}: ZeroDivisionError: division by zero"
    listener.next("lens", lambda lens: lens["x"] > 100)

    listener.send("marker", label="lag")
    report(station, "lags", lambda r: r["state"] == "slow" and r["call_ms"] > 5)

    listener.send("marker", label="hang")
    found = report(station, "hangs", lambda r: r["state"] == "bypassed")
    assert found["last_error"].startswith(f"{hangs}, line ")
    assert "one call took over 3 s" in found["last_error"]
    now = station.status()["t"]
    listener.next("lens", lambda lens: lens["t"] > now)
    assert not any(station.status()["drops"][queue] for queue in ("chain", "recording"))
    stop_with_a_whole_recording(station)
    assert 7 not in np.concatenate([np.frombuffer(b["gaze"]) for b in recorded(station, "samples")])
    assert (
        np.diff([t for times in published(station, "gaze", "t") for t in times]).max() < 1.5 / RATE
    )


@pytest.mark.parametrize("statement", ["pass", "time.sleep(3600)"], ids=["spins", "sleeps"])
def test_status_commands_recording_and_ctrl_c_work_while_a_filter_hangs(lab, statement):
    path = write_plugin(lab.folder, "p", FILTER.format("hang", statement, ""))
    station = start(lab, "p", isolation={"timeout": 3600})
    station.listener.send("marker", label="hang")
    found = report(station, "p", lambda r: r["state"] == "hung")
    assert found["last_error"].startswith(f"{path}, line ")
    before = station.status()["recording"]["samples"]
    station.listener.send("marker", label="still heard")
    station.status(lambda status: status["recording"]["samples"] > before + RATE / 4)
    stop_with_a_whole_recording(station)
    assert [m["label"] for m in recorded(station, "command")] == ["hang", "still heard"]


VERSIONED = """
    def {hook}(self, samples):
        self.publish("seen", {{"version": {version}, "times": samples.t}})
        return samples
"""


def test_saving_swaps_the_code_with_no_lost_sample_and_the_recording_notes_it(lab):
    hooks = {"observer": "on_samples", "filter": "filter_samples"}

    def save(version):
        bodies = {
            name: VERSIONED.format(hook=hook, version=version) for name, hook in hooks.items()
        }
        return {name: write_plugin(lab.folder, name, body) for name, body in bodies.items()}

    save(1)
    station = start(lab, *hooks)
    first = {name: report(station, name, lambda r: r["calls"])["hash"] for name in hooks}
    for name, path in save("2 2").items():
        found = report(station, name, lambda r: r["reload_error"])
        assert found["reload_error"].startswith(f"{path}, line 6: SyntaxError")
        assert found["hash"] == first[name]
        assert station.listener.next(f"plugin/{name}/seen")["version"] == 1
    save(3)
    second = {}
    for name in hooks:
        station.listener.wait(f"plugin/{name}/seen", lambda seen: seen["version"] == 3)
        second[name] = report(station, name, lambda r: not r["reload_error"])["hash"]
    times = stop_with_a_whole_recording(station)

    assert station.log.count("keeps its old code") == 2
    for name in hooks:
        seen = recorded(station, f"published/plugin/{name}/seen")
        assert [t for message in seen for t in message["times"]] == times
        versions = [message["version"] for message in seen for _ in message["times"]]
        assert versions == sorted(versions)
        old, new = (note for note in notes(station) if note["name"] == name)
        assert (old["hash"], old["position"]) == (first[name], "0")
        assert old["hash"] != new["hash"] == second[name]
        assert versions.index(3) <= int(new["position"]) <= len(times)


TALLY = """
    class Settings(BaseModel):
        step: int = 1
    total = 0
    def on_fixation(self, fixation):
        self.total += self.settings.step
        self.publish("tally", {"end": fixation.end, "total": self.total})
"""


def test_the_guides_plugins_and_a_setting_live_then_in_analyze_and_replay(lab):
    write_guide_files(lab.folder)
    tally = write_plugin(lab.folder, "tally", TALLY)
    names = ("on_screen_only", "fixed_slices", "long_looks", "blink_rate", "tally")
    station = start(lab, *names)
    listener = station.listener
    listener.wait("plugin/tally/tally")
    refused = listener.ask("settings.set", processor="tally", settings={"step": "many"})
    assert (refused["ok"], "plugins.tally.step" in refused["error"]) == (False, True)
    listener.send("settings.set", processor="tally", settings={"step": "1000"})
    report(station, "tally", lambda r: r["settings"] == {"step": 1000})
    report(station, "blink_rate", lambda r: r["settings"] == {"window": 60})
    (command,) = re.findall(r"^gazestream (send .*)", GUIDE.read_text("utf-8"), re.MULTILINE)
    gazestream(*command.split(), "--config", station.config)
    report(station, "blink_rate", lambda r: r["settings"] == {"window": 10})
    listener.wait("plugin/tally/tally", lambda message: message["total"] > 6000)
    listener.wait("alpscarf", lambda update: update["dwells"])
    assert "fixations" not in station.status()["processors"]
    stop_with_a_whole_recording(station)
    fixations = listener.all("fixation")
    assert all(math.isclose(f["end"] - f["start"], 0.25, abs_tol=1 / RATE) for f in fixations)

    live = recorded(station, "published/plugin/tally/tally")
    assert live == listener.all("plugin/tally/tally")
    (recording,) = station.recordings
    results = lab.folder / "results"
    done = gazestream("analyze", recording, "--out", results, "-c", station.config, "--no-report")
    assert "during the recording" not in done.stderr + done.stdout
    rows = table(results / "plugin_tally.csv")
    assert [int(row["total"]) for row in rows] == [message["total"] for message in live]

    # Slow, so that the file ends long before it has seen everything.
    changed = tally.read_text().replace("total = 0", "total = 0.5")
    tally.write_text(changed + f"        time.sleep({2 / len(live)})\n")
    (lab.folder / "plugins" / "long_looks.py").write_text("open('was run', 'w')")
    config = {"plugin_dirs": ["plugins"], "plugins": {n: {} for n in names if n != "long_looks"}}
    replay = lab.station(config, command=("replay", recording, "--paused", "--speed", "0"))
    replay.listener.send("replay.resume")
    replay.finished()
    replay.listener.wait("status", lambda status: status["state"] == "offline")
    assert 'The plugin "long_looks" ran during the recording but not now' in replay.log
    assert 'The plugin "tally" has changed since' in replay.log
    assert replay.log.count("during the recording") == 2
    assert not (lab.folder / "was run").exists()
    assert published(replay, "plugin/tally/tally", "total") == [m["total"] + 0.5 for m in live]


def test_a_seek_brings_an_observer_up_to_date_in_silence(lab):
    body = """
        count = 0
        def on_fixation(self, fixation):
            self.count += 1
            time.sleep(0.05)
            self.publish("fixation", {"count": self.count})
    """
    write_plugin(lab.folder, "p", body)
    rows = (f"{n / 100},{300 + 900 * (n // 50 % 2)},500\n" for n in range(600))
    (lab.folder / "gaze.csv").write_text("time_s,x,y\n" + "".join(rows))
    config = {"plugin_dirs": ["plugins"], "plugins": {"p": {}}}
    replay = lab.station(config, command=("replay", "gaze.csv", "--paused", "--speed", "0"))
    replay.listener.send("replay.seek", position=5.25)
    replay.listener.send("replay.resume")
    replay.finished()
    replay.listener.wait("status", lambda status: status["state"] == "offline")
    assert published(replay, "plugin/p/fixation", "count") == [11, 12]


def install(folder, source):
    """Make a wheel of the guide's pyproject.toml and `source`, and install it into a folder."""
    write_guide_files(folder)
    project = tomllib.loads((folder / "pyproject.toml").read_text())["project"]
    ((group, points),) = project["entry-points"].items()
    files = {
        "METADATA": "Metadata-Version: 2.1\nName: {name}\nVersion: {version}".format(**project),
        "WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any",
        "entry_points.txt": "\n".join([f"[{group}]", *map(" = ".join, points.items())]),
        "RECORD": "",
    }
    wheel, site = folder / "long_looks-1.0-py3-none-any.whl", folder / "site"
    with zipfile.ZipFile(wheel, "w") as archive:
        archive.writestr("long_looks.py", source)
        for name, text in files.items():
            archive.writestr(f"long_looks-1.0.dist-info/{name}", text)
    options = ["--offline", "--no-cache", "--python", sys.executable, "--target", site]
    subprocess.run([sys.executable, "-m", "uv", "pip", "install", *options, wheel], check=True)
    return site


def test_a_plugin_installed_as_a_package_runs_and_ends_with_a_station_that_is_killed(lab):
    body = """
        def on_fixation(self, fixation):
            self.publish("stuck", {"pid": os.getpid(), "file": __file__})
            while True: pass
    """
    source = write_plugin(lab.folder, "draft", body).read_text().replace("Plugin(", "LongLooks(")
    site = install(lab.folder, source)

    config = {"plugins": {"long_looks": {}}, "isolation": {"timeout": 3600}}
    station = lab.station(config, env={"PYTHONPATH": os.fspath(site)})
    stuck = station.listener.wait("plugin/long_looks/stuck")
    assert stuck["file"] == str(site / "long_looks.py")
    children = [child.pid for child in station.children()]
    assert stuck["pid"] in children
    station.kill()
    until(lambda: all(map(gone, children)), "the workers to end")


def test_a_mistake_in_a_plugin_stops_the_start_with_its_line(lab):
    path = write_plugin(lab.folder, "p", "def on_fixaton(self, fixation): pass  # here")
    station = lab.station({"plugin_dirs": ["plugins"], "plugins": {"p": {}}}, wait=False)
    assert station.process.wait(120) == 1
    assert station.log.startswith(f"Error: {here(path)}")
    assert 'Did you mean "on_fixation"' in station.log
    assert not station.recordings
