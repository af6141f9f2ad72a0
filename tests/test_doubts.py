"""The warnings about arrays, whose advice is Python."""

import numpy as np
import pytest

import cachecore as cc
from cachecore.simulator.doubts import doubts_about_keys, doubts_about_predictions

TRACE = cc.workloads.zipf(300, 8)
EXACT = np.where(TRACE.next_arrivals > 300, np.inf, TRACE.next_arrivals)


@pytest.mark.parametrize(
    "mistaken", [np.where(np.isinf(EXACT), -1, EXACT), EXACT - np.arange(1, 301), EXACT - 1]
)
def test_running_the_advice_gives_the_exact_predictions(mistaken):
    (doubt,) = doubts_about_predictions(TRACE, mistaken)
    mended = eval(doubt.partition(", pass ")[2], {"np": np, "h": mistaken})
    assert np.array_equal(mended, EXACT)


def test_sound_inputs_raise_no_doubt():
    assert doubts_about_keys(TRACE) == doubts_about_predictions(TRACE, EXACT) == []
    assert doubts_about_predictions(TRACE, np.full(300, np.inf)) == []


def test_keys_that_compare_by_identity_are_doubted():
    (doubt,) = doubts_about_keys(cc.Trace([object() for _ in range(100)]))
    assert "compare by value" in doubt
