"""Real workers beside a real chain. test_station.py has the misbehaviours in a whole daemon."""

import logging
import os
import subprocess
import time

import numpy as np
import psutil
import pytest

from gazestream import GazestreamError, Samples, Scene
from gazestream.model.commands import Mark, SetScene, SetSettings, StartTrial, UpdateAoi
from gazestream.model.scene import with_image
from gazestream.model.setup import Setup
from gazestream.processors.chain import Chain
from gazestream.processors.flow import merged
from gazestream.processors.plugins.lineup import offline_units
from gazestream.processors.plugins.live import LivePlugins
from gazestream.testing import Gaze
from tests.support.plugins import EXAMPLES, Rig, config_in, here, write_plugin
from tests.support.waiting import gone, until

BARE = 'chain = ["quality"]\n'


def mark(label="m"):
    return Mark(label=label)


def batches(first, count):
    return [Samples(t / 1000, 1, 1) for t in np.arange(first, first + count)]


def test_the_examples_publish_the_same_live_as_offline(tmp_path):
    names = ("drift_correction", "dwell_select", "gaze_entropy", "pupil_baseline")
    config = config_in(tmp_path, "".join(f"[plugins.{name}]\n" for name in names))
    config = config.model_copy(update={"plugin_dirs": (EXAMPLES,)})
    gaze = Gaze({name: (200 + 500 * n, 400, 300, 300) for n, name in enumerate("abc")})
    gaze.marker("drift_check").look((980, 550), 1).start_trial()
    random = np.random.default_rng(1)
    for name in random.choice(list("abc"), 30):
        gaze.look(str(name), random.uniform(0.1, 1), pupil=random.uniform(3, 4))
    setup = Setup(scene=gaze._scene).under(config)

    def of_plugins(publications):
        return sorted(
            (m for m in publications if m.topic.startswith("plugin/")), key=lambda m: m[0]
        )

    class Offline(list):
        publish, take = list.append, staticmethod(lambda item: None)

    Chain(setup, offline_units(setup, config), offline := Offline()).run(merged(gaze._inputs))
    with Rig(config, setup) as rig:
        for item in gaze._inputs:
            many = isinstance(item, Samples)
            rig.feed(*([item[n : n + 3] for n in range(0, len(item), 3)] if many else [item]))
        rig.settle()
        rig.restart()
        rig.settle()
    assert {message.topic.split("/")[1] for message in of_plugins(offline)} == set(names)
    assert of_plugins(rig.publications) == of_plugins(offline)


def test_a_restarted_worker_gets_its_context_and_the_last_good_code(tmp_path):
    body = """
        class Settings(BaseModel):
            n: int = 0
        def on_marker(self, marker):
            if marker.label == "die":
                os._exit(3)
            scene = self.scene
            knows = [self.trial.name, scene.aoi[0].rect[0], scene.image_data.decode(), self.live]
            self.publish("knows", {"all": [*knows, self.settings.n]})
    """
    path = write_plugin(tmp_path, "p", body)
    scene = with_image(Scene(aoi=[{"name": "a", "rect": (0, 0, 9, 9)}]), b"picture")
    with Rig(config_in(tmp_path, BARE + "[plugins.p]")) as rig:
        rig.settle(SetScene(scene=scene), StartTrial(trial="one"))
        rig.settle(UpdateAoi(name="a", rect=(5, 0, 9, 9)))
        rig.settle(SetSettings(processor="p", settings={"n": 7}), mark())
        path.write_text("not python")
        until(lambda: rig.status()["reload_error"])
        rig.settle(mark("die"))
        assert rig.status()["last_error"] == f"{path}: its process ended with exit code 3."
        with pytest.raises(GazestreamError, match=r"plugins\.p\.n"):  # even while it is down
            rig.plugins.check_settings("p", {"n": "many"})
        rig.feed(mark())
        until(lambda: len(rig.said("knows")) == 2)
        assert rig.said("knows") == [{"all": ["one", 5, "picture", True, 7]}] * 2
        assert (rig.status()["state"], rig.status()["restarts"]) == ("running", 1)


@pytest.mark.parametrize("inline", [False, True])
def test_status_has_the_settings_in_force_but_no_secret(tmp_path, inline):
    body = f"""
        inline = {inline}
        class Settings(BaseModel):
            n: int = 0
            limit: float = float("inf")
            password: str = "hunter2"
    """
    write_plugin(tmp_path, "p", body)
    with Rig(config_in(tmp_path, BARE + "[plugins.p]")) as rig:
        rig.settle(SetSettings(processor="p", settings={"n": "2"}))
        until(lambda: rig.status().get("settings", {}).get("n") == 2)
        assert rig.status()["settings"]["limit"] is None
        assert "hunter2" not in str(rig.status())


