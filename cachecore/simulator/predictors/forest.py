"""Evaluate scikit-learn's boosted trees on byte-sized features: the same sums, far sooner.

The idea is QuickScorer's (Lucchese et al. 2015). A row has a byte for each tree, with a bit for
each leaf. Every test that it fails rules out the leaves to that test's left, and it ends in the
leftmost leaf that remains. That takes no branch, so the processor does many rows at once.
"""

from contextlib import suppress
from typing import Any

import numpy as np

from cachecore.simulator.arrays import Floats, Ints
from cachecore.simulator.jit import index, kernel

LEAVES = 8
_BATCH = 1024
_CHECKED_ROWS = 64


def evaluate(model: Any, rows: Ints) -> Floats:
    """`model.predict(rows)`. The trees are private to scikit-learn, so a sample is checked."""
    with suppress(AttributeError, IndexError, ValueError, OverflowError):
        sums = np.full(len(rows), model._baseline_prediction.item())
        tables = _tables([tree.nodes for (tree,) in model._predictors])
        room = np.empty((rows.shape[1], _BATCH), np.uint8), np.empty(_BATCH, np.uint8)
        _add_leaves(rows, *tables, *room, sums)
        fast: Floats = np.exp(sums, out=sums)
        sample = slice(None, None, len(rows) // _CHECKED_ROWS + 1)
        if not len(rows) or np.array_equal(fast[sample], model.predict(rows[sample])):
            return fast
    return np.asarray(model.predict(rows))


def _tables(trees: list[Any]) -> tuple[Ints, Floats]:
    """Each tree's tests, as (column, most that passes, leaves left if not); its value by byte."""
    tests = np.full((len(trees), LEAVES - 1, 3), (0, 255, 255), dtype=np.uint8)
    values = np.zeros((len(trees), LEAVES))

    def walk(tree: int, node: Any, first: int) -> int:
        """Number the leaves below this node from `first`, and return the next number."""
        if node["is_leaf"]:
            values[tree, first] = node["value"]
            return first + 1
        middle = walk(tree, trees[tree][node["left"]], first)
        remaining = 255 - (2**middle - 2**first)
        tests[tree, middle - 1] = node["feature_idx"], int(node["num_threshold"]), remaining
        return walk(tree, trees[tree][node["right"]], middle)

    for tree, nodes in enumerate(trees):
        walk(tree, nodes[0], 0)
    leftmost = [(byte & -byte).bit_length() - 1 for byte in range(256)]
    return tests, np.ascontiguousarray(values[:, leftmost])


@kernel
def _add_leaves(
    rows: Ints, tests: Ints, values: Floats, columns: Ints, left: Ints, sums: Floats
) -> None:
    for first in range(0, len(rows), _BATCH):
        batch, totals = rows[first : first + _BATCH], sums[first : first + _BATCH]
        for column in range(len(columns)):
            for i in range(len(batch)):
                columns[column, i] = batch[i, column]
        for tree in range(len(tests)):
            left[:] = 255
            for test in tests[tree]:
                features, most, remaining = columns[test[0]], test[1], test[2]
                for i in range(len(left)):
                    left[index(i)] &= remaining if features[index(i)] > most else np.uint8(255)
            leaves = values[tree]
            for i in range(len(batch)):
                totals[index(i)] += leaves[left[index(i)]]
