"""Cuts gaze into the slices that data quality is worked out from."""

import math

import numpy as np

from gazestream.methods.kernel import MutableVector, Table, kernel
from gazestream.methods.quality import END, RMS, SAMPLES, START, VALID
from gazestream.model.samples import Floats, Samples, T, X, Y, table_of
from gazestream.model.screen import Screen

# Even in reading most slices this short hold no saccade, so their median RMS-S2S is a fixation's.
SLICE = 0.05
_FEWEST = 4  # samples in a slice, which is longer for a slow tracker
_START, _SAMPLES, _VALID, _SQUARES, _PAIRS, _X, _Y, _T = range(8)


class Slicer:
    """Sums samples up in slices, which begin and end at the same samples however they come."""

    def __init__(self, screen: Screen) -> None:
        across, down = screen.mm_per_px
        self._deg_per_px = 1 / screen.px_per_deg, down / across / screen.px_per_deg
        self._state = np.array([np.nan, 0, 0, 0, 0, np.nan, np.nan, np.nan])

    def feed(self, samples: Samples) -> Floats:
        """The slices that `samples` complete."""
        return _slices(table_of(samples), *self._deg_per_px, self._state)

    def rest(self) -> Floats:
        """The slice that is still open, if there is one."""
        start, samples, valid, squares, pairs, _, _, t = self._state.tolist()
        end = t + (t - start) / (samples - 1) if samples > 1 else t
        rms = math.sqrt(squares / pairs) if pairs else math.nan
        return np.array([(start, end, samples, valid, rms)] if samples else []).reshape(-1, 5)


@kernel
def _slices(table: Table, across: float, down: float, state: MutableVector) -> Floats:
    slices = np.empty((len(table) // _FEWEST + 1, 5))
    n = 0
    for i in range(len(table)):
        t, x, y = table[i, T], table[i, X] * across, table[i, Y] * down
        if t - state[_START] >= SLICE - 1e-7 and state[_SAMPLES] >= _FEWEST:
            slices[n, START], slices[n, END] = state[_START], t
            slices[n, SAMPLES], slices[n, VALID] = state[_SAMPLES], state[_VALID]
            slices[n, RMS] = math.sqrt(state[_SQUARES] / state[_PAIRS])
            n += 1
            state[_SAMPLES] = state[_VALID] = state[_SQUARES] = state[_PAIRS] = 0
        if state[_SAMPLES] == 0:
            state[_START] = t
        square = (x - state[_X]) ** 2 + (y - state[_Y]) ** 2
        state[_SAMPLES] += 1
        state[_VALID] += not math.isnan(x)
        if not math.isnan(square):
            state[_SQUARES] += square
            state[_PAIRS] += 1
        state[_X], state[_Y], state[_T] = x, y, t
    return slices[:n].copy()  # a study keeps it
