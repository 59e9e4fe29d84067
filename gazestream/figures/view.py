"""What a view is: one definition for notebooks, files, the report and the hub."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, TypeVar

import altair as alt
from altair.utils.schemapi import debug_mode

from gazestream.figures.labels import printable, wrapped
from gazestream.figures.options import Options
from gazestream.figures.theme import theme_config
from gazestream.model.errors import GazestreamError, suggest
from gazestream.model.validation import Origin, validate
from gazestream.model.wording import counted
from gazestream.study.cohort import Cohort, cohorts
from gazestream.study.study import Study, records_of

Chart = alt.LayerChart | alt.ConcatChart
Chosen = TypeVar("Chosen", bound=Options)


class NothingToDrawError(GazestreamError):
    """The study lacks what the view shows, so far. The message serves as its empty state."""


class Figure(NamedTuple):
    chart: Chart
    notes: list[str]
    """Sentences for the caption: the settings that shaped it, and anything left out."""


@dataclass(frozen=True)
class View(Generic[Chosen]):
    name: str
    title: str
    reading: str
    """A few lines on how to read it."""
    options: type[Chosen]
    draw: Callable[[Cohort, Chosen], Figure]

    def chart(self, study: Study, options: Mapping[str, Any] | None = None) -> Chart:
        chosen = validate(self.options, options or {}, Origin(self.name))
        scenes = cohorts(records_of(study))
        if not scenes:
            raise NothingToDrawError("There is no trial to draw. Add gaze, or select more of it.")
        if chosen.scene is not None:
            require("scene", chosen.scene, scenes)
        return self.chart_of(scenes[chosen.scene or next(iter(scenes))], chosen)

    def chart_of(self, cohort: Cohort, options: Chosen) -> Chart:
        # Checking each part against Vega-Lite's schema takes many times as long as drawing.
        with debug_mode(False):
            chart, notes = self.draw(cohort, options)
            about = f"{cohort.scene.name}, {counted(len(cohort.people), 'participant')}."
            caption = printable(" ".join([about, *notes]))
            if options.caption:
                chart.title = {"text": self.title, "subtitle": wrapped(caption, options.width)}
            chart.description = f"{self.title} of {caption}"
            chart.config = theme_config(options.theme)
        return chart


def spec_of(chart: Chart) -> dict[str, Any]:
    """The chart as Vega-Lite, for vega-embed or vl-convert."""
    with debug_mode(False):
        return chart.to_dict(validate=False)


def require(kind: str, name: str, known: Collection[str]) -> None:
    if name not in known:
        raise GazestreamError(f'There is no {kind} "{name}" to draw. {suggest(name, known)}')


def no_dwells(cohort: Cohort, n: int = 1) -> NothingToDrawError:
    if not cohort.scene.aoi:
        return NothingToDrawError(
            'This view needs AOIs. Name a scene that has some, with scene = "FILE" in a config.'
        )
    if n > 1:
        return NothingToDrawError(f"Nobody has dwelt on {n} AOIs in a row. Try a smaller N.")
    return NothingToDrawError("Nobody has dwelt on an AOI of this scene, or not for long enough.")


def require_several(cohort: Cohort) -> None:
    if len(cohort.people) < 2:
        raise NothingToDrawError("This view compares people. It needs two or more on one scene.")
