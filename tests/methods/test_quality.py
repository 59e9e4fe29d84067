import numpy as np
import pytest

from gazestream.methods.quality import summarize
from gazestream.methods.slicer import Slicer
from tests.support.fixations import SCREEN, at


def measure(samples):
    slicer = Slicer(SCREEN)
    return summarize(np.concatenate([slicer.feed(samples), slicer.rest()]))


@pytest.mark.parametrize("hz", [60, 120, 1200])
def test_precision_is_that_of_the_fixations_even_in_reading(hz):
    t = np.arange(60 * hz) / hz
    words = 2 * (t // 0.25 % 5)
    noise = np.random.default_rng(1).normal(0, 0.1, (2, len(t)))
    # Each axis of a step has twice the variance of a sample.
    assert measure(at(t, words + noise[0], noise[1])).rms_s2s_deg == pytest.approx(0.2, rel=0.15)


def test_rate_and_loss():
    across = np.where(np.arange(1000) % 100 < 10, np.nan, 0)
    assert measure(at(np.arange(1000) / 250, across))[:3] == pytest.approx((250, 225, 10))
