"""What the chapters draw with, in one place."""

from pathlib import Path

import pandas as pd

from cachecore.front.live.game import be_the_cache
from cachecore.front.live.workbench import policy_workbench
from cachecore.front.pictures.charts import dots, lines, with_series
from cachecore.front.pictures.examples import example
from cachecore.front.pictures.outputs import say, source
from cachecore.front.pictures.player import player
from cachecore.front.pictures.proof_scenes import proof_frames
from cachecore.front.pictures.scenes import error_frames, layer_frames, run_frames
from cachecore.front.pictures.tables import quote, table
from cachecore.front.sweeps.results import load, published_file
from cachecore.paper.adversary import phase_totals
from cachecore.paper.hunt import random_cases
from cachecore.paper.replay import case_table

__all__ = [
    "be_the_cache",
    "case_table",
    "dots",
    "error_curve",
    "error_frames",
    "example",
    "layer_frames",
    "lines",
    "phase_totals",
    "player",
    "policy_workbench",
    "proof_frames",
    "published",
    "quote",
    "random_cases",
    "run_frames",
    "say",
    "source",
    "stored",
    "table",
    "with_series",
]


def stored(sweep: str, folder: Path | str | None = None) -> pd.DataFrame:
    """The table that a sweep wrote to `folder`, by default the book's figures."""
    return load(sweep, folder).table


def error_curve(policies: list[str]) -> pd.DataFrame:
    """The error sweep under Gaussian noise and then reversal, with η/OPT in the column `error`."""
    costs = stored("error")
    error = costs.groupby(["workload", "predictor"])["error_per_opt"].transform("max")
    curve = costs.assign(error=error)[costs["predictor"].str.match("gaussian|reversed")]
    return pd.concat(curve[curve["policy"] == policy] for policy in policies)


def published() -> pd.DataFrame:
    """Ratios of Antoniadis et al., to compare with. The reference's data page has the sources."""
    return pd.read_csv(published_file()).fillna({"predictor": ""})
