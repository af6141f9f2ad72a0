"""Evaluate scikit-learn's boosted trees on byte-sized features: the same sums, far sooner.

This is QuickScorer (Lucchese et al. 2015). Each tree has a byte, with a bit for each leaf. A
feature's value rules out the leaves to the left of every test that it fails, and the row ends in
the leftmost leaf that no feature rules out.
"""

from contextlib import suppress
from typing import Any

import numpy as np

from cachecore.model.arrays import Floats, Ints
from cachecore.model.jit import index, kernel, lowest_bit

LEAVES = 8
_MOST_TREES = 128
_CHECKED_ROWS = 64


def evaluate(model: Any, rows: Ints) -> Floats:
    """`model.predict(rows)`. The trees are private to scikit-learn, so a sample is checked."""
    with suppress(AttributeError, IndexError, ValueError, OverflowError):
        sums = np.full(len(rows), model._baseline_prediction.item())
        tables = _tables([tree.nodes for (tree,) in model._predictors], rows.shape[1])
        _add_leaves(rows, *tables, np.empty(_MOST_TREES, dtype=np.uint8), sums)
        fast: Floats = np.exp(sums, out=sums)
        sample = slice(None, None, len(rows) // _CHECKED_ROWS + 1)
        if not len(rows) or np.array_equal(fast[sample], model.predict(rows[sample])):
            return fast
    return np.asarray(model.predict(rows))


def _tables(trees: list[Any], columns: int) -> tuple[Ints, Floats]:
    possible = np.full((columns, 256, _MOST_TREES), 255, dtype=np.uint8)
    values = np.zeros((len(trees), LEAVES))

    def walk(tree: int, node: Any, first: int) -> int:
        """Number the leaves below this node from `first`, and return the next number."""
        if node["is_leaf"]:
            values[tree, first] = node["value"]
            return first + 1
        middle = walk(tree, trees[tree][node["left"]], first)
        failing = np.arange(256) > node["num_threshold"]
        possible[node["feature_idx"], failing, tree] &= 255 - (2**middle - 2**first)
        return walk(tree, trees[tree][node["right"]], middle)

    for tree, nodes in enumerate(trees):
        walk(tree, nodes[0], 0)
    return possible, values


@kernel
def _add_leaves(rows: Ints, possible: Ints, values: Floats, left: Ints, sums: Floats) -> None:
    for i in range(len(rows)):
        left[:] = 255
        for column in range(rows.shape[1]):
            allowed = possible[index(column), rows[i, column]]
            for tree in range(len(left)):
                left[index(tree)] &= allowed[index(tree)]
        total = sums[i]
        for tree in range(len(values)):
            total += values[index(tree)][index(lowest_bit(left[index(tree)]))]
        sums[i] = total