def test_a_replay_that_starts_again_has_its_first_settings_again(tmp_path):
    body = """
        class Settings(BaseModel):
            n: int = 0
        def on_start(self): self.publish("n", {"n": self.settings.n})
        on_settings = on_stop = on_start
    """
    write_plugin(tmp_path, "p", body)
    with Rig(config_in(tmp_path, BARE + "[plugins.p]\nn = 1")) as rig:
        rig.plugins.check_settings("p", {"n": 2})
        with pytest.raises(GazestreamError, match='Did you mean "n"'):
            rig.plugins.check_settings("p", {"nn": 2})
        rig.settle(SetSettings(processor="p", settings={"n": 2}))
        rig.restart()
        rig.settle()
    until(lambda: rig.status()["state"] == "stopped")
    assert [message["n"] for message in rig.said("n")][:4] == [1, 2, 2, 1]


DEATHS = {
    "stuck in C code": ("import re; re.match('(a+)+$', 'a' * 99 + 'b')", "one call took over 1 s"),
    "segmentation fault": ("import faulthandler; faulthandler._sigsegv()", "its process crashed"),
}


@pytest.mark.parametrize(("statement", "message"), DEATHS.values(), ids=DEATHS)
def test_a_death_outside_python_still_names_the_line(tmp_path, statement, message):
    folder = tmp_path / "prüfung"
    folder.mkdir()
    path = write_plugin(folder, "p", f"def on_marker(self, marker):\n  {statement}  # here")
    with Rig(config_in(folder, BARE + "[isolation]\ntimeout = 1\n[plugins.p]")) as rig:
        rig.settle(mark())
        assert rig.status()["last_error"].startswith(f"{here(path)}: {message}")


IMPORTS = {
    "exits": ("os._exit(0)", "exit code 0"),
    "hangs": ("time.sleep(999)", "line 5: importing it took over 1.5 s"),
    "asks for input": ("input()", "line 5: EOFError"),
}


@pytest.mark.parametrize(("body", "message"), IMPORTS.values(), ids=IMPORTS)
def test_a_bad_import_is_an_error_at_the_start(tmp_path, body, message):
    write_plugin(tmp_path, "p", body)
    before = set(psutil.Process().children())
    with pytest.raises(GazestreamError, match=message):
        LivePlugins(config_in(tmp_path, "[isolation]\ntimeout = 0.5\n[plugins.p]"))
    assert set(psutil.Process().children()) <= before


def test_prints_reach_the_log_and_an_error_is_logged_once(tmp_path, caplog):
    body = """
        def on_start(self):
            print("grüße")
            os.write(1, b"from C code\\n")
        def on_marker(self, marker):
            self.publish("seen", {})
            if marker.label != "fine":
                raise ValueError(marker.label)
    """
    write_plugin(tmp_path, "p", body)
    caplog.set_level(logging.INFO)
    with Rig(config_in(tmp_path, BARE + "[plugins.p]")) as rig:
        for label in ("one", "fine", "two", "fine", "three"):
            rig.settle(mark(label))
        status = rig.status()
        until(lambda: {"p: grüße", "p: from C code"} <= set(caplog.messages))
    assert (len(rig.said("seen")), status["errors"], status["restarts"]) == (5, 3, 0)
    assert status["last_error"].endswith("ValueError: three")
    assert caplog.text.count("ValueError") == 1


def test_a_loop_that_publishes_without_end_is_slowed_and_shown_as_hung(tmp_path):
    body = "def on_marker(self, marker):\n  while True: self.publish('x', {'a': 'b' * 50_000})"
    write_plugin(tmp_path, "p", body)
    with Rig(config_in(tmp_path, BARE + "[isolation]\ntimeout = 999\n[plugins.p]")) as rig:
        began = time.monotonic()
        rig.feed(mark())
        until(lambda: rig.status()["state"] == "hung")
        sent = len(rig.publications) * 50_000
        assert sent <= 4e6 * (time.monotonic() - began + 1.1)  # a second's worth may come at once


def test_a_worker_has_low_priority_and_loads_no_numba(tmp_path):
    body = """
        def on_start(self):
            import sys
            self.publish("me", {"pid": os.getpid(), "numba": "numba" in sys.modules})
    """
    write_plugin(tmp_path, "p", body)
    with Rig(config_in(tmp_path, BARE + "[plugins.p]")) as rig:
        (me,) = until(lambda: rig.said("me"))
        assert not me["numba"]
        assert psutil.Process(me["pid"]).nice() == min(19, psutil.Process().nice() + 10)
        assert os.getpgid(me["pid"]) != os.getpgrp()
    assert gone(me["pid"])


