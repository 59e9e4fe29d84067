from contextlib import suppress
from xml.etree import ElementTree

import pytest

from gazestream.figures.labels import fitted, text_width
from gazestream.figures.output import rendered
from gazestream.figures.registry import VIEWS
from gazestream.figures.study import Study
from gazestream.figures.view import NothingToDrawError, spec_of
from gazestream.model.errors import GazestreamError
from gazestream.model.events import Dwell, Fixation, Marker, Trial
from gazestream.model.scene import Scene
from tests.support.studies import ROW, add_trial, study_of


@pytest.mark.parametrize("name", VIEWS)
def test_each_view_is_valid_vega_lite_and_renders_without_a_browser(name):
    study = study_of(**{"p1": "abcdc", "<b>\x07&": "dcab"})
    chart = study.chart(name, theme="dark", width=500)
    chart.to_dict(validate=True)
    svg = ElementTree.fromstring(rendered(spec_of(chart), "svg"))
    assert VIEWS[name].title in svg.itertext()
    assert "title" not in spec_of(study.chart(name, caption=False))
    assert all(field.description for field in VIEWS[name].options.model_fields.values())


def fed(*events):
    study = Study()
    for station in ("one", "two"):
        for event in events:
            study.add(event, station)
    return study


SPARSE = {
    "nothing": Study,
    "trials just started": lambda: fed(ROW, Trial("1", None, None, "row", 0)),
    "one fixation": lambda: fed(Fixation(0, 0, 5, 5)),
    "all off the stimulus": lambda: fed(ROW, Fixation(0, 1, -5, 5), Fixation(1, 2, -9, 5)),
    "only dwells": lambda: fed(Dwell(0, "x", 0, 0), Dwell(1, "y", 0, 0)),
    "one person": lambda: study_of(p="ab"),
    "one has nothing": lambda: add_trial(study_of(p1="abc"), "p2", ""),
}


@pytest.mark.parametrize("case", SPARSE)
def test_with_little_data_each_view_draws_or_says_what_is_missing(case):
    study, drawn = SPARSE[case](), []
    for name in VIEWS:
        with suppress(NothingToDrawError):
            svg = rendered(spec_of(study.chart(name)), "svg")
            assert b"NaN" not in svg, name
            drawn.append(name)
    assert bool(drawn) == (case != "nothing")


@pytest.mark.parametrize(
    ("view", "options", "message"),
    [
        ("alpscarfs", {}, 'Did you mean "alpscarf"'),
        ("alpscarf", {"normalised": True}, 'Did you mean "normalized"'),
        ("alpscarf", {"w": 2}, "greater than or equal to 3"),
        ("alpscarf", {"scene": "rows"}, 'Did you mean "row"'),
        ("alpscarf", {"order": ["e"]}, 'no AOI "e"'),
        ("alpscarf", {"salient": "lft"}, 'Did you mean "left"'),
        ("ngram_bars", {"around": "x"}, "Choose from: p1, p2"),
        ("ngram_difference", {"a": "p1", "b": "p1"}, "Choose two"),
        ("pattern_graph", {"patterns": ["a > bb"]}, 'Did you mean "b"'),
    ],
)
def test_a_mistake_gets_its_cure(view, options, message):
    with pytest.raises(GazestreamError, match=message):
        study_of(p1="ab", p2="ba").chart(view, **options)


def test_a_chart_shows_in_a_notebook_and_saves_itself(tmp_path):
    chart = study_of(p="ab").chart("alpscarf")
    assert "vegaEmbed" in chart._repr_mimebundle_()["text/html"]
    chart.save(tmp_path / "a.svg")
    assert "Alpscarf" in (tmp_path / "a.svg").read_text(encoding="utf-8")


def test_long_names_that_differ_only_in_the_middle_stay_apart():
    names = [f"experiment_two_session_{n}_left_eye_calibrated_again" for n in ("A7", "B9")]
    labels = fitted(names, 120)
    assert labels[0] != labels[1]
    assert max(map(text_width, labels)) <= 120


@pytest.mark.parametrize("word", ["if", "constructor", "toString", "__proto__"])
def test_a_name_that_means_something_to_vega_is_only_a_name(word):
    first = ROW.aoi[0].model_copy(update={"name": word})
    scene = Scene(name=word, size=ROW.size, aoi=[first, *ROW.aoi[1:]])
    study = Study()
    for person in (word, "p2"):
        add_trial(study, person, [word, "b", word, "c"], scene=scene, name=word, group=word)
        study.add(Marker(0.1, word), person)
    for name in VIEWS.keys() - {"heatmap"}:  # which names nobody
        options = {"color": "group"} if name == "saccade_plot" else {}
        svg = rendered(spec_of(study.chart(name, caption=False, **options)), "svg")
        assert word in ElementTree.fromstring(svg).itertext(), name
