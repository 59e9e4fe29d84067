import tracemalloc
from pathlib import Path

import pytest

from gazestream.formats.config_file import load_config
from gazestream.methods.quality import SAMPLES
from gazestream.model.commands import Mark
from gazestream.model.config import Config
from gazestream.model.errors import GazestreamError
from gazestream.model.session import Session
from gazestream.model.setup import Setup
from gazestream.processors.plugins.lineup import offline_units
from gazestream.study.offline import analyze_sessions
from gazestream.study.study import Study
from gazestream.study.workers import analyze_files
from tests.support.fixations import steps
from tests.support.studies import record

FIXATIONS = "start,end,x,y\n0.0,0.2,50,50\n0.3,1.5,150,50\n1.6,1.9,250,50\n"


def with_plugin(folder, body, name="mine"):
    (folder / "plugins").mkdir(exist_ok=True)
    code = f"import os\nfrom gazestream import Processor\nclass Mine(Processor):\n{body}\n"
    (folder / "plugins" / f"{name}.py").write_text(code)
    (folder / "config.toml").write_text(f'plugin_dirs = ["plugins"]\n[plugins.{name}]\n')
    (folder / "p1.csv").write_text(FIXATIONS)
    return folder / "config.toml"


def test_what_a_plugin_publishes_becomes_its_table(tmp_path):
    config = with_plugin(
        tmp_path,
        """
    def on_trial_start(self, trial):
        self.publish("began", {"trial": "mine", "value": 1})
    def on_fixation(self, fixation):
        if fixation.duration > 1:
            self.publish("looks/long", {"value": 0.5, "at": [fixation.x, fixation.y]})
    def on_stop(self):
        self.publish("done", {})""",
    )
    table = Study(tmp_path / "p1.csv", config=config).table("plugin_mine")
    assert table.drop("group", "scene").columns[2:] == [
        "t",
        "subtopic",
        "payload_trial",
        "value",
        "at",
    ]
    assert table.drop("group", "scene").rows() == [
        ("p1", "run", 0.0, "began", "mine", 1.0, None),
        ("p1", "run", 1.5, "looks/long", None, 0.5, "[150.0, 50.0]"),
        ("p1", None, 1.9, "done", None, None, None),
    ]


def test_a_plugin_that_raises_is_reported_and_costs_no_fixation(tmp_path, caplog):
    config = with_plugin(tmp_path, "    def on_fixation(self, fixation):\n        1 / 0")
    assert len(Study(tmp_path / "p1.csv", config=config).table("fixations")) == 3
    assert 'The plugin "mine" failed 3 times' in caplog.text
    assert "mine.py, line 5: ZeroDivisionError" in caplog.text


def test_recorded_plugins_that_are_missing_or_changed_are_named(tmp_path):
    config = load_config(with_plugin(tmp_path, "    def on_start(self):\n        pass"))
    same = offline_units(Setup().under(config), config)[-1].hash
    paths = [
        record(tmp_path / "same.mcap", 2, plugins=[("mine", same)]),
        record(tmp_path / "other.mcap", 2, plugins=[("mine", "0123"), ("gone", "4567")]),
    ]
    unchanged, changed = analyze_files(paths, config, jobs=1)
    assert unchanged.warnings == []
    assert '"mine" has changed' in changed.warnings[0]
    assert '"gone" ran during the recording but not now' in changed.warnings[1]


def test_a_worker_that_dies_costs_only_its_own_file(tmp_path):
    body = """
    def on_trial_start(self, trial):
        if trial.participant == "p2":
            os._exit(1)"""
    config = load_config(with_plugin(tmp_path, body))
    (tmp_path / "p2.csv").write_text(FIXATIONS)
    shares = []
    sound, dead = analyze_files(
        [tmp_path / "p1.csv", tmp_path / "p2.csv"], config, 2, shares.append
    )
    assert [len(record.fixations) for record in sound.records] == [3]
    assert "p2.csv: its process died" in dead.error
    assert shares[-1] == 1


@pytest.mark.parametrize(("name", "people"), [("gaze", ["ann", "bob"]), ("p1", ["p1"])])
def test_files_of_one_name_are_one_person_unless_the_name_is_a_vendors(tmp_path, name, people):
    for folder in ("ann", "bob"):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / f"{name}.csv").write_text(FIXATIONS)
    study = Study(tmp_path)
    assert (study.participants, len(study.table("trials"))) == (people, 2)


def test_the_library_raises_for_a_bad_file(tmp_path):
    (tmp_path / "empty.csv").touch()
    with pytest.raises(GazestreamError, match=r"empty\.csv is empty"):
        Study([tmp_path / "empty.csv"])


def test_a_recording_is_analyzed_without_keeping_its_samples(tmp_path):
    path, shares = record(tmp_path / "long.mcap", 60, rate_hz=20_000), []
    Study(record(tmp_path / "first.mcap", 1))  # so that imports are not counted
    tracemalloc.start()
    try:
        (result,) = analyze_files([path], load_config(), 1, shares.append)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert sum(part[:, SAMPLES].sum() for part in result.records[0].slices) == 1_200_000
    assert peak < 1_200_000 * 4 * 8 / 3
    assert len(set(shares)) > 10
    assert shares == sorted(shares)


def test_a_marker_before_the_first_sample_makes_no_trial_of_its_own():
    inputs = [Mark(t=-1, label="ready"), steps(250, (0.5, 0), (0.5, 5))]
    session = Session(Path("p"), "test", Setup(), 0, 1, lambda: iter(inputs))
    records = analyze_sessions([session], Config()).records
    assert [(r.trial.name, len(r.markers), len(r.fixations)) for r in records] == [
        ("", 1, 0),
        ("run", 0, 2),
    ]
