"""A heat map of fixations on the stimulus."""

from pydantic import Field

from gazestream.figures import marks
from gazestream.figures.options import StimulusOptions
from gazestream.figures.stimulus import Frame, fixations_on, off_stimulus
from gazestream.figures.view import Figure, View
from gazestream.model.wording import counted
from gazestream.study.cohort import Cohort


class HeatOptions(StimulusOptions):
    blur: float | None = Field(
        default=None,
        gt=0,
        description="The heat map's blur in stimulus pixels. Left out, 1/64 of the longer side.",
    )


def _draw(cohort: Cohort, options: HeatOptions) -> Figure:
    frame, fixations = Frame(cohort, options.width), fixations_on(cohort)
    parts = [*frame.backdrop(options.opacity), *frame.heat_map(fixations, options.blur)]
    parts[0] = marks.zoomable(parts[0], "x", "y")
    blur = frame.blur(options.blur)
    note = f"{counted(len(fixations), 'fixation')}, weighted by duration, blurred by {blur:g} px."
    return Figure(frame.chart(parts), [note, *off_stimulus(fixations)])


VIEW = View(
    "heatmap",
    "Heat map",
    "Where people looked, and for how long. Each fixation counts by its duration, and colours run "
    "from clear through yellow to purple at the place that was looked at longest.",
    HeatOptions,
    _draw,
)
