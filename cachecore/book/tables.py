"""The chapters' tables: the stored ones that they start from, and how any of them is shown."""

from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import pandas as pd

from cachecore.book.outputs import Output, html_table
from cachecore.charts.style import label_of
from cachecore.sweeps.results import load, stored_folder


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
    return pd.read_csv(stored_folder("book") / "published.csv").fillna({"predictor": ""})


def table(rows: pd.DataFrame | Iterable[Mapping[str, Any]], digits: int = 3) -> Output:
    """Numbers are rounded and set right, algorithms get their names, and text is escaped."""
    frame = rows if isinstance(rows, pd.DataFrame) else pd.DataFrame(list(rows))
    frame = frame.reset_index() if any(frame.index.names) else frame
    columns, right = [], []
    for _, values in frame.items():
        numbers = [n for n in values.dropna() if isinstance(n, Real) and not isinstance(n, bool)]
        places = 0 if all(float(number).is_integer() for number in numbers) else digits
        columns.append([_text(value, places) for value in values])
        right.append(bool(numbers))
    headings = [label_of(str(name)) for name in frame.columns]
    return Output(html_table(headings, zip(*columns, strict=True), right))


def quote(**values: Any) -> None:
    """Make computed values available to a page's prose, as {glue:text}`name`.

    Only MyST can read that. `say` works in any notebook.
    """
    from IPython.display import display

    # This is what myst_nb.glue sends, without the cost of importing Sphinx.
    for name, value in values.items():
        prefix = "application/papermill.record/"
        text = _text(value, 0 if isinstance(value, Integral) else 3)
        about = {"scrapbook": {"name": name, "mime_prefix": prefix}}
        display({f"{prefix}text/plain": repr(text)}, raw=True, metadata=about)


def _text(value: Any, places: int) -> str:
    if value is None or value != value:
        return "–"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Real):
        size = abs(float(value))
        text = f"{value:.1e}" if size >= 1e10 else f"{value:,.{places if size < 1000 else 0}f}"
        return text.replace("-", "−")
    return label_of(str(value))
