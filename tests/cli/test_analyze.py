import subprocess
import sys

import polars as pl
import pytest
from typer.testing import CliRunner

from gazestream.cli import study_input
from gazestream.cli.main import app
from gazestream.formats.scene_writer import scene_toml
from gazestream.model.errors import GazestreamError
from tests.support.studies import ROW, record

CONTRACT = {
    "fixations": "participant scene trial start end x y aoi",
    "dwells": "participant scene trial index aoi start duration conformity revisit",
    "ngrams": "participant scene trial level n pattern count",
    "similarity": "scene metric a b value",
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "row.toml").write_text(scene_toml(ROW))
    (tmp_path / "gaze").mkdir()
    for person, xs in {"p1": (50, 150, 250), "Zoë": (150, 50, 150)}.items():
        rows = "".join(f"{at}.0,{at}.5,{x},50\n" for at, x in enumerate(xs))
        (tmp_path / "gaze" / f"{person}.csv").write_text(f"start,end,x,y\n{rows}")
    return tmp_path


def run(line):
    return CliRunner().invoke(
        app, [*line.split(), "--set", "scene=row.toml"], catch_exceptions=False
    )


def test_a_bad_file_is_named_and_the_others_are_analyzed_on_two_cores(folder):
    (folder / "gaze/broken.csv").write_text("not, gaze\nat, all\n")
    line = "-m gazestream analyze gaze/*.csv --out out --set scene=row.toml --jobs 2"
    done = subprocess.run([sys.executable, *line.split()], capture_output=True, text=True)
    assert done.returncode == 1
    assert "broken.csv" in done.stderr.splitlines()[-1]
    assert "Traceback" not in done.stderr
    for name, columns in CONTRACT.items():
        assert set(columns.split()) <= set(pl.read_csv(folder / f"out/{name}.csv").columns)
    assert pl.read_csv("out/dwells.csv").select(
        "participant", "aoi", "conformity", "revisit"
    ).rows() == [
        *(("p1", "a", 2, 0), ("p1", "b", 3, 0), ("p1", "c", 2, 0)),
        *(("Zoë", "b", 0, 1), ("Zoë", "a", 1, 1), ("Zoë", "b", 1, 1)),
    ]
    assert "broken.csv" in (folder / "out/report.html").read_text(encoding="utf-8")


def test_no_report_and_a_second_run_into_the_same_folder(folder):
    for _ in range(2):
        assert (
            "2 files with 2 participants" in run("analyze gaze --out gaze/out --no-report").stdout
        )
    assert not (folder / "gaze/out/report.html").exists()


def test_a_recording_has_its_own_scene_and_settings_unless_a_config_overrides_them(folder):
    record(folder / "r.mcap", 20, processors={"ngram": {"max_n": 2}})
    (folder / "whole.toml").write_text('[[aoi]]\nname = "all"\nrect = [0, 0, 400, 200]\n')
    (folder / "scene_only.toml").write_text('scene = "whole.toml"\n')
    (folder / "n_only.toml").write_text("[processors.ngram]\nmax_n = 3\n")

    def seen(*config):
        line = ["analyze", "r.mcap", "--out", "out", "--no-report", *config]
        assert CliRunner().invoke(app, line, catch_exceptions=False).exit_code == 0
        return set(pl.read_csv("out/dwells.csv")["aoi"]), pl.read_csv("out/ngrams.csv")["n"].max()

    assert seen() == (set("abcd"), 2)
    assert seen("--config", "n_only.toml") == (set("abcd"), 3)
    assert seen("--config", "scene_only.toml") == ({"all"}, 1)


def test_an_unfinished_recording_is_a_warning_and_gives_what_it_has(folder):
    whole = record(folder / "r.mcap", 20).read_bytes()
    assert run("analyze r.mcap --out whole --no-report").stderr == ""
    (folder / "r.mcap").write_bytes(whole[: len(whole) // 2])
    result = run("analyze r.mcap --out half --no-report")
    assert result.exit_code == 0
    assert "Warning: r.mcap" in result.stderr
    half, everything = (pl.read_csv(f"{name}/fixations.csv") for name in ("half", "whole"))
    assert 10 < len(half) < len(everything)
    assert half[:-1].equals(everything[: len(half) - 1])


def test_progress_goes_to_a_log_too(monkeypatch):
    monkeypatch.setattr(study_input, "_LOG_EVERY", 0)
    lines = run("analyze gaze --out out --no-report").stderr.splitlines()
    assert lines[:2] == ["Analyzing 2 files: 50%", "Analyzing 2 files: 100%"]


def test_an_input_is_never_overwritten(folder):
    before = (folder / "gaze/p1.csv").rename(folder / "fixations.csv").read_text()
    with pytest.raises(GazestreamError, match=r"would overwrite fixations\.csv"):
        run("analyze fixations.csv --out .")
    assert (folder / "fixations.csv").read_text() == before


def test_nothing_is_written_when_no_file_can_be_read(folder):
    result = run("analyze gaze/p2.csv --out out")
    assert (result.exit_code, (folder / "out").exists()) == (1, False)
    assert 'Did you mean "p1.csv"' in result.stderr


@pytest.mark.parametrize(
    ("kind", "start"), [("svg", b"<svg"), ("png", b"\x89PNG"), ("PDF", b"%PDF")]
)
def test_a_figure_in_each_format(folder, kind, start):
    assert run(f"figure ngram-bars gaze --out new/a.{kind}").exit_code == 0
    assert (folder / f"new/a.{kind}").read_bytes().startswith(start)


def test_a_figure_takes_options_and_filters(folder):
    run("figure ngram_bars gaze -o a.svg --option n=1 --participant p1 --start 1 --scene row")
    assert "row, 1 participant. 1-grams by total: all 2." in (folder / "a.svg").read_text("utf-8")


def test_figure_lists_the_views_and_their_options():
    assert "saccade_plot" in run("figure").stdout
    assert "One of: dots, lines, arcs" in " ".join(run("figure saccade_plot").stdout.split())


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("figure alpscarf gaze -o a.jpg", r"End it in \.svg"),
        ("figure alpscarf gaze", "the file to write"),
        ("figure gaze -o a.svg", 'no view "gaze"'),
        ("figure alpscarf gaze -o a.svg --option focs=duration", 'Did you mean "focus"'),
        ("analyze gaze --out row.toml", "is a file"),
    ],
)
def test_mistakes(line, message):
    with pytest.raises(GazestreamError, match=message):
        run(line)
