"""Data quality: rate, data loss and precision, from short slices of gaze."""

from typing import NamedTuple

import numpy as np

from gazestream.model.samples import Floats

# Columns of a table of slices. RMS is NaN without two valid samples in a row.
START, END, SAMPLES, VALID, RMS = range(5)


class Quality(NamedTuple):
    """Each is None where there is too little to tell."""

    rate_hz: float | None
    effective_hz: float | None
    """Valid samples per second."""
    loss_percent: float | None
    rms_s2s_deg: float | None


def summarize(slices: Floats) -> Quality:
    duration = float((slices[:, END] - slices[:, START]).sum())
    samples, valid = float(slices[:, SAMPLES].sum()), float(slices[:, VALID].sum())
    noise = slices[~np.isnan(slices[:, RMS]), RMS]
    return Quality(
        samples / duration if duration else None,
        valid / duration if duration else None,
        100 * (1 - valid / samples) if samples else None,
        float(np.median(noise)) if len(noise) else None,
    )
