"""The stored results that chapters show."""

from pathlib import Path

import pandas as pd

from cachecore.sweeps.results import load, published_file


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