COUNTER = """
    def on_start(self): {start}
    def {hook}(self, samples):
        self.publish("seen", {{"version": {version}, "times": samples.t}})
        return samples
"""


@pytest.mark.parametrize("hook", ["on_samples", "filter_samples"])
def test_broken_saves_leave_the_old_code_and_a_good_one_takes_over(tmp_path, hook):
    def save(version, start="pass", hook=hook):
        return write_plugin(tmp_path, "p", COUNTER.format(hook=hook, version=version, start=start))

    sent = 0

    def feed_until(condition):
        def step():
            nonlocal sent
            rig.feed(*batches(sent, 3))
            sent += 3
            return condition()

        until(step)

    def refused(words):
        feed_until(lambda: words in (rig.status()["reload_error"] or ""))

    path = save(1)
    with Rig(config_in(tmp_path, BARE + "[plugins.p]")) as rig:
        path.write_text(path.read_text()[:150])
        refused("Error")
        path.unlink()
        refused(f"{path} cannot be read")
        save(2, start="1 / 0")
        refused("line 5: ZeroDivisionError")
        save(2, hook={"on_samples": "filter_samples", "filter_samples": "on_samples"}[hook])
        refused("Restart the station")
        save(3).rename(path.with_suffix(".tmp"))  # as editors do that save atomically
        path.with_suffix(".tmp").rename(path)
        feed_until(lambda: rig.said("seen")[-1]["version"] == 3)
        rig.settle()
        until(lambda: len(rig.noted) == 2)
        status = rig.status()
    assert [t for message in rig.said("seen") for t in message["times"]] == [
        n / 1000 for n in range(sent)
    ]
    versions = [message["version"] for message in rig.said("seen")]
    assert (sorted(versions), set(versions)) == (versions, {1, 3})
    assert (status["last_error"], status["reload_error"], status["drops"]) == (None, None, 0)
    assert rig.noted[0] != rig.noted[1] == ("p", status["hash"])


STUCK = {
    "observer that hangs": ("", "while True: time.sleep(0.01)", "hung"),
    "observer that exits": ("", "os._exit(1)", "restarting"),
    "inline that hangs": ("inline = True", "while True: time.sleep(0.01)", "hung"),
    "inline that is bypassed": ("inline = True", "1 / 0", "bypassed"),
}


@pytest.mark.parametrize(("inline", "statement", "state"), STUCK.values(), ids=STUCK)
def test_saving_a_module_that_it_imports_revives_a_plugin(tmp_path, inline, statement, state):
    body = f"{inline}\ndef on_marker(self, marker): act(self)\nglobal act\nfrom _action import act"
    shared = write_plugin(tmp_path, "p", body).with_name("_action.py")
    shared.write_text(f"import os, time\ndef act(plugin):\n  {statement}")
    with Rig(config_in(tmp_path, BARE + "[isolation]\ntimeout = 999\n[plugins.p]")) as rig:
        rig.feed(*[mark()] * (5 if state == "bypassed" else 1))
        until(lambda: rig.status()["state"] == state)
        shared.write_text("def act(plugin): plugin.publish('alive', {})")
        until(lambda: len(rig.noted) == 2)
        until(lambda: rig.feed(mark()) and rig.said("alive"))
        until(lambda: rig.status()["state"] == "running")


def test_new_inline_code_that_hangs_in_on_start_is_refused(tmp_path):
    working = "def filter_samples(self, samples): return samples.replace(x=7)\n"
    write_plugin(tmp_path, "p", working)
    with Rig(config_in(tmp_path, BARE + "[isolation]\ntimeout = 1\n[plugins.p]")) as rig:
        body = working + "def on_start(self):\n  while True: time.sleep(0.01)  # here"
        path = write_plugin(tmp_path, "p", body)
        error = until(lambda: rig.status()["reload_error"])
        assert error.startswith(f"{here(path)}: one call took over 1 s")
        rig.settle(*batches(0, 1))
        assert rig.flow[-1].x.tolist() == [7]


def test_without_plugins_nothing_is_started(tmp_path, monkeypatch):
    monkeypatch.setattr(subprocess, "Popen", None)
    plugins = LivePlugins(config_in(tmp_path, ""))
    assert (plugins.status(), plugins.backlog()) == ({}, 0)
