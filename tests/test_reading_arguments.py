"""Cache sizes and keys, in the forms that `compare` takes them."""

import numpy as np
import pandas as pd
import pytest

import cachecore as cc
from cachecore.simulator.arguments import resolve_sizes, wrap_keys

TRACES = [cc.Trace(range(pages)) for pages in (10, 100, 900)]


@pytest.mark.parametrize(
    ("given", "sizes"),
    [
        (["10,100", 7, np.int64(3)], [10, 100, 7, 3]),
        (["29%", "0.29", 0.29, ".5, 100%"], [29, 29, 29, 50, 100]),
        (["0.1%", 1e-05], [1, 1]),
        (["1..7"], [1, 2, 3, 4, 5, 6, 7]),
        (["3 .. 5, 9", "4..4", "2..4%"], [3, 4, 5, 9, 4, 2, 3, 4]),
        (["1..4096"], [2**power for power in range(13)]),
        (["1%..30%"], [1, 2, 3, 4, 5, 7, 10, 13, 17, 23, 30]),
    ],
)
def test_sizes_as_other_simulators_take_them(given, sizes):
    assert resolve_sizes(given, TRACES) == sizes


@pytest.mark.parametrize("size", ["1,000", "1.0", 2.5, "0", "-1", "0%", "101%", "10,", "1GB", True])
def test_a_size_that_could_mean_something_else_is_refused(size):
    with pytest.raises(cc.InputError, match="the cache size k"):
        resolve_sizes([size], TRACES)


@pytest.mark.parametrize("size", ["7..1", "1..", "..7", "1...7", "1..2..3", "0..5", "1..1,000"])
def test_a_range_that_is_unclear_is_refused(size):
    with pytest.raises(cc.InputError, match="the cache size k"):
        resolve_sizes([size], TRACES)


def test_a_range_gives_a_curve_with_hit_ratios():
    table = cc.compare(cc.Trace("abcabcabca"), "1..3", "lru")
    assert table.columns[-1] == "hit_ratio"
    assert table[["k", "hit_ratio"]].to_numpy().tolist() == [[1, 0], [2, 0], [3, 0.7]]


@pytest.mark.parametrize("keys", [[5, 7, 5], ["/a", "/", "/a"], ["x" * 999] * 2])
@pytest.mark.parametrize("holder", [list, tuple, np.array, pd.Series, pd.Categorical, pd.Index])
def test_keys_become_a_trace(keys, holder):
    assert list(wrap_keys(holder(keys))) == keys
    assert [list(trace) for trace in wrap_keys([keys, keys])] == [keys] * 2


def test_names_of_traces_stay_names():
    for names in (["absent.txt", "typo.txt"], [__file__] * 2, ["recorded:gcc", TRACES[0]]):
        assert wrap_keys(names) == names
    assert list(wrap_keys(pd.Series([__file__]))) == [__file__]


def test_a_table_or_a_missing_key_is_refused():
    with pytest.raises(cc.InputError, match="column of keys"):
        wrap_keys(pd.DataFrame({"key": [1]}))
    with pytest.raises(cc.InputError, match="request 2 is missing"):
        wrap_keys(pd.Series(["a", None], dtype="string"))
